"""Monthly account history under one definition of default, for every job that reads it.

`definition` reads each row; `timeline` and `accounts` put the rows in order and find defaults, cures, exits and holes;
`obligors` joins one borrower's accounts; `following` runs a job over them; `checks` says what looks wrong.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
