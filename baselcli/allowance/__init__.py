"""Expected credit loss under IFRS 9 and CECL, and its movement between two dates.

`projection` holds the sum. It takes PDs from `pd_curves` or `hazard_forecast`, exposure from `repayment`, LGD from
`loss_models`, and the drivers of those models from `scenarios`. `staging` then picks each loan's horizon.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
