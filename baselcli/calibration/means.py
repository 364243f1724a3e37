"""The mean of a model's predictions under a trial calibration, and the calibration that gives a wanted mean."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from scipy.optimize import brentq

from baselcli.errors import InputError
from baselcli.sample import SampleRows, Values, weights_of
from baselcli.tables import Chunk

RAW, MONTH = "raw", "month"
"""Columns of a calibration's rows: the uncalibrated log-odds or LGD, and the month of the date."""


class _Total(NamedTuple):
    value: float
    weight: float


def _total(values: Values, chunk: Chunk) -> _Total:
    weights = weights_of(chunk)
    return _Total(float(weights @ values(chunk)), float(weights.sum()))


def mean_of(rows: SampleRows, values: Values) -> float:
    total: _Total = rows.sum(partial(_total, values), "Calibrating")
    if not total.weight:
        raise InputError(f"{rows.table.name} has no rows with a weight above 0.")
    return total.value / total.weight


def solve_for_mean(rows: SampleRows, values_at: Callable[[float], Values], wanted: float, *, reach: float) -> float:
    """The setting, from −reach to reach, at which the mean is the wanted one. The mean must rise with it."""

    def excess(setting: float) -> float:
        return mean_of(rows, values_at(setting)) - wanted

    if not excess(-reach) < 0 < excess(reach):
        raise InputError(
            f"No calibration of this model has a mean of {wanted:g}: too many of its predictions are 0 or 1."
        )
    return float(brentq(excess, -reach, reach, xtol=1e-13))
