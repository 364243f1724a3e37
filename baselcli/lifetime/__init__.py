"""PD over a loan's life. `curves/` is the `lifetime curves` command, and `matrix/` is `lifetime matrix`.

A PD is conditional (in a period, for a loan alive at its start), marginal (in a period, seen from today) or cumulative
(by its end), and every name says which. Hazard models are fitted in `baselcli.fit`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
