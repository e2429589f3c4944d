"""Simulated instruments, in the same rooms as the drivers, and the server that carries them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
