"""Calibrating an LGD model: a scale to the long-run mean, and another to the downturn's."""

import math
from functools import partial

import numpy as np
from scipy import special

from baselcli.calibration.lgd.downturn import (
    LARGEST_LOG_SCALE,
    RAW_IN_DOWNTURN,
    Downturn,
    downturn_lgds,
    downturn_of,
    downturn_values,
)
from baselcli.calibration.margin import margin_of
from baselcli.calibration.means import MONTH, RAW, mean_of, solve_for_mean
from baselcli.calibration.result import CalibrateResult, YearLoss
from baselcli.calibration.spec import CalibrateSpec
from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.lgd_tests import MeanGap
from baselcli.model import Calibration, Model, Rows, bound, held_at, uncalibrated
from baselcli.results import whole
from baselcli.sample import (
    ACTUAL,
    DEFAULT_DATE,
    Level,
    Sample,
    SampleRows,
    codes_of,
    column_of,
    level_of,
    optional_column_of,
    weights_of,
)
from baselcli.tables import Chunk, Condition, Needs, Table, months_of, period_label, sums_by

ENOUGH_DEFAULTS = 30
_EXPOSURE, _IN_DOWNTURN = "exposure", "in_downturn"
_MATERIAL_GAP = 0.05
_UNDATED = -(10**6)


def calibrate_lgd(model: Model, table: Table, sample: Sample, spec: CalibrateSpec) -> CalibrateResult:
    # The values are checked as those of a model file are, before any row is scored with them.
    model.changed(calibration=Calibration.of(downturn_scale=1, downturn_values=downturn_values(model, spec)))
    rows = _rows(model, table, sample, spec)
    known = rows.with_outcomes()
    realised = _realised(known)
    if not realised.n and (spec.mean_lgd is None or spec.moc_confidence):
        raise InputError(
            "The long-run LGD needs realised LGDs (--target), or a figure (--mean-lgd) and a typed margin."
        )
    long_run = spec.mean_lgd or realised.observed
    margin = margin_of(spec, partial(_estimation_error, realised))
    raised = 1 + margin.total if margin else 1.0
    scale = _scale_to(rows, raised * long_run)

    in_downturn = _downturn_defaults(known, table) if spec.downturn_when else None
    stressed = in_downturn.observed if in_downturn else spec.stressed_lgd
    downturn = None
    if stressed is not None or spec.downturn_value:
        downturn = downturn_of(model, rows, spec, scale=scale, long_run=long_run, stressed=stressed or 0, raised=raised)
    calibration = downturn.calibration if downturn else Calibration.of(scale=scale)

    years = _years(known, calibration)
    reference = _reference_value(years)
    return CalibrateResult(
        model=model.changed(calibration=calibration),
        n=rows.table.count(),
        mean_before=mean_of(rows, partial(_lgds, 1)),
        mean_calibrated=long_run if margin else mean_of(rows, partial(_lgds, scale)),
        mean_final=raised * long_run if margin else None,
        margin=margin,
        scale=scale,
        long_run_lgd=long_run,
        stressed_lgd=stressed,
        stressed_defaults=whole(in_downturn.n) if in_downturn else None,
        stressed_std_error=_spread(in_downturn).std_error if in_downturn else None,
        held_lgd=downturn.held if downturn else None,
        downturn_scale=calibration.downturn_scale,
        downturn_add_on=calibration.downturn_add_on if spec.downturn_method == "add-on" else None,
        downturn_lgd=downturn.mean if downturn else None,
        reference_value=reference,
        loss_years=years or None,
        notes=tuple(downturn.notes if downturn else ()),
        warnings=tuple(_warnings(model, downturn, reference)),
    )


def _columns(
    model: Model,
    values: dict[str, float],
    date: str | None,
    exposure: str | None,
    downturn: Condition | None,
    rows: Rows,
) -> dict[str, Floats]:
    chunk, columns = rows.chunk, {RAW: uncalibrated(model, rows)}
    columns[RAW_IN_DOWNTURN] = uncalibrated(model, held_at(values, rows)) if values else columns[RAW]
    if date:
        days = chunk.dates(date)
        columns[MONTH] = np.full(len(chunk), float(_UNDATED))
        columns[MONTH][~np.isnat(days)] = months_of(days[~np.isnat(days)])
    if exposure:
        columns[_EXPOSURE] = np.nan_to_num(chunk.numbers(exposure))
    if downturn:
        columns[_IN_DOWNTURN] = downturn.test(chunk)[0].astype(float)
    return columns


