"""Estimating a model again with other software. Nothing here may use `fit/`, or the likelihoods of `stats/`."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
