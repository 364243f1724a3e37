"""`ecl`: each loan's expected credit loss in each scenario, its stage, and the probability-weighted allowance."""

import numpy as np

from baselcli.allowance.calculator import AllowanceCalculator
from baselcli.allowance.findings import allowance_notices
from baselcli.allowance.result import AllowanceTotals, EclResult, ScenarioAllowance
from baselcli.allowance.schedule import write_schedule
from baselcli.allowance.spec import EclSpec
from baselcli.allowance.unused_columns import warn_of_unused_book_columns
from baselcli.book import LOAN_ID, check_book
from baselcli.errors import InputError
from baselcli.formulas.arrays import Integers
from baselcli.formulas.staging import STAGE_OF_REASON, StageReason
from baselcli.tables import GroupTotals, Sink, Table, sum_by, write_with_added_columns

_STAGES = (1, 2, 3)


def compute_allowance(book: Table, spec: EclSpec, sink: Sink) -> EclResult:
    """Write the loans with their stage and allowance to the sink, and return the totals."""
    calculator = AllowanceCalculator.of(book, spec)
    id_column = _id_column(book, spec)
    schedule_sink = Sink(book.runtime, spec.schedule) if spec.schedule else None
    check_book(book, id_column if spec.id else None)
    warn_of_unused_book_columns(book, calculator)
    summary = write_with_added_columns(book, sink, calculator, calculator.needs, spec.keep, "Projecting")
    total = AllowanceTotals.of(summary.cells.overall)
    if not total.n:
        raise InputError(f"{book.name} has no rows.")
    if schedule_sink and id_column:
        write_schedule(book, calculator, id_column, schedule_sink)

    breakdown = _Breakdown(summary.cells, calculator)
    scenarios = zip(calculator.weights.items(), summary.scenario_allowances.tolist(), strict=True)
    return EclResult(
        standard="CECL" if spec.cecl else "IFRS 9",
        as_of=calculator.projection.drivers.as_of,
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
        notices=tuple(allowance_notices(calculator, spec, summary)),
    )


def _id_column(book: Table, spec: EclSpec) -> str | None:
    """Return the column that --id names or, for the schedule, the one that identifies the loans."""
    if spec.id or not spec.schedule:
        return book.optional_column(spec.id, "--id")
    return book.find("account") or LOAN_ID.find(book) or book.column("id", "--id")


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
