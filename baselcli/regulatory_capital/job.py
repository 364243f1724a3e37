"""`capital`: each loan's IRB risk weight, risk-weighted assets (RWA), capital and expected loss, with their totals."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from baselcli.book import LoanFigure, check_book
from baselcli.formulas.arrays import Floats
from baselcli.formulas.irb import ASSET_CLASS_NAMES
from baselcli.formulas.irb_parameters import MAX_LGD, RWA_PER_CAPITAL
from baselcli.model import AuditedRows, CreditLine
from baselcli.notices import NoticeLog
from baselcli.regulatory_capital.estimates import MODELLED_EADS, MODELLED_LGDS, check_estimates, is_one_of
from baselcli.regulatory_capital.exposure import check_exposure, find_credit_line, find_ead_column
from baselcli.regulatory_capital.irb.calculator import IrbCalculator
from baselcli.regulatory_capital.irb.notices import irb_notices
from baselcli.regulatory_capital.result import FLOOR_LABELS, CapitalResult, CapitalTotals
from baselcli.regulatory_capital.spec import CapitalSpec
from baselcli.specs import unused_option
from baselcli.tables import Chunk, GroupTotals, Needs, Segments, Sink, Table, sum_by, write_with_added_columns


def capital(table: Table, spec: CapitalSpec, sink: Sink) -> CapitalResult:
    """Write the loans with their capital to the sink, and return the totals."""
    task = _CapitalTask.of(table, spec)
    check_book(table)
    check_estimates(table, spec, pd=task.pd.column, lgd=task.lgd.column, ead=task.ead_column)
    if task.credit_line is None:
        check_exposure(table, task.ead_column)
    summary = write_with_added_columns(table, sink, task, task.needs, spec.keep, "Computing RWA")

    total = CapitalTotals.of("all", summary.by_class.overall)
    notices = NoticeLog(irb_notices(summary.counts))
    if not total.n:
        notices.warn("empty_table", f"{table.name} has no rows.")
    elif spec.elbe and not (spec.defaulted or summary.counts["defaulted"]):
        notices.add(unused_option("elbe", "without --defaulted, as no loan has a PD of 1"))
    classes = [CapitalTotals.of(ASSET_CLASS_NAMES[code], totals) for code, totals in summary.by_class.items()]
    has_only_sovereigns = [totals.segment for totals in classes] == ["sovereign"]
    if spec.limit and (spec.regime == "basel2" or spec.no_floors or has_only_sovereigns):
        notices.note(
            "limit_not_in_ead_floor",
            "The EAD floor is the drawn amount, whatever --limit holds. Only the Basel III floors count the undrawn "
            "amount, and not for sovereigns.",
        )
    grades = None
    if task.grades.column:
        grades = [CapitalTotals.of(name, summary.by_grade[code]) for code, name in enumerate(task.grades.names)]
    return CapitalResult(
        regime=spec.regime,
        scaling=task.irb.scaling,
        n=total.n,
        ead=total.ead,
        risk_weight=total.risk_weight,
        rwa=total.rwa,
        capital=total.capital,
        expected_loss=total.expected_loss,
        floors={floor: summary.counts[floor] for floor in FLOOR_LABELS if floor in summary.counts},
        classes=classes,
        grades=grades,
        notices=tuple(notices),
    )


class _CapitalSummary(NamedTuple):
    """The sums of EAD, RWA and expected loss, and the counts of `IrbWeights`. They add up over chunks."""

    by_class: GroupTotals
    by_grade: GroupTotals
    counts: dict[str, int]


@dataclass(frozen=True)
class _CapitalTask:
    """What is done to each chunk of the loans."""

    irb: IrbCalculator
    grades: Segments
    pd: LoanFigure
    lgd: LoanFigure
    ead_column: str
    credit_line: CreditLine | None
    """The columns of the drawn amount and the limit, if the EAD is to be floored."""

    @classmethod
    def of(cls, table: Table, spec: CapitalSpec) -> Self:
        grades = Segments.of(table, spec.grade or table.find("grade"), "--grade")
        pd = LoanFigure.of_text(table, spec.pd, "--pd", high=1)
        lgd = LoanFigure.of_text(table, spec.lgd, "--lgd", high=MAX_LGD)
        ead_column = find_ead_column(table, spec)
        has_lgd_model = is_one_of(table, lgd.column, MODELLED_LGDS)
        has_ead_model = is_one_of(table, ead_column, MODELLED_EADS)
        irb = IrbCalculator.of(table, spec, has_lgd_model=has_lgd_model, has_ead_model=has_ead_model)
        return cls(irb, grades, pd, lgd, ead_column, find_credit_line(table, spec, ead_column))

    @property
    def needs(self) -> Needs:
        needs = Needs([self.pd.column, self.lgd.column, self.ead_column]) + self.irb.needs + self.grades.needs
        return needs + self.credit_line.needs if self.credit_line else needs

    def __call__(self, chunk: Chunk) -> tuple[dict[str, Floats], _CapitalSummary]:
        """Return the columns to add to the chunk, and its sums."""
        weights = self.irb.weigh(chunk, self._pds(chunk), self.lgd.values(chunk))
        ead = chunk.required(self.ead_column, low=0)
        counts = dict(weights.counts)
        columns = {}
        if self.credit_line:
            floor = self.irb.ead_floor(chunk, weights.classes, self.credit_line.amounts(AuditedRows(chunk)))
            counts["ead_floor"] = int(np.count_nonzero(ead < floor))
            ead = np.maximum(ead, floor)
            columns["regulatory_ead"] = ead
        rwa = weights.risk_weight * ead
        expected_loss = weights.loss_rate * ead
        columns |= {
            "risk_weight": weights.risk_weight,
            "rwa": rwa,
            "capital": rwa / RWA_PER_CAPITAL,
            "expected_loss": expected_loss,
        }
        by_class = sum_by(weights.classes, ead=ead, rwa=rwa, expected_loss=expected_loss)
        by_grade = sum_by(self.grades.codes(chunk), ead=ead, rwa=rwa, expected_loss=expected_loss)
        return columns, _CapitalSummary(by_class, by_grade, counts)

    def _pds(self, chunk: Chunk) -> Floats:
        """Read the PDs. A loan that is flagged as in default has a PD of 1, so its cell may be blank."""
        is_performing = ~self.irb.flagged(chunk, "defaulted")
        pds = np.ones(len(chunk))
        pds[is_performing] = self.pd.values(chunk.filter(is_performing))
        return pds
