"""Calibrating an EAD model: a scale on the drawdown that gives the long-run total, and another for a downturn.

Every level is a conversion factor by amount: the total drawdown over the total undrawn amount. A mean of single factors
would be at the mercy of the accounts near their limit. Defaults are pooled, and years are not averaged (CRE36.90).
"""

from functools import partial

import numpy as np
from scipy import special

from baselcli.calibration.ead.result import CalibrateEadResult, YearDrawdown
from baselcli.calibration.lgd.calibrator import ENOUGH_DEFAULTS
from baselcli.calibration.margin import margin_of
from baselcli.calibration.means import RAW
from baselcli.calibration.spec import CalibrateSpec
from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.lgd_tests import MeanGap
from baselcli.model import Calibration, Model, Rows, bound, drawdown
from baselcli.results import whole
from baselcli.sample import ACTUAL, DEFAULT_DATE, Measure, Sample, SampleRows, column_of, level_of
from baselcli.tables import Chunk, Condition, Needs, Table, Totals, months_of, period_label

LEAST_YEARS = 5
"""For retail; corporates need seven (CRE36.98-99)."""
_DRAWN, _UNDRAWN, _YEAR, _IN_DOWNTURN = "drawn", "undrawn", "year", "in_downturn"
_UNDATED = -(10**6)


def _realised_drawdown(chunk: Chunk) -> Floats:
    return column_of(chunk, ACTUAL) - column_of(chunk, _DRAWN)


_DRAWDOWNS: dict[str, Measure] = {"undrawn": _UNDRAWN, "predicted": RAW, "realised": _realised_drawdown}
"""The sums behind every conversion factor. A drawdown is an amount beyond what was drawn at the reference date."""


def _realised_ccf(totals: Totals) -> float:
    return totals.realised / totals.undrawn


def calibrate_ead(model: Model, table: Table, sample: Sample, spec: CalibrateSpec) -> CalibrateEadResult:
    rows = _rows(model, table, sample, spec)
    known = rows.with_outcomes()
    whole_book = rows.totals(**_DRAWDOWNS)
    defaults = known.totals(**_DRAWDOWNS)
    if not defaults.undrawn and (spec.mean_ccf is None or spec.moc_confidence):
        raise InputError(
            "The long-run EAD needs realised exposures (--target) of lines with something undrawn, or a figure "
            "(--mean-ccf) and a typed margin."
        )
    long_run = spec.mean_ccf or _realised_ccf(defaults)
    if long_run <= 0:
        raise InputError(
            f"On balance the defaults repaid: their conversion factor is {long_run:.1%}. An estimate cannot be below "
            "the drawn amount, so set a level above 0 with --mean-ccf."
        )
    if not (whole_book.predicted and whole_book.undrawn):
        raise InputError(f"The model predicts no drawdown of an undrawn amount in {table.name}, so no scale moves it.")
    as_fitted = whole_book.predicted / whole_book.undrawn
    margin = margin_of(spec, partial(_estimation_error, known, defaults))
    raised = 1 + margin.total if margin else 1.0

    in_downturn = _downturn_defaults(known, table) if spec.downturn_when else None
    stressed = _realised_ccf(in_downturn) if in_downturn else spec.stressed_ccf
    downturn = None if stressed is None else max(long_run, stressed)
    scale = raised * long_run / as_fitted
    downturn_scale = None if downturn is None else raised * downturn / as_fitted
    years = _ccf_by_year(known, scale)
    return CalibrateEadResult(
        model=model.changed(calibration=Calibration.of(scale=scale, downturn_scale=downturn_scale)),
        n=rows.table.count(),
        mean_before=as_fitted,
        mean_calibrated=long_run,
        mean_final=raised * long_run if margin else None,
        margin=margin,
        scale=scale,
        downturn_scale=downturn_scale,
        long_run_ccf=long_run,
        stressed_ccf=stressed,
        stressed_defaults=whole(in_downturn.n) if in_downturn else None,
        downturn_ccf=downturn,
        drawdown_years=years or None,
        warnings=tuple(_warnings(model, spec, downturn, years)),
    )


