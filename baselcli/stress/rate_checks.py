"""Signs that a column of default rates is not what it is taken for, or that a model misses its level."""

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model import RateBasis, StressModel
from baselcli.notices import Notice, warning
from baselcli.tables import MONTHS_IN, Frequency, Segments, Table

MEAN_TOLERANCE = 0.05
MAX_PLAUSIBLE_YEARLY_RATE = 0.3


def basis_of(table: Table) -> RateBasis | None:
    """Return what a column named `basis` says: that the rates are a flow of new defaults, or a stock in default."""
    column = table.find("basis")
    if column is None or table.kinds([column])[column] != "text":
        return None
    stated = {name.lower() for name in Segments.of(table, column).names}
    if stated == {"flow", "stock"}:
        raise InputError(f"{table.name} mixes rates of new defaults with stocks in default: see its column {column}.")
    bases: tuple[RateBasis, ...] = ("flow", "stock")
    return next((basis for basis in bases if stated == {basis}), None)


def unit_warnings(column: str, rates: Floats, frequency: Frequency, basis: RateBasis) -> list[Notice]:
    """Warn if rates are too high to be fractions. This is for rates whose unit was not stated."""
    if np.isnan(rates).all() or np.nanmax(rates) > 1 or np.nanmin(rates) < 0:
        return []
    level = float(np.nanmean(rates))
    if basis == "flow":
        level *= MONTHS_IN["year"] / MONTHS_IN[frequency]
    if level <= MAX_PLAUSIBLE_YEARLY_RATE:
        return []
    state = "default each year" if basis == "flow" else "in default"
    text = (
        f"Read as a fraction, {column} has {level:.0%} of the exposure {state}. "
        "If it is in percent, pass --unit percent; if not, --unit fraction."
    )
    return [warning("rate_looks_like_percent", text)]


def mean_ratio(actual: Floats, fitted: Floats, weights: Floats) -> float | None:
    """Return the weighted mean of the fitted values over that of the actual ones, where both are known."""
    has_both = ~np.isnan(actual + fitted + weights)
    actual_total = float(weights[has_both] @ actual[has_both])
    fitted_total = float(weights[has_both] @ fitted[has_both])
    return fitted_total / actual_total if actual_total > 0 else None


def mean_bias_warnings(model: StressModel, ratio: float | None) -> list[Notice]:
    """Warn if a log or logit model has a `mean_ratio` far from 1.

    Least squares on those scales fits something like the median, whereas losses follow the mean.
    """
    if model.link not in ("log", "logit") or ratio is None or abs(ratio - 1) <= MEAN_TOLERANCE:
        return []
    better_link = "fractional" if model.target_mean < model.whole else "identity"
    text = (
        f"The {model.link} link does not reproduce the mean of {model.target}: its fitted values average {ratio:.0%} "
        f"of the actual ones, and forecasts will be as far off. Fit it with `stress fit --link {better_link}`."
    )
    return [warning("link_misses_mean", text)]
