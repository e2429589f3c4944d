"""Range alignment: puts the envelope of every pulse in the same cells."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
