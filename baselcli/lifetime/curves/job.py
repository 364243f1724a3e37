"""`lifetime curves`: Aalen-Johansen curves of default and prepayment, from the counts of loans at each age."""

import numpy as np
import pyarrow as pa

from baselcli.book import LOAN_ID, Concept, warn_of_unused_columns
from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.survival import AalenJohansen, log_log_interval, share
from baselcli.history import count_repeats
from baselcli.lifetime.curves.result import CurveColumns, LifetimeCurvesResult, ObservedCurve
from baselcli.lifetime.curves.spec import CurvesSpec
from baselcli.lifetime.curves.spells import RiskSetCounts, SpellColumns
from baselcli.notices import NoticeLog
from baselcli.tables import Sink, Table, to_arrow

_MIN_AT_RISK = 20
"""With fewer loans at risk at an early age, a single exit moves the whole curve."""
_ROUNDING = 1e-9
_WEIGHT = Concept("the weight of each row", ("weight", "weights", "sampling_weight", "sample_weight"))


def lifetime_curves(table: Table, spec: CurvesSpec, sink: Sink) -> LifetimeCurvesResult:
    """Estimate a curve for each segment, and write a row for each of its ages to the sink."""
    spells = SpellColumns.of(table, spec)
    counts = spells.count(table)
    curves = [
        ObservedCurve.of(segment, _estimate_curve(by_age, spec))
        for segment, by_age in zip(spells.segments.names, counts.by_age, strict=True)
        if by_age.any()
    ]
    if not curves:
        raise InputError(f"No loan of {table.name} is ever at risk. Check {spells.exit} and --from-age.")
    for curve in curves:
        sink.write(_output_rows(curve, spells.segments.column))
    _check_columns(table, spells)
    _report_rows(table.runtime.notices, counts)
    _report_starts(table.runtime.notices, curves, is_segmented=bool(spec.by))
    return LifetimeCurvesResult(
        method="kaplan-meier" if spec.censor_prepayment else "aalen-johansen",
        n=counts.rows,
        late_entries=None if spells.is_by_period else counts.late_entries,
        defaults=sum(curve.defaults for curve in curves),
        prepaid=sum(curve.prepaid for curve in curves),
        confidence=spec.confidence,
        curves=curves,
    )


def _at_risk(entering: Floats, leaving: Floats, events: Floats) -> Floats:
    """Return the weight at risk at each age t, which is that of the loans with `entry < t ≤ exit`.

    A running sum of weights has rounding errors. So a tiny remainder counts as 0, and any other is at least the events.
    """
    at_risk = np.append(0, np.cumsum(entering - leaving)[:-1])
    return np.where(at_risk > _ROUNDING * entering.sum(), np.maximum(at_risk, events), 0)


def _estimate_curve(by_age: Floats, spec: CurvesSpec) -> CurveColumns:
    """Return the columns of one segment's curve, from its first age at risk to its last."""
    entering, leaving, defaults, prepaid = by_age.T
    at_risk = _at_risk(entering, leaving, defaults + prepaid)
    ages_at_risk = np.flatnonzero(at_risk)
    ages = np.arange(ages_at_risk[0], ages_at_risk[-1] + 1)
    at_risk = at_risk[ages]
    defaults = defaults[ages]
    prepaid = np.zeros(len(ages)) if spec.censor_prepayment else prepaid[ages]

    estimator = AalenJohansen(at_risk, defaults, prepaid)
    columns = {
        "age": ages,
        "at_risk": at_risk,
        "defaults": defaults,
        "prepaid": prepaid,
        "conditional_pd": share(defaults, at_risk),
        "marginal_pd": estimator.marginal(defaults),
        "conditional_prepaid": share(prepaid, at_risk),
    }
    for name, estimate, std_error in (
        ("survival", estimator.survival, estimator.survival_std_error),
        ("cumulative_pd", estimator.cumulative(defaults), estimator.std_error(defaults)),
        ("cumulative_prepaid", estimator.cumulative(prepaid), estimator.std_error(prepaid)),
    ):
        low, high = log_log_interval(estimate, std_error, spec.confidence)
        columns |= {name: estimate, f"{name}_std_error": std_error, f"{name}_low": low, f"{name}_high": high}
    return columns


def _output_rows(curve: ObservedCurve, segment_column: str | None) -> pa.Table:
    """Return a curve as a table, with its segment in the first column if there are segments."""
    columns = {name: to_arrow(values) for name, values in curve.by_age.items()}
    if not segment_column:
        return pa.table(columns)
    if segment_column in columns:
        raise InputError(
            f"--by {quoted(segment_column)} has the name of a column of the output. Give it another with --rename."
        )
    return pa.table({segment_column: pa.array([curve.segment] * len(curve.by_age["age"]))} | columns)


def _check_columns(table: Table, spells: SpellColumns) -> None:
    """Warn of weights that are not used, and of a loan that has two rows for one age."""
    if not spells.weight:
        warn_of_unused_columns(table, {_WEIGHT: "Every row counts once. Pass --weight {column}."})
    loan_id = LOAN_ID.find(table)
    if loan_id and (repeats := count_repeats(table, loan_id, spells.exit)):
        table.runtime.notices.warn(
            "repeated_loans",
            f"{table.name}: the same {loan_id} and {spells.exit} come again in at least {counted(repeats, 'row')}, "
            "and every row is counted. Keep one row for each loan and age.",
        )


def _report_rows(notices: NoticeLog, counts: RiskSetCounts) -> None:
    """Tell of the rows that were left out, or whose ages were rounded."""
    if rows := counts.rows_never_at_risk:
        notices.note(
            "rows_never_at_risk",
            f"Left out {counted(rows, 'row')} whose exit is not after its entry, "
            f"with {counted(counts.defaults_never_at_risk, 'default')}.",
        )
    if loans := counts.exits_at_age_0:
        notices.note(
            "exits_at_age_0", f"Counted at age 1: {counted(loans, 'loan')} that defaulted or prepaid at age 0."
        )
    if rows := counts.rows_with_fractional_ages:
        notices.warn(
            "fractional_ages",
            f"Ages are not whole in {counted(rows, 'row')}; a loan is at risk in each whole period that it touches. "
            "If they are years, give them in months.",
        )


def _report_starts(notices: NoticeLog, curves: list[ObservedCurve], is_segmented: bool) -> None:
    """Tell of the curves that begin after age 0, or with few loans at risk."""
    if late := [f"{curve.segment} from {curve.first_age - 1}" for curve in curves if curve.first_age > 1]:
        notices.note(
            "curves_start_late",
            f"No loan is followed at the first ages, so these curves are for loans that reach an age: {listed(late)}.",
        )
    if thin := [curve.segment for curve in curves if _has_thin_start(curve.by_age)]:
        of_segments = f" of {listed(thin)}" if is_segmented else ""
        notices.warn(
            "few_at_risk_at_early_ages",
            f"Fewer than {_MIN_AT_RISK} loans are at risk at some early ages{of_segments}, and what happens to them "
            "moves the whole curve. Look at at_risk, and start later with --from-age.",
        )


def _has_thin_start(columns: CurveColumns) -> bool:
    """Say whether some age has no loan at risk, or has an exit among few loans although later ages have many more."""
    at_risk = columns["at_risk"]
    most_at_risk_later = np.maximum.accumulate(at_risk[::-1])[::-1]
    is_thin = (at_risk < _MIN_AT_RISK) & (most_at_risk_later > 2 * at_risk)
    has_exit = columns["defaults"] + columns["prepaid"] > 0
    return bool(((at_risk == 0) | (is_thin & has_exit)).any())
