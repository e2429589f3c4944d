from ._registry import SIMULATORS as SIMULATORS
from ._server import HOST as HOST, Server as Server