def _rows(model: Model, table: Table, sample: Sample, spec: CalibrateSpec) -> SampleRows:
    """Only those with outcomes, so that both means are over the same rows; unless the long-run LGD is typed."""
    plain = bound(model, table).changed(calibration=None)
    date = table.optional_column(spec.long_run, "--long-run") or table.find(DEFAULT_DATE)
    exposure = table.optional_column(spec.ead, "--ead") or (table.find("ead") if date else None)
    downturn = Condition.on(table, spec.downturn_when, "--downturn-when") if spec.downturn_when else None
    needs = plain.needs + Needs([exposure], [date]) + (downturn.needs if downturn else Needs())
    columns = partial(_columns, plain, downturn_values(plain, spec), date, exposure, downturn)
    rows = SampleRows.of(
        table, sample, columns, needs, width=5, keep_unknown=spec.mean_lgd is not None or not sample.outcome
    )
    if not rows.table.estimated_rows:
        raise InputError(f"{table.name} has no rows with a realised LGD. Check --target, or pass --mean-lgd.")
    return rows


def _lgds(scale: float, chunk: Chunk) -> Floats:
    return np.minimum(column_of(chunk, RAW) * scale, 1)


def _scale_to(rows: SampleRows, mean: float) -> float:
    return math.exp(solve_for_mean(rows, lambda x: partial(_lgds, math.exp(x)), mean, reach=LARGEST_LOG_SCALE))


def _realised(rows: SampleRows) -> Level:
    """Against a prediction of 0, so that the gaps are the realised LGDs themselves."""
    return level_of(rows, partial(_lgds, 0), is_pd=False)


def _spread(realised: Level) -> MeanGap:
    return MeanGap.of(realised.n, realised.total_observed, realised.squared_gaps, realised.design_effect)


def _estimation_error(realised: Level, confidence: float) -> float:
    """How far Student's upper bound of the mean LGD lies above it, as a share."""
    spread = _spread(realised)
    if spread.std_error is None or spread.mean <= 0:
        raise InputError("The realised LGDs do not vary, so no margin can be sized on them. Pass --margin.")
    return float(special.stdtrit(spread.df, confidence)) * spread.std_error / spread.mean


def _downturn_defaults(known: SampleRows, table: Table) -> Level:
    found = _realised(known.group(_IN_DOWNTURN, 1))
    if found.n <= 1:
        raise InputError(
            f"--downturn-when matches {counted(found.n, 'default')} with a realised LGD, which gives no estimate. "
            "Widen it, or pass --stressed-lgd."
        )
    if found.n < ENOUGH_DEFAULTS:
        table.runtime.warn(
            f"The stressed LGD rests on only {counted(found.n, 'default')}. Widen --downturn-when, or add a margin."
        )
    return found


def _year_sums(calibration: Calibration, chunk: Chunk) -> dict[int, Floats]:
    years, places = np.unique(codes_of(chunk, MONTH) // 12, return_inverse=True)
    weights, lgd, exposure = weights_of(chunk), column_of(chunk, ACTUAL), optional_column_of(chunk, _EXPOSURE)
    money = weights if exposure is None else weights * exposure
    predicted = _lgds(calibration.scale, chunk)
    downturn = downturn_lgds(calibration.downturn_scale or 0, calibration.downturn_add_on, chunk)
    measures = [weights, weights * lgd, weights * predicted, weights * downturn, money, money * lgd]
    sums = sums_by(places, len(years), measures)
    return dict(zip(years.tolist(), sums, strict=True))


def _years(known: SampleRows, calibration: Calibration) -> list[YearLoss]:
    if MONTH not in known.table.columns:
        return []
    years = []
    for year, sums in sorted(known.sum(partial(_year_sums, calibration)).items()):
        n, realised, estimated, downturn, exposure, loss = sums.tolist()
        if year != _UNDATED // 12:
            rate = loss / exposure if exposure else None
            means = realised / n, estimated / n
            in_downturn = downturn / n if calibration.downturn_scale else None
            years.append(YearLoss(period_label(year, "year"), whole(n), *means, rate, in_downturn))
    return years


def _reference_value(years: list[YearLoss]) -> float | None:
    """The mean LGD of the two years that lost most of their exposure (EBA/GL/2019/03, paragraph 37)."""
    worst = sorted(years, key=lambda each: each.loss_rate or 0)[-2:]
    return (worst[0].mean_actual + worst[1].mean_actual) / 2 if len(worst) == 2 else None


def _warnings(model: Model, downturn: Downturn | None, reference: float | None) -> list[str]:
    warnings = list(downturn.warnings if downturn else ())
    if downturn is None and model.calibration and model.calibration.downturn_scale:
        warnings.append("The earlier downturn LGD is removed. Give --stressed-lgd or --downturn-when to set it again.")
    if downturn is not None and reference is not None and reference > downturn.mean + _MATERIAL_GAP:
        warnings.append(
            f"The downturn LGD of {downturn.mean:.1%} is well below the reference value of {reference:.1%}, from the "
            "two worst years. Explain the gap, or choose the downturn again."
        )
    return warnings
