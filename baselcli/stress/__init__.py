"""Stress tests, after Morrison's Part 4.

Each command has a folder. `fit` regresses a default rate on macroeconomic drivers. `forecast` runs that model along a
baseline and an adverse scenario, and holds the reverse stress test too. `shock` moves a portfolio by elasticities.
`loans` scores each loan again in every period, and follows losses, RWA and capital.

The modules beside them are shared: the link functions and elasticities, the projection of a model, the portfolio file,
the options of a scenario, and checks on a column of rates. Scenarios themselves are read by `baselcli.scenario`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
