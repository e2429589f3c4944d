from ._view import view as view
from ._watch import Watcher as Watcher, watching as watching
