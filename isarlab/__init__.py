"""From a radar and a turntable to a focused ISAR image.

The names in `__all__` are the public interface. Every package lists the names that it offers in its `__init__.pyi`,
and imports each on first use, so that `isarlab --help` never waits for NumPy.
"""

import lazy_loader as _lazy_loader

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
