"""Reading what decides a loan's stage: its delinquency, its rise in PD, and whether it is POCI or on a watchlist.

The rules themselves are in `formulas.staging`. SICR is a significant increase in credit risk, and a POCI loan was
purchased or originated credit-impaired.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from baselcli.allowance.spec import EclSpec, StagingSpec
from baselcli.book import DAYS_IN_MONTH, LoanFigure
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.ecl import ExpectedLosses
from baselcli.formulas.staging import StageReason, has_sicr, has_sicr_by_ratio, ifrs9_stage, stage_reasons
from baselcli.model import AuditedRows
from baselcli.notices import warning
from baselcli.sample import DefaultFlag
from baselcli.tables import Chunk, Condition, Needs, Table

BLANK_TRIGGER = warning("blank_staging_trigger", "with a blank, which triggers no stage")


class Delinquency(NamedTuple):
    """How far behind each loan of a chunk is."""

    days_past_due: Floats
    is_flagged: Mask
    """Whether the column of --defaulted flags the loan."""
    in_default: Mask
    """Whether the loan is in default, by its flag or by its days past due."""


@dataclass(frozen=True)
class StagingRules:
    """The staging options, with the columns of the book that they name."""

    spec: StagingSpec
    is_cecl: bool
    dpd: LoanFigure
    defaulted: DefaultFlag | None
    pd_ratio: LoanFigure | None
    origination_pd: LoanFigure | None
    watchlist: Condition | None
    initial_ecl: LoanFigure | None

    @classmethod
    def of(cls, table: Table, spec: EclSpec) -> Self:
        """Find the columns that the options name, or that have the default names."""
        flag_column = spec.defaulted or table.find("defaulted")
        origination_column = spec.origination_pd or spec.origination_pd_12m
        ratio_column = None
        if not (origination_column or spec.cecl):
            ratio_column = spec.pd_ratio or table.find("pd_ratio")
            if not (ratio_column or spec.simplified):
                table.runtime.notices.note(
                    "sicr_not_tested",
                    "No rise in PD is tested for stage 2, as the book has no pd_ratio. "
                    "Pass --pd-ratio or --origination-pd.",
                )
        origination_pd = None
        if origination_column:
            origination_pd = LoanFigure.of(table, origination_column, "--origination-pd", high=1, is_rate=True)
        return cls(
            spec=spec.part(StagingSpec),
            is_cecl=spec.cecl,
            dpd=LoanFigure.of(table, spec.dpd, "--dpd", low=-np.inf),
            defaulted=DefaultFlag.of(table, flag_column, None, "--defaulted") if flag_column else None,
            pd_ratio=LoanFigure.of(table, ratio_column, "--pd-ratio") if ratio_column else None,
            origination_pd=origination_pd,
            watchlist=Condition.on(table, spec.watch_when, "--watch-when") if spec.watch_when else None,
            initial_ecl=LoanFigure.of(table, spec.initial_ecl, "--initial-ecl") if spec.initial_ecl else None,
        )

    @property
    def needs(self) -> Needs:
        figures = (self.dpd, self.pd_ratio, self.origination_pd, self.initial_ecl)
        needs = Needs([figure.column for figure in figures if figure])
        if self.defaulted:
            needs += self.defaulted.needs
        if self.watchlist:
            needs += self.watchlist.needs
        return needs

    @property
    def reason_labels(self) -> list[str]:
        """The words that the output has for each `StageReason`, in the order of their numbers."""
        labels = {
            StageReason.DEFAULTED: "in default",
            StageReason.DEFAULT_DAYS: f"{self.spec.default_days:g} days or more past due",
            StageReason.POCI: "impaired from the start",
            StageReason.BACKSTOP: f"over {self.spec.backstop_days:g} days past due",
            StageReason.SICR: f"PD over {self.spec.ratio_limit:g} times the first",
            StageReason.WATCHLIST: "watched",
            StageReason.SIMPLIFIED: "lifetime loss for all",
            StageReason.LOW_RISK: "low risk",
            StageReason.NO_SICR: "no significant increase",
        }
        return [labels[reason] for reason in StageReason]

    def delinquency(self, chunk: Chunk) -> Delinquency:
        """Read the days past due and the default flag. Only a flagged loan may have a blank for its days."""
        is_flagged = self.defaulted.values(chunk) == 1 if self.defaulted else np.zeros(len(chunk), bool)
        self.dpd.values(chunk.filter(~is_flagged))  # This refuses a blank.
        days_in_unit = DAYS_IN_MONTH if self.spec.dpd_unit == "months" else 1
        days = self.dpd.values(chunk, blank=0) * days_in_unit
        in_default = ifrs9_stage(days, defaulted=is_flagged, default_days=self.spec.default_days) == 3
        return Delinquency(days, is_flagged, in_default)

    def initial_ecls(self, chunk: Chunk) -> Floats:
        """Return the lifetime ECL that each POCI loan had at first, and NaN for the other loans."""
        if self.initial_ecl is None:
            return np.full(len(chunk), np.nan)
        return self.initial_ecl.values(chunk, blank=np.nan)

    def reasons(self, rows: AuditedRows, delinquency: Delinquency, is_poci: Mask, weighted: ExpectedLosses) -> Integers:
        """Return each loan's `StageReason`. `weighted` has its PDs, weighted over the scenarios.

        Under CECL every loan carries its lifetime loss, so there is no backstop.
        """
        if self.defaulted:
            rows.count(self.defaulted.column, BLANK_TRIGGER, np.isnan(self.defaulted.values(rows.chunk)))
        return stage_reasons(
            delinquency.days_past_due,
            sicr=self._has_sicr(rows, delinquency, weighted),
            defaulted=delinquency.is_flagged,
            poci=is_poci,
            watchlist=self.watchlist.test(rows.chunk)[0] if self.watchlist else False,
            low_risk=weighted.pd_12m < self.spec.low_risk,
            simplified=self.is_cecl or self.spec.simplified,
            backstop_days=np.inf if self.is_cecl else self.spec.backstop_days,
            default_days=self.spec.default_days,
        )

    def _has_sicr(self, rows: AuditedRows, delinquency: Delinquency, weighted: ExpectedLosses) -> Mask | bool:
        """Test the rise in PD since origination, by the column of its ratio or by that of the origination PD."""
        trigger = self.pd_ratio or self.origination_pd
        if trigger is None:
            return False
        values = trigger.values(rows.chunk, blank=np.nan)
        rows.count(str(trigger.column), BLANK_TRIGGER, np.isnan(values) & ~delinquency.in_default)
        if self.pd_ratio:
            return has_sicr_by_ratio(values, ratio_limit=self.spec.ratio_limit)
        pd = weighted.pd_12m if self.spec.origination_pd_12m else weighted.pd_lifetime
        return has_sicr(pd, values, ratio_limit=self.spec.ratio_limit, min_increase=self.spec.min_increase)
