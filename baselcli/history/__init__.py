"""Monthly account history under one definition of default, for every job that reads it.

A job opens a `History` (in `snapshots`) and maps a task over its accounts, one bucket of accounts at a time.

- `definition` has the options that define default, and reads what a single row says about it.
- `spells` has the rules of probation, default and cure, as functions on plain arrays.
- `timeline` puts rows in order of owner and month. `accounts` adds exits, holes and balances, and `obligors` adds
  materiality and the default of all of a borrower's accounts together.
- `routing` sends each row to the bucket of its account or obligor.
- `checks` looks for faults in the rows, and `coverage` for defaults that the file may hide.
- `unused_columns` warns of columns that bear on default and are passed over. `repeats` counts repeated identifiers.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
