"""Economic data and scenarios: panels, series, scenario files, and the paths of their drivers."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
