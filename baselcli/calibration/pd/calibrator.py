"""Calibrating a PD model: one shift of the log-odds, then the margin and the floor, then the grades.

What the flags do not set stays as an earlier calibration left it.
"""

import math
from functools import partial

import numpy as np

from baselcli.calibration.margin import margin_of
from baselcli.calibration.means import MONTH, RAW, mean_of, solve_for_mean
from baselcli.calibration.pd.cohorts import LEAST_YEARS, Cohorts
from baselcli.calibration.pd.grades import Grades, graded
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.spec import CalibrateSpec
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.formulas.links import expit
from baselcli.formulas.pd_tests import jeffreys_quantile
from baselcli.model import Calibration, Model, Rows, bound, conservative, log_odds, recorded, recorded_figure
from baselcli.sample import Sample, SampleRows, Values, column_of, level_of, looks_undersampled
from baselcli.tables import Chunk, Needs, Table, months_of

_USUAL_WINDOW = 12
_LARGEST_SHIFT = 50
_LARGEST_LOG_ODDS = 700
_MATERIAL_SHORTFALL = 0.05


def calibrate_pd(model: Model, table: Table, sample: Sample, spec: CalibrateSpec) -> CalibrateResult:
    if sample.outcome is None and (spec.long_run or spec.moc_confidence or spec.low_default is not None):
        raise InputError("--long-run, --moc-confidence and --low-default need outcomes. Name them with --target COL.")
    rows = _rows(model, table, sample, spec)
    if spec.non_default_share:
        rows = _undoing_undersampling(model, table, rows, spec)
    window = int(recorded_figure(model, "data", "window") or _USUAL_WINDOW)
    cohorts = Cohorts.of(rows, spec.frequency) if spec.long_run else None

    earlier = model.calibration or Calibration()
    shift = _shift(rows, cohorts, earlier, spec)
    margin = margin_of(spec, partial(_estimation_error, rows, cohorts, window))
    floor = earlier.floor if spec.pd_floor is None else spec.pd_floor
    calibration = Calibration.of(shift=shift, margin=margin.total if margin else earlier.margin, floor=floor)
    final = partial(_pds, calibration)
    grades = graded(model, table, rows, final, floor, spec)

    mean_final = mean_of(rows, final)
    by_year = grades.cohorts if grades and grades.cohorts else cohorts
    return CalibrateResult(
        model=model.changed(calibration=calibration, master_scale=grades.master_scale if grades else None),
        n=rows.table.count(),
        mean_before=mean_of(rows, _shifted(0)),
        mean_calibrated=mean_of(rows, _shifted(shift)),
        mean_final=mean_final,
        mean_grade_pd=grades.mean_pd if grades else None,
        shift=shift,
        long_run_pd=cohorts.long_run_rate if cohorts else None,
        margin=margin,
        concentration_cv=grades.concentration if grades else None,
        grades=grades.rows if grades else None,
        years=by_year.year_rates([each.grade for each in grades.rows] if grades else []) if by_year else None,
        cohorts=cohorts.cohort_rates() if cohorts else None,
        warnings=tuple(_warnings(rows, cohorts, window, grades, calibration, mean_final)),
    )


def _columns(model: Model, date: str | None, rows: Rows) -> dict[str, Floats]:
    columns = {RAW: np.clip(log_odds(model, rows), -_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS)}
    if date:
        columns[MONTH] = months_of(rows.chunk.required_dates(date)).astype(float)
    return columns


def _rows(model: Model, table: Table, sample: Sample, spec: CalibrateSpec) -> SampleRows:
    """With --long-run only those with outcomes, so that the mean PD and the default rate are over the same rows."""
    plain, date = bound(model, table).changed(calibration=None), table.optional_column(spec.long_run, "--long-run")
    needs = plain.needs + Needs(text=[date])
    rows = SampleRows.of(table, sample, partial(_columns, plain, date), needs, width=2, keep_unknown=not date)
    if not rows.table.estimated_rows:
        raise InputError(f"{table.name} has no rows.")
    return rows


