"""The ways in which a run gets from one pose to the next: by steps, by a steady turn, or by the clock."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
