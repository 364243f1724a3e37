"""The capital path: from income, credit losses and RWA to capital and its shortfall. Arrays have an entry a period."""

import numpy as np

from baselcli.formulas.arrays import Floats


def stressed_income(income: Floats, fall: float) -> Floats:
    """Return `income − fall × |income|`. A fall makes a negative income worse too."""
    return income - fall * np.abs(income)


def capital_path(opening_capital: float, income: Floats, losses: Floats) -> Floats:
    """Return the capital at the end of each period: that of the period before, plus income, less credit losses."""
    return opening_capital + np.cumsum(income - losses)


def capital_shortfall(capital: Floats, rwa: Floats, minimum_ratio: float) -> float:
    """Return the further capital that keeps the ratio at its minimum: the largest `minimum × RWA − capital`, or 0."""
    return float(max(0.0, *(minimum_ratio * rwa - capital)))
