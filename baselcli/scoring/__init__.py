"""Applying models to loans. `score` adds their predictions to a table, and `exposure` finds each loan's EAD."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
