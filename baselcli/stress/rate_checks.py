"""Signs that a column of default rates is not what it is taken for, or that a model misses its level."""

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model import Basis, StressModel
from baselcli.tables import MONTHS_IN, Frequency, Segments, Table

MEAN_TOLERANCE = 0.05
IMPLAUSIBLE_YEARLY_RATE = 0.3


def basis_of(table: Table) -> Basis | None:
    """What a column named `basis` says of the panel's rates."""
    column = table.find("basis")
    if column is None or table.kinds([column])[column] != "text":
        return None
    stated = {name.lower() for name in Segments.of(table, column).names}
    if stated == {"flow", "stock"}:
        raise InputError(f"{table.name} mixes rates of new defaults with stocks in default: see its column {column}.")
    known: tuple[Basis, ...] = ("flow", "stock")
    return next((basis for basis in known if stated == {basis}), None)


def unit_warning(name: str, rates: Floats, frequency: Frequency, basis: Basis) -> str | None:
    """For rates that are read as fractions only because no unit was stated."""
    if np.isnan(rates).all() or np.nanmax(rates) > 1 or np.nanmin(rates) < 0:
        return None
    level = float(np.nanmean(rates))
    if basis == "flow":
        level *= MONTHS_IN["year"] / MONTHS_IN[frequency]
    if level <= IMPLAUSIBLE_YEARLY_RATE:
        return None
    return (
        f"Read as a fraction, {name} has {level:.0%} of the exposure "
        f"{'default each year' if basis == 'flow' else 'in default'}. "
        "If it is in percent, pass --unit percent; if not, --unit fraction."
    )


def mean_ratio(actual: Floats, fitted: Floats, weights: Floats) -> float | None:
    """The mean of the fitted values over that of the actual ones, where both are known."""
    known = ~np.isnan(actual + fitted + weights)
    total = float(weights[known] @ actual[known])
    return float(weights[known] @ fitted[known]) / total if total > 0 else None


def mean_warning(model: StressModel, ratio: float | None) -> str | None:
    """Least squares on a log or logit scale fits something like the median, and losses follow the mean."""
    if model.link not in ("log", "logit") or ratio is None or abs(ratio - 1) <= MEAN_TOLERANCE:
        return None
    remedy = "fractional" if model.target_mean < model.whole else "identity"
    return (
        f"The {model.link} link does not reproduce the mean of {model.target}: its fitted values average {ratio:.0%} "
        f"of the actual ones, and forecasts will be as far off. Fit with --link {remedy}."
    )
