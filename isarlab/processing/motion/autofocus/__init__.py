"""Autofocus: one phase for each pulse. Every method gives phasors that the pulses are multiplied by."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
