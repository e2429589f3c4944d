"""Measuring: the stages of a run, its files, and the functions that scripts call."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