def _columns(model: Model, date: str | None, downturn: Condition | None, rows: Rows) -> dict[str, Floats]:
    amounts = model.line.amounts(rows)
    columns = {RAW: np.maximum(drawdown(model, rows), 0), _DRAWN: amounts.drawn, _UNDRAWN: amounts.undrawn}
    if date:
        days = rows.chunk.dates(date)
        columns[_YEAR] = np.full(len(days), float(_UNDATED))
        columns[_YEAR][~np.isnat(days)] = months_of(days[~np.isnat(days)]) // 12
    if downturn:
        columns[_IN_DOWNTURN] = downturn.test(rows.chunk)[0].astype(float)
    return columns


def _rows(model: Model, table: Table, sample: Sample, spec: CalibrateSpec) -> SampleRows:
    """Only those with outcomes, so that both totals are over the same rows; unless the long-run factor is typed."""
    spelt = bound(model, table, spec.drawn, spec.limit)
    date = table.optional_column(spec.long_run, "--long-run") or table.find(DEFAULT_DATE)
    downturn = Condition.on(table, spec.downturn_when, "--downturn-when") if spec.downturn_when else None
    needs = spelt.needs + Needs(text=[date]) + (downturn.needs if downturn else Needs())
    columns, keep_unknown = partial(_columns, spelt, date, downturn), spec.mean_ccf is not None or not sample.outcome
    return SampleRows.of(table, sample, columns, needs, width=5, keep_unknown=keep_unknown)


def _at_one_factor(ccf: float, chunk: Chunk) -> Floats:
    return column_of(chunk, _DRAWN) + ccf * column_of(chunk, _UNDRAWN)


def _estimation_error(known: SampleRows, totals: Totals, confidence: float) -> float:
    """How far Student's upper bound of the factor lies above it, as a share. The error is that of a ratio estimator."""
    level = level_of(known, partial(_at_one_factor, _realised_ccf(totals)), is_pd=False)
    residuals = MeanGap.of(level.n, 0, level.squared_gaps, level.design_effect)
    if residuals.std_error is None or totals.realised <= 0:
        raise InputError("No margin can be sized on these realised exposures. Pass --margin.")
    return float(special.stdtrit(residuals.df, confidence)) * residuals.std_error * totals.n / totals.realised


def _downturn_defaults(known: SampleRows, table: Table) -> Totals:
    found = known.group(_IN_DOWNTURN, 1).totals(**_DRAWDOWNS)
    if found.n <= 1 or not found.undrawn:
        raise InputError(
            f"--downturn-when matches {counted(found.n, 'default')}, which gives no conversion factor. "
            "Widen it, or pass --stressed-ccf."
        )
    if found.n < ENOUGH_DEFAULTS:
        table.runtime.warn(
            f"The stressed CCF rests on only {counted(found.n, 'default')}. Widen --downturn-when, or add a margin."
        )
    return found


def _ccf_by_year(known: SampleRows, scale: float) -> list[YearDrawdown]:
    """Return the realised and the calibrated CCF for each year of default."""
    if _YEAR not in known.table.columns:
        return []
    return [
        YearDrawdown(
            period=period_label(year, "year"),
            n=whole(totals.n),
            realised_ccf=_realised_ccf(totals),
            predicted_ccf=scale * totals.predicted / totals.undrawn,
        )
        for year, totals in known.totals_by(_YEAR, **_DRAWDOWNS).items()
        if year != _UNDATED and totals.undrawn
    ]


def _warnings(model: Model, spec: CalibrateSpec, downturn: float | None, years: list[YearDrawdown]) -> list[str]:
    warnings = []
    if downturn is None and model.calibration and model.calibration.downturn_scale:
        warnings.append("The earlier downturn EAD is removed. Give --stressed-ccf or --downturn-when to set it again.")
    if spec.mean_ccf is None and 0 < len(years) < LEAST_YEARS:
        warnings.append(
            f"The defaults span {counted(len(years), 'calendar year')}; a long-run EAD needs at least {LEAST_YEARS}. "
            "Add history, or a margin."
        )
    return warnings
