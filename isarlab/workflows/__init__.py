"""Whole jobs: measuring, the simulated bench, batches, the rule for outputs, and the live page's server."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
