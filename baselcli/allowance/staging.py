"""Reading what decides a loan's stage: its delinquency, its rise in PD, and what the book itself says of it.

The rules themselves are in `formulas.staging`. SICR is a significant increase in credit risk, and a POCI loan was
purchased or originated credit-impaired.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from baselcli.allowance.spec import EclSpec, StagingSpec
from baselcli.book import ArrearsCounts, ArrearsUnit, LoanFigure, arrears_in_days, limit_in_days
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.formulas.staging import StageReason, has_low_risk, has_sicr, has_sicr_by_ratio, stage_reasons
from baselcli.model import AuditedRows
from baselcli.notices import warning
from baselcli.sample import DefaultFlag
from baselcli.specs import flag_name
from baselcli.tables import Chunk, Condition, Needs, Table, level_key, name_key

BLANK_TRIGGER = warning("blank_staging_trigger", "with a blank, which triggers no stage")
NOT_GIVEN = 0
"""The given stage of a loan for which the book states none."""
_POCI = -1
_UNKNOWN = -2
_STAGE_OF_NAME = {f"{prefix}{stage}": stage for stage in (1, 2, 3) for prefix in ("", "s", "stage")} | {"poci": _POCI}


class StagingFacts(NamedTuple):
    """What the book says of each loan of a chunk, before any PD is computed."""

    days_past_due: Floats
    is_flagged: Mask
    """Whether the column of --defaulted flags the loan."""
    given_stage: Integers
    """The stage in the column of --stage, or NOT_GIVEN."""
    initial_ecl: Floats
    """The lifetime ECL that a POCI loan had at first, and NaN for the other loans."""
    in_default: Mask
    """Whether the loan is in default, by its flag, its days past due or its given stage."""


@dataclass(frozen=True)
class StagingRules:
    """The staging options, with the columns of the book that they name."""

    spec: StagingSpec
    is_cecl: bool
    stage_column: str | None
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
        origination_pd = _find_origination_pd(table, spec)
        ratio_column = None if origination_pd or spec.cecl else spec.pd_ratio or table.find("pd_ratio")
        return cls(
            spec=spec.as_spec(StagingSpec),
            is_cecl=spec.cecl,
            stage_column=table.optional_column(spec.stage, "--stage"),
            dpd=_find_arrears(table, spec),
            defaulted=DefaultFlag.of(table, flag_column, None, "--defaulted") if flag_column else None,
            pd_ratio=LoanFigure.of(table, ratio_column, "--pd-ratio") if ratio_column else None,
            origination_pd=origination_pd,
            watchlist=Condition.on(table, spec.watch_when, "--watch-when") if spec.watch_when else None,
            initial_ecl=LoanFigure.of(table, spec.initial_ecl, "--initial-ecl") if spec.initial_ecl else None,
        )

    @property
    def needs(self) -> Needs:
        figures = (self.dpd, self.pd_ratio, self.origination_pd, self.initial_ecl)
        needs = Needs([figure.column for figure in figures if figure], [self.stage_column])
        if self.defaulted:
            needs += self.defaulted.needs
        if self.watchlist:
            needs += self.watchlist.needs
        return needs

    @property
    def tests_sicr(self) -> bool:
        """Whether the book has a column against which to test the rise in PD."""
        return bool(self.pd_ratio or self.origination_pd)

    @property
    def arrears_unit(self) -> ArrearsUnit | None:
        """The unit of --dpd, or None if the user did not state one."""
        return self.spec.dpd_unit if "dpd_unit" in self.spec.model_fields_set else None

    @property
    def default_days(self) -> float:
        return limit_in_days(self.spec.default_days, self.arrears_unit)

    @property
    def backstop_days(self) -> float:
        return limit_in_days(self.spec.backstop_days, self.arrears_unit)

    @property
    def reason_labels(self) -> list[str]:
        """The words that the output has for each `StageReason`, in the order of their numbers."""
        labels = {
            StageReason.DEFAULTED: "in default",
            StageReason.DEFAULT_DAYS: f"{self.default_days:g} days or more past due",
            StageReason.GIVEN_STAGE_3: "stage 3 in the book",
            StageReason.POCI: "impaired from the start",
            StageReason.BACKSTOP: f"over {self.backstop_days:g} days past due",
            StageReason.SICR: f"PD over {self.spec.ratio_limit:g} times the first",
            StageReason.WATCHLIST: "watched",
            StageReason.SIMPLIFIED: "lifetime loss for all",
            StageReason.GIVEN_STAGE_2: "stage 2 in the book",
            StageReason.LOW_RISK: "low risk",
            StageReason.NO_SICR: "no significant increase",
        }
        return [labels[reason] for reason in StageReason]

    def status(self, chunk: Chunk) -> StagingFacts:
        """Read each loan's status. Only a loan that the book marks as in default may have a blank for its arrears."""
        is_flagged = self.defaulted.values(chunk) == 1 if self.defaulted else np.zeros(len(chunk), bool)
        initial_ecl = self.initial_ecl.values(chunk, blank=np.nan) if self.initial_ecl else np.full(len(chunk), np.nan)
        given_stage = self._given_stages(chunk, initial_ecl)
        is_marked = is_flagged | (given_stage == 3)
        self.dpd.values(chunk.filter(~is_marked))  # This refuses a blank.
        days = arrears_in_days(self.dpd.values(chunk, blank=0), self.arrears_unit)
        return StagingFacts(days, is_flagged, given_stage, initial_ecl, is_marked | (days >= self.default_days))

    def _given_stages(self, chunk: Chunk, initial_ecl: Floats) -> Integers:
        if self.stage_column is None:
            return np.full(len(chunk), NOT_GIVEN)
        labels = chunk.labels(self.stage_column)
        stages = labels.lookup(map(_stage_named, labels.values), NOT_GIVEN)
        chunk.refuse(stages == _UNKNOWN, self.stage_column, "but a stage is 1, 2, 3 or POCI. Recode it.")
        problem = "but such a loan needs the loss that was first expected of it. Give that with --initial-ecl."
        chunk.refuse((stages == _POCI) & np.isnan(initial_ecl), self.stage_column, problem)
        return np.where(stages == _POCI, 2, stages)

    def count_arrears(self, status: StagingFacts) -> ArrearsCounts:
        is_marked = status.is_flagged | (status.given_stage == 3)
        return ArrearsCounts.of(status.days_past_due, self.arrears_unit, ignored=is_marked)

    def reasons(self, rows: AuditedRows, status: StagingFacts, yearly_pd: Floats, lifetime_pd: Floats) -> Integers:
        """Return each loan's `StageReason`, from its PDs as weighted over the scenarios.

        Under CECL every loan carries its lifetime loss, so there is no backstop.
        """
        if self.defaulted:
            rows.count(self.defaulted.column, BLANK_TRIGGER, np.isnan(self.defaulted.values(rows.chunk)))
        if self.stage_column:
            rows.count(self.stage_column, BLANK_TRIGGER, status.given_stage == NOT_GIVEN)
        return stage_reasons(
            status.days_past_due,
            sicr=self._has_sicr(rows, status, yearly_pd if self.spec.origination_pd_12m else lifetime_pd),
            defaulted=status.is_flagged,
            poci=~np.isnan(status.initial_ecl),
            watchlist=self._is_watched(rows, status),
            low_risk=has_low_risk(yearly_pd, self.spec.low_risk),
            simplified=self.is_cecl or self.spec.simplified,
            backstop_days=np.inf if self.is_cecl else self.backstop_days,
            default_days=self.default_days,
            given_stage=status.given_stage,
        )

    def _has_sicr(self, rows: AuditedRows, status: StagingFacts, pd: Floats) -> Mask | bool:
        """Test the rise in PD since origination, by the column of its ratio or by that of the origination PD."""
        trigger = self.pd_ratio or self.origination_pd
        if trigger is None:
            return False
        values = trigger.values(rows.chunk, blank=np.nan)
        rows.count(str(trigger.column), BLANK_TRIGGER, np.isnan(values) & ~status.in_default)
        if self.pd_ratio:
            return has_sicr_by_ratio(values, ratio_limit=self.spec.ratio_limit)
        return has_sicr(pd, values, ratio_limit=self.spec.ratio_limit, min_increase=self.spec.min_increase)

    def _is_watched(self, rows: AuditedRows, status: StagingFacts) -> Mask | bool:
        if self.watchlist is None:
            return False
        is_watched, is_unknown = self.watchlist.test(rows.chunk)
        rows.count("--watch-when", BLANK_TRIGGER, is_unknown & ~status.in_default)
        return is_watched


def _find_arrears(table: Table, spec: EclSpec) -> LoanFigure:
    """Find the arrears. A book that has its own stages need not have them."""
    may_be_absent = spec.stage and "dpd" not in spec.model_fields_set
    arrears = 0.0 if may_be_absent and not table.find("dpd") else spec.dpd
    return LoanFigure.of(table, arrears, "--dpd", low=-np.inf)


def _find_origination_pd(table: Table, spec: EclSpec) -> LoanFigure | None:
    key = "origination_pd" if spec.origination_pd else "origination_pd_12m"
    column = spec.origination_pd or spec.origination_pd_12m
    return LoanFigure.of(table, column, flag_name(key), high=1, is_rate=True) if column else None


def _stage_named(label: str) -> int:
    """Return the stage that is written as in `2`, `2.0`, `S2` or `Stage 2`."""
    return _STAGE_OF_NAME.get("".join(name_key(level_key(label))), _UNKNOWN)
