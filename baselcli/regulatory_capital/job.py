"""`capital`: each loan's IRB risk weight, risk-weighted assets (RWA), capital and expected loss, with their totals."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from baselcli.book import LoanFigure
from baselcli.formulas.arrays import Floats
from baselcli.formulas.irb import ASSET_CLASS_NAMES
from baselcli.formulas.irb_parameters import RWA_PER_CAPITAL
from baselcli.model import AuditedRows, CreditLine
from baselcli.notices import NoticeLog
from baselcli.regulatory_capital.irb.calculator import IrbCalculator
from baselcli.regulatory_capital.irb.notices import irb_notices
from baselcli.regulatory_capital.result import FLOOR_LABELS, CapitalResult, CapitalTotals
from baselcli.regulatory_capital.spec import CapitalSpec
from baselcli.tables import Chunk, GroupTotals, Needs, Segments, Sink, Table, sum_by, write_with_added_columns

_REGULATORY_COLUMNS = {"pd": ("grade_pd", "the PD of the grade"), "lgd": ("downturn_lgd", "a downturn LGD")}
"""For --pd and --lgd, the column of `score` that capital calls for, and what that column holds."""


def capital(table: Table, spec: CapitalSpec, sink: Sink) -> CapitalResult:
    """Write the loans with their capital to the sink, and return the totals."""
    task = _CapitalTask.of(table, spec)
    _warn_of_unused_regulatory_columns(table, spec)
    summary = write_with_added_columns(table, sink, task, task.needs, spec.keep, "Weighing")

    total = CapitalTotals.of("all", summary.by_class.overall)
    notices = NoticeLog(irb_notices(summary.counts))
    if not total.n:
        notices.warn("empty_table", f"{table.name} has no rows.")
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
        classes=[CapitalTotals.of(ASSET_CLASS_NAMES[code], totals) for code, totals in summary.by_class.items()],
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
        irb = IrbCalculator.of(table, spec)
        grades = Segments.of(table, spec.grade or table.find("grade"), "--grade")
        pd = LoanFigure.of_text(table, spec.pd, "--pd", high=1)
        lgd = LoanFigure.of_text(table, spec.lgd, "--lgd", high=1)
        ead_column = _find_ead_column(table, spec)
        return cls(irb, grades, pd, lgd, ead_column, _find_credit_line(table, spec, ead_column))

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


def _warn_of_unused_regulatory_columns(table: Table, spec: CapitalSpec) -> None:
    """Warn if the default column of the PD or the LGD is used although the table has one that suits capital better."""
    for option, (column, meaning) in _REGULATORY_COLUMNS.items():
        if table.find(column) and option not in spec.model_fields_set:
            table.runtime.notices.warn(
                "regulatory_estimate_not_used",
                f"predicted_{option} is used, but capital calls for {meaning}. Pass --{option} {column}.",
            )


def _find_ead_column(table: Table, spec: CapitalSpec) -> str:
    """Return the column of the EAD. If the user named none, warn when it is not the model's most prudent estimate."""
    if "ead" in spec.model_fields_set:
        return table.column(spec.ead, "--ead")
    column = table.find("ead") or table.find("predicted_ead") or table.column("ead", "--ead")
    modelled = table.find("downturn_ead") or table.find("predicted_ead")
    if modelled not in (None, column):
        table.runtime.notices.warn(
            "regulatory_estimate_not_used",
            f"{column} is used, but capital calls for the model's {modelled}. Pass --ead {modelled}.",
        )
    return column


def _find_credit_line(table: Table, spec: CapitalSpec, ead_column: str) -> CreditLine | None:
    """Return the columns for the EAD floor. It applies to a model's estimate, and to any other exposure on request."""
    if spec.drawn or spec.limit or spec.standardised_ccf:
        return CreditLine.of(table, spec.drawn, spec.limit)
    is_modelled = ead_column in (table.find("predicted_ead"), table.find("downturn_ead"))
    if not is_modelled or spec.no_floors:
        return None
    if table.find("limit") and (table.find("drawn") or table.find("balance")):
        return CreditLine.of(table, None, None)
    if spec.regime == "basel3":
        table.runtime.notices.warn(
            "ead_floor_not_applied", f"The EAD floor is not applied to {ead_column}. Pass --drawn COL and --limit COL."
        )
    return None
