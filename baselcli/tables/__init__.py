"""Tables as partitions: opening them, summing over them, and the operations that jobs share."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
