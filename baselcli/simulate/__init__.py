"""Simulated data and losses.

`history` simulates a book of mortgages or cards, month by month. `lgd` simulates Kimura and Rezende's LGD portfolios
and runs their study. `loss` simulates the loss distribution of a scored portfolio.

A seed must always give the same figures, so the order of the random draws is part of the behaviour of this package.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
