"""The downturn LGD: hold the cyclical drivers, and then scale or add until the mean is the stressed one."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.calibration.means import mean_of, solve_for_mean
from baselcli.calibration.spec import DownturnSpec
from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.model import Calibration, Model
from baselcli.sample import SampleRows, column_of
from baselcli.tables import Chunk, find_name

RAW_IN_DOWNTURN = "raw_in_downturn"
"""A column of the calibration's rows: the uncalibrated LGD with the drivers at their downturn values."""
LARGEST_LOG_SCALE = 20
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Downturn:
    """The means are before the margin. `held` is the model's own at the downturn values, if any are given."""

    calibration: Calibration
    mean: float
    held: float | None
    notes: list[str]
    warnings: list[str]


def downturn_values(model: Model, spec: DownturnSpec) -> dict[str, float]:
    """With each column spelt as the model spells it."""
    numbers, values = [column for column in model.needs.numbers if column], {}
    for name, value in spec.downturn_value.items():
        if (column := find_name(name, list(dict.fromkeys(numbers)))) is None:
            hint = suggestion(name, numbers) if numbers else "It reads none."
            raise InputError(f"--downturn-value: {quoted(name)} is not a number that the model reads. {hint}")
        values[column] = value
    return values


def downturn_lgds(scale: float, add_on: float, chunk: Chunk) -> Floats:
    return np.minimum(column_of(chunk, RAW_IN_DOWNTURN) * scale + add_on, 1)


def _is_zero(scale: float, add_on: float, chunk: Chunk) -> Floats:
    return (downturn_lgds(scale, add_on, chunk) == 0).astype(float)


def downturn_of(
    model: Model, rows: SampleRows, spec: DownturnSpec, *, scale: float, long_run: float, stressed: float, raised: float
) -> Downturn:
    """`scale` gives the long-run LGD with its margin, which multiplies a mean by `raised`. Neither method lowers what
    the model itself says of the downturn."""
    values = downturn_values(model, spec)
    held = mean_of(rows, partial(downturn_lgds, scale, 0)) / raised
    wanted, downturn_scale, add_on = max(long_run, stressed), scale, 0.0
    if wanted > held + _ROUNDING and spec.downturn_method == "add-on":
        add_on = solve_for_mean(rows, lambda x: partial(downturn_lgds, scale, x), raised * wanted, reach=1)
    elif wanted > held + _ROUNDING:
        scaled_by = solve_for_mean(
            rows, lambda x: partial(downturn_lgds, math.exp(x), 0), raised * wanted, reach=LARGEST_LOG_SCALE
        )
        downturn_scale = math.exp(scaled_by)

    notes, warnings = [], _range_warnings(model, values)
    if values and held < long_run - _ROUNDING:
        warnings.append(
            f"At the --downturn-value the model's mean LGD is {held:.1%}, below the long-run {long_run:.1%}, so that "
            "is no downturn to it. Check the value, its unit and the driver's sign."
        )
    if values and held > stressed > long_run:
        notes.append("At the downturn values the model is above the stressed LGD already, so nothing is added.")
    if at_zero := mean_of(rows, partial(_is_zero, downturn_scale, add_on)):
        warnings.append(
            f"The downturn LGD is exactly 0 for {at_zero:.2%} of the rows, and such loans would hold no capital. "
            "Use --downturn-method add-on with a higher stressed LGD, or fit a method that stays above 0."
        )
    calibration = Calibration.of(
        scale=scale, downturn_scale=downturn_scale, downturn_add_on=add_on, downturn_values=values
    )
    return Downturn(calibration, max(wanted, held) if values else wanted, held if values else None, notes, warnings)


def _range_warnings(model: Model, values: dict[str, float]) -> list[str]:
    return [
        f"--downturn-value {column}={values[column]:g} is outside the development range, {low:g} to {high:g}, so the "
        "model extrapolates. Check its unit."
        for column, (low, high) in (model.ranges or {}).items()
        if column in values and not low <= values[column] <= high
    ]
