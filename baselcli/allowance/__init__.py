"""Expected credit loss (ECL) under IFRS 9 and CECL, and the movement of the allowance between two dates.

`job` runs the `ecl` command, with its options in `spec` and its figures in `result`. `calculator` computes each loan's
allowance: `projection/` gives its losses month by month, in each of the `scenarios/`, and `staging` picks its horizon.
`schedule` writes the monthly working. `unused_columns` and `findings` give the notices about the book, before and after
it is projected. `movement/` is the `lifetime movement` command.

The formulas themselves are in `baselcli.formulas`: see `ecl`, `repayment` and `staging` there.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
