"""`ecl`: each loan's expected credit loss in each scenario, its stage, and the probability-weighted allowance."""

import numpy as np

from baselcli.allowance.calculator import AllowanceCalculator, AllowanceSummary
from baselcli.allowance.projection.hazard_forecast import HazardForecast
from baselcli.allowance.projection.losses import LossProjection
from baselcli.allowance.result import AllowanceTotals, EclResult, ScenarioAllowance
from baselcli.allowance.schedule import write_schedule
from baselcli.allowance.spec import EclSpec
from baselcli.book import DAYS_IN_MONTH
from baselcli.errors import InputError, listed
from baselcli.formulas.arrays import Integers
from baselcli.formulas.staging import STAGE_OF_REASON, StageReason
from baselcli.model import Audit, audit_notices, range_warnings
from baselcli.notices import Notice, NoticeLog
from baselcli.tables import GroupTotals, Sink, Table, sum_by, write_with_added_columns

_STAGES = (1, 2, 3)


def compute_allowance(book: Table, spec: EclSpec, sink: Sink) -> EclResult:
    """Write the loans with their stage and allowance to the sink, and return the totals."""
    calculator = AllowanceCalculator.of(book, spec)
    schedule_sink = None
    id_column = None
    if spec.schedule:
        schedule_sink = Sink(book.runtime, spec.schedule)
        id_column = book.column(spec.id or book.find("account") or "id", "--id")
    summary = write_with_added_columns(book, sink, calculator, calculator.needs, spec.keep, "Projecting")
    total = AllowanceTotals.of(summary.cells.overall)
    if not total.n:
        raise InputError(f"{book.name} has no rows.")
    if schedule_sink and id_column:
        write_schedule(book, calculator, id_column, schedule_sink)

    breakdown = _Breakdown(summary.cells, calculator)
    scenarios = zip(calculator.weights.items(), summary.scenario_allowances.tolist(), strict=True)
    notices = NoticeLog(audit_notices(summary.audit))
    notices.extend(_model_notices(calculator.projection, summary.audit, total.n))
    notices.extend(_input_notices(calculator, spec, summary))
    return EclResult(
        standard="CECL" if spec.cecl else "IFRS 9",
        n=total.n,
        balance=total.balance,
        ecl_12m=total.ecl_12m,
        ecl_lifetime=total.ecl_lifetime,
        allowance=total.allowance,
        coverage=total.coverage,
        stages=breakdown.by_stage(),
        reasons=breakdown.by_reason(),
        scenarios=[ScenarioAllowance(name, weight, allowance) for (name, weight), allowance in scenarios],
        segments=breakdown.by_segment(),
        segment_stages=breakdown.by_segment_and_stage(),
        conventions={
            "exposure": spec.exposure,
            "discount": calculator.projection.discount_timing,
            "rate_basis": spec.rate_basis,
        },
        notices=tuple(notices),
    )


class _Breakdown:
    """The tables of the result, added up from the sums by segment and reason. Under CECL there are no stages."""

    def __init__(self, cells: GroupTotals, calculator: AllowanceCalculator) -> None:
        self._cells = cells
        self._segment_of_cell, self._reason_of_cell = np.divmod(cells.groups, len(StageReason))
        self._stage_of_cell = STAGE_OF_REASON[self._reason_of_cell].astype(np.intp)
        self._reason_labels = calculator.staging.reason_labels
        self._stages = () if calculator.staging.is_cecl else _STAGES
        self._segments = calculator.segments.names if calculator.segments.column else []

    def _sum_by(self, group_of_cell: Integers) -> GroupTotals:
        return sum_by(group_of_cell, **self._cells.sums)

    def by_stage(self) -> list[AllowanceTotals]:
        sums = self._sum_by(self._stage_of_cell)
        return [AllowanceTotals.of(sums[stage], stage=stage) for stage in self._stages]

    def by_reason(self) -> list[AllowanceTotals]:
        """Return a row for each reason that some loan has, from the mildest to the gravest."""
        rows = []
        for reason, sums in self._sum_by(self._reason_of_cell).items():
            stage = StageReason(reason).stage if self._stages else None
            rows.append(AllowanceTotals.of(sums, stage=stage, reason=self._reason_labels[reason]))
        return rows[::-1]

    def by_segment(self) -> list[AllowanceTotals]:
        sums = self._sum_by(self._segment_of_cell)
        return [AllowanceTotals.of(sums[code], segment=name) for code, name in enumerate(self._segments)]

    def by_segment_and_stage(self) -> list[AllowanceTotals]:
        sums = self._sum_by(self._segment_of_cell * len(_STAGES) + self._stage_of_cell)
        return [
            AllowanceTotals.of(sums[code * len(_STAGES) + stage], segment=name, stage=stage)
            for code, name in enumerate(self._segments)
            for stage in self._stages
        ]


def _model_notices(projection: LossProjection, audit: Audit, loans: int) -> list[Notice]:
    """Return the notices about loans that lie beyond what the models were fitted on."""
    log = NoticeLog()
    hazard_model = projection.pds.model if isinstance(projection.pds, HazardForecast) else None
    for model in (hazard_model, projection.lgd.model, projection.ead_model):
        if model:
            log.extend(range_warnings(model, audit, loans))
    if hazard_model and hazard_model.ages:
        oldest = hazard_model.ages[1]
        log.note(
            "ages_beyond_model", f"Past the age of {oldest:g}, the oldest fitted, a loan's hazard is that of this age."
        )
    return list(log)


def _input_notices(calculator: AllowanceCalculator, spec: EclSpec, summary: AllowanceSummary) -> list[Notice]:
    """Return the notices about options that had no effect, or that the loans suggest are missing."""
    log = NoticeLog()
    projection = calculator.projection
    if projection.ead_model and not summary.revolving_loans:
        log.warn(
            "ead_model_not_used", "The EAD model is not used, as no performing loan is revolving. Check --repayment."
        )
    has_undrawn_amounts = summary.revolving_loans or projection.contracts.undrawn
    if spec.cecl and has_undrawn_amounts and not spec.cancellable:
        log.note(
            "undrawn_amounts_carry_loss",
            "Undrawn amounts carry a loss. For lines that can be cancelled at will, pass --cancellable.",
        )
    if "dpd_unit" not in spec.model_fields_set and _look_like_months(summary.days_past_due):
        log.warn(
            "arrears_look_like_months",
            f"No loan is 30 days past due, but some are 1 or 2. If {spec.dpd} counts months, pass --dpd-unit months.",
        )
    allowances = summary.scenario_allowances
    if len(allowances) > 1 and allowances.any() and np.ptp(allowances) == 0:
        log.warn(
            "identical_scenarios",
            f"The scenarios {listed(calculator.weights)} give one allowance, so their weights do nothing.",
        )
    return list(log)


def _look_like_months(days_past_due: set[float]) -> bool:
    return {1, 2} <= days_past_due and max(days_past_due) < DAYS_IN_MONTH
