"""Building and inspecting modelling tables. Each command of `prep` has a module or a folder of its own name.

- `profile`, `convert`, `split` and `files` work on any table.
- `cohort` (for PD), `defaults` and `workout` (for LGD), `ccf` (for EAD), `lifetime` (for ECL) and `panel` (for stress
  tests) build samples from the history of accounts. The definition of default is in `baselcli.history`.
- `added_columns` has the columns of dates and identifiers that several of those jobs write.

In a folder, start reading at `job`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
