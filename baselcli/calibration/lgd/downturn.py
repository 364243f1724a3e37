"""The downturn LGD: hold the cyclical drivers, and then scale or add until the mean is the stressed one."""

from dataclasses import dataclass
from functools import partial

from baselcli.calibration.lgd.scaled_lgds import downturn_lgds, solve_for_scale
from baselcli.calibration.means import mean_of, solve_for_mean
from baselcli.calibration.scaling import CalibrationLevels
from baselcli.calibration.spec import DownturnSpec
from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.model import Calibration, LgdModel
from baselcli.notices import Notice, note, warning
from baselcli.sample import SampleRows
from baselcli.tables import Chunk, find_name

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class DownturnLgd:
    """A calibration that has a downturn LGD, with the means of that LGD."""

    calibration: Calibration
    mean: float
    """The mean before the margin."""
    final_mean: float
    """The mean with the margin, which is that of the column `downturn_lgd` from `score`."""
    mean_at_downturn_values: float | None
    """The model's own mean with its drivers held, before anything is scaled or added. None if no driver is held."""
    notices: list[Notice]


def downturn_values(model: LgdModel, spec: DownturnSpec) -> dict[str, float]:
    """Return the value at which each cyclical driver is held, under the model's own spelling of its column."""
    number_columns = [column for column in model.needs.numbers if column]
    values = {}
    for name, value in spec.downturn_value.items():
        column = find_name(name, list(dict.fromkeys(number_columns)))
        if column is None:
            hint = suggestion(name, number_columns) if number_columns else "It reads none."
            raise InputError(f"--downturn-value: {quoted(name)} is not a number that the model reads. {hint}")
        values[column] = value
    return values


def calibrate_downturn(
    model: LgdModel, rows: SampleRows, spec: DownturnSpec, levels: CalibrationLevels, long_run: Calibration
) -> DownturnLgd:
    """Add a downturn to the `long_run` calibration: raise the LGDs at the downturn values to the final downturn level.

    Neither method lowers what the model itself says of the downturn.
    """
    held_values = downturn_values(model, spec)
    final_held_mean = mean_of(rows, partial(downturn_lgds, long_run.scale, cap=long_run.cap))
    downturn_scale = long_run.scale
    add_on = 0.0
    if levels.final_downturn > final_held_mean + _TOLERANCE:
        if spec.downturn_method == "add-on":
            add_on = _solve_for_add_on(rows, long_run, levels.final_downturn)
        else:
            downturn_scale = solve_for_scale(rows, downturn_lgds, levels.final_downturn, long_run.cap)

    calibration = Calibration.of(
        **long_run.stated(), downturn_scale=downturn_scale, downturn_add_on=add_on, downturn_values=held_values
    )
    zero_warnings = _zero_lgd_warnings(rows, downturn_scale, add_on)
    if not held_values:
        return DownturnLgd(calibration, levels.downturn, levels.final_downturn, None, zero_warnings)
    held_mean = final_held_mean / levels.margin_factor
    return DownturnLgd(
        calibration,
        mean=max(levels.downturn, held_mean),
        final_mean=max(levels.final_downturn, final_held_mean),
        mean_at_downturn_values=held_mean,
        notices=_range_warnings(model, held_values) + _held_mean_notices(held_mean, levels) + zero_warnings,
    )


def _solve_for_add_on(rows: SampleRows, long_run: Calibration, mean: float) -> float:
    return solve_for_mean(
        rows, lambda add_on: partial(downturn_lgds, long_run.scale, add_on=add_on, cap=long_run.cap), mean, bound=1
    )


def _range_warnings(model: LgdModel, held_values: dict[str, float]) -> list[Notice]:
    """Warn of each downturn value that lies outside the range of the development sample."""
    return [
        warning(
            "downturn_value_outside_range",
            f"--downturn-value {column}={held_values[column]:g} is outside the development range, {low:g} to "
            f"{high:g}, so the model extrapolates. Check its unit.",
        )
        for column, (low, high) in (model.ranges or {}).items()
        if column in held_values and not low <= held_values[column] <= high
    ]


def _held_mean_notices(held_mean: float, levels: CalibrationLevels) -> list[Notice]:
    """Say if the mean LGD at the downturn values is below the long-run LGD, or above the stressed LGD."""
    if held_mean < levels.long_run - _TOLERANCE:
        text = (
            f"At the --downturn-value the model's mean LGD is {held_mean:.1%}, below the long-run "
            f"{levels.long_run:.1%}, so that is no downturn to it. Check the value, its unit and the driver's sign."
        )
        return [warning("downturn_value_lowers_lgd", text)]
    is_above_final_level = levels.margin_factor * held_mean > levels.final_downturn
    if levels.stressed and levels.stressed.level > levels.long_run and is_above_final_level:
        text = "At the downturn values the model is above the stressed LGD already, so nothing is added."
        return [note("downturn_value_exceeds_stressed_lgd", text)]
    return []


def _zero_lgd_warnings(rows: SampleRows, scale: float, add_on: float) -> list[Notice]:
    share_at_zero = mean_of(rows, partial(_has_zero_downturn_lgd, scale, add_on))
    if not share_at_zero:
        return []
    text = (
        f"The downturn LGD is exactly 0 for {share_at_zero:.2%} of the rows, and such loans would hold no capital. "
        "Use --downturn-method add-on with a higher stressed LGD, or fit a method that stays above 0."
    )
    return [warning("zero_downturn_lgd", text)]


def _has_zero_downturn_lgd(scale: float, add_on: float, chunk: Chunk) -> Floats:
    return (downturn_lgds(scale, chunk, add_on) == 0).astype(float)