def _pds(calibration: Calibration, chunk: Chunk) -> Floats:
    return conservative(expit(column_of(chunk, RAW) + calibration.shift), calibration)


def _shifted(shift: float) -> Values:
    return partial(_pds, Calibration.of(shift=shift))


def _undoing_undersampling(model: Model, table: Table, rows: SampleRows, spec: CalibrateSpec) -> SampleRows:
    """The data may be the undersampled sample or the population. Its default rate tells which."""
    share, fit = spec.non_default_share or 1, recorded(model, "spec")
    if fit.get("sampling_weights") or (fit.get("weight") and rows.weights_look_sampled):
        raise InputError(
            f"The model was fitted with --weight {fit.get('weight')}, which has undone the undersampling already. "
            "--non-default-share would do it twice: leave it out."
        )
    if rows.sample.outcome is None:
        return rows
    if rows.sample.non_default_share == 1:
        level = level_of(rows.with_outcomes(), _shifted(math.log(share)), is_pd=True)
        if not level.n or not looks_undersampled(level, share):
            table.runtime.note(f"By its default rate, {table.name} is not undersampled, so its rows count as they are.")
            return rows
    table.runtime.note(f"Each non-default of {table.name} counts {1 / share:g} times.")
    return _rows(model, table, rows.sample.undersampled(share), spec)


def _shift(rows: SampleRows, cohorts: Cohorts | None, earlier: Calibration, spec: CalibrateSpec) -> float:
    if cohorts and not 0 < cohorts.long_run_rate < 1:
        raise InputError(f"{rows.table.name} has only one class, so it gives no long-run rate. Pass --mean-pd.")
    if wanted := cohorts.long_run_rate if cohorts else spec.mean_pd:
        return solve_for_mean(rows, _shifted, wanted, reach=_LARGEST_SHIFT)
    return math.log(spec.non_default_share) if spec.non_default_share else earlier.shift


def _estimation_error(rows: SampleRows, cohorts: Cohorts | None, window: int, confidence: float) -> float:
    """How far the upper confidence bound of the default rate lies above it, as a share. The bound is Jeffreys' or,
    if that is higher, the one from the spread between cohorts."""
    level = level_of(rows.with_outcomes(), _shifted(0), is_pd=True)
    if not level.total_observed:
        raise InputError(f"{rows.table.name} has no defaults to size a margin on. Use --low-default instead.")
    by_sampling = jeffreys_quantile(level.effective_n, level.effective_defaults, confidence) / level.observed - 1
    if cohorts and (bound := cohorts.upper_bound(confidence, window)):
        return max(by_sampling, bound / cohorts.long_run_rate - 1)
    rows.table.runtime.note(
        "Part C of the margin covers sampling error alone. Over several years, --long-run adds the cycle."
    )
    return by_sampling


def _reaches_one(calibration: Calibration, chunk: Chunk) -> Floats:
    return ((_pds(calibration, chunk) >= 1) & (column_of(chunk, RAW) < _LARGEST_LOG_ODDS)).astype(float)


def _warnings(
    rows: SampleRows,
    cohorts: Cohorts | None,
    window: int,
    grades: Grades | None,
    calibration: Calibration,
    mean_final: float,
) -> list[str]:
    warnings = []
    if cohorts and (years := cohorts.years_covered(window)) < LEAST_YEARS:
        warnings.append(
            f"The cohorts cover {years:.2g} years. A long-run rate takes at least {LEAST_YEARS}, both good and bad."
        )
    if grades and grades.mean_pd < (1 - _MATERIAL_SHORTFALL) * mean_final:
        warnings.append(
            f"The grades carry a mean PD of {grades.mean_pd:.2%}, below the {mean_final:.2%} of the scores, and "
            "capital uses the grades'. Check the master scale."
        )
    if calibration.margin and not grades and (share := mean_of(rows, partial(_reaches_one, calibration))):
        warnings.append(
            f"The margin takes {share:.2%} of the rows to a PD of 1, which `capital` reads as a default. Add --grades."
        )
    return warnings
