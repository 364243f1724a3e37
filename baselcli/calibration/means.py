"""The mean of a model's predictions under a trial calibration, and the calibration that gives a wanted mean."""

from collections.abc import Callable
from functools import partial

from scipy.optimize import brentq

from baselcli.errors import InputError
from baselcli.sample import SampleRows, ValuesOfRows, weights_of
from baselcli.tables import Chunk, Totals, sum_all

UNCALIBRATED = "uncalibrated"
"""The column of a calibration's rows that holds the model's own log-odds, LGD or drawdown."""


def mean_of(rows: SampleRows, values: ValuesOfRows) -> float:
    """Return the weighted mean of the values over the rows."""
    totals: Totals = rows.sum(partial(_weighted_total, values), "Calibrating")
    if not totals.n:
        raise InputError(f"{rows.table.name} has no rows with a weight above 0.")
    return totals.mean("value")


def _weighted_total(values: ValuesOfRows, chunk: Chunk) -> Totals:
    return sum_all(len(chunk), weights_of(chunk), value=values(chunk))


def solve_for_mean(
    rows: SampleRows, values_at: Callable[[float], ValuesOfRows], wanted: float, *, bound: float
) -> float:
    """Return the setting, from −bound to bound, at which the mean of the values is the wanted one.

    `values_at` gives the values for a setting, such as the PDs for a shift. Their mean must rise with the setting.
    """

    def excess(setting: float) -> float:
        return mean_of(rows, values_at(setting)) - wanted

    if not excess(-bound) < 0 < excess(bound):
        raise InputError(
            f"No calibration of this model has a mean of {wanted:g}: too many of its predictions are 0 or 1."
        )
    return float(brentq(excess, -bound, bound, xtol=1e-13))
