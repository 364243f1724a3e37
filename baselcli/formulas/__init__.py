"""The formulas of credit risk, on plain numbers and NumPy arrays. They read no files and print nothing.

    >>> from baselcli import formulas
    >>> round(formulas.risk_weight(pd=0.01, lgd=0.45), 4)
    0.9232

The names in `__all__` are public, and the commands run on the same code. Each docstring gives the formula and its
source. `estimation` has the numerical parts of fitting a model, and `numerics` has hashing, sorting and counting.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
