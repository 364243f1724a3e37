"""Regulatory capital: risk weights, risk-weighted assets (RWA) and expected loss.

`job` runs the `capital` command, with its options in `spec` and its figures in `result`. `estimates` and `exposure`
find and check its columns. `irb/` applies the internal ratings-based approach to a loan file, for that command and for
the stress tests. The formulas themselves are in `baselcli.formulas.irb`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
