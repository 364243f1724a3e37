"""Each loan's stage, and the reason for it. A loan is staged once, on its PD over all the scenarios."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from baselcli.allowance.spec import EclSpec, StagingSpec
from baselcli.book import DAYS_IN_MONTH, LoanFigure
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.model import Rows
from baselcli.notices import warning
from baselcli.sample import DefaultFlag
from baselcli.tables import Chunk, Condition, Needs, Table

NO_TRIGGER = warning("blank_staging_trigger", "with a blank, which triggers no stage")
_TIE = 1e-9
"""A PD that has exactly doubled must not pass the limit by rounding."""


class Reason(IntEnum):
    """The first that holds is the loan's."""

    DEFAULTED = 0
    DEFAULT_DAYS = 1
    IMPAIRED_FROM_THE_START = 2
    BACKSTOP = 3
    PD_INCREASE = 4
    WATCH = 5
    LIFETIME_FOR_ALL = 6
    LOW_RISK = 7
    NO_INCREASE = 8


STAGES = np.array([3, 3, 2, 2, 2, 2, 2, 1, 1], np.int8)
"""By reason."""


@dataclass(frozen=True)
class Staging:
    spec: StagingSpec
    is_cecl: bool
    dpd: LoanFigure
    defaulted: DefaultFlag | None
    ratio: LoanFigure | None
    origination_pd: LoanFigure | None
    watch: Condition | None
    initial_ecl: LoanFigure | None

    @classmethod
    def of(cls, table: Table, spec: EclSpec) -> "Staging":
        defaulted, first = spec.defaulted or table.find("defaulted"), spec.origination_pd or spec.origination_pd_12m
        ratio = None if first or spec.cecl else spec.pd_ratio or table.find("pd_ratio")
        if not (ratio or first or spec.cecl or spec.simplified):
            table.runtime.note(
                "No rise in PD is tested for stage 2, as the book has no pd_ratio. Pass --pd-ratio or --origination-pd."
            )
        return cls(
            spec=spec.part(StagingSpec),
            is_cecl=spec.cecl,
            dpd=LoanFigure.of(table, spec.dpd, "--dpd", low=-np.inf),
            defaulted=DefaultFlag.of(table, defaulted, None, "--defaulted") if defaulted else None,
            ratio=LoanFigure.of(table, ratio, "--pd-ratio") if ratio else None,
            origination_pd=LoanFigure.of(table, first, "--origination-pd", high=1, is_rate=True) if first else None,
            watch=Condition.on(table, spec.watch_when, "--watch-when") if spec.watch_when else None,
            initial_ecl=LoanFigure.of(table, spec.initial_ecl, "--initial-ecl") if spec.initial_ecl else None,
        )

    @property
    def needs(self) -> Needs:
        needs = Needs([each.column for each in (self.dpd, self.ratio, self.origination_pd, self.initial_ecl) if each])
        return sum((each.needs for each in (self.defaulted, self.watch) if each), needs)

    @property
    def words(self) -> list[str]:
        """By reason."""
        spec = self.spec
        return [
            "in default",
            f"{spec.default_days:g} days or more past due",
            "impaired from the start",
            f"over {spec.backstop_days:g} days past due",
            f"PD over {spec.ratio_limit:g} times the first",
            "watched",
            "lifetime loss for all",
            "low risk",
            "no significant increase",
        ]

    def _flagged(self, chunk: Chunk) -> Mask:
        return self.defaulted.values(chunk) == 1 if self.defaulted else np.zeros(len(chunk), bool)

    def days_past_due(self, chunk: Chunk) -> Floats:
        """They may be blank for a loan that is flagged as in default."""
        self.dpd.values(chunk.filter(~self._flagged(chunk)))
        return self.dpd.values(chunk, blank=0) * (DAYS_IN_MONTH if self.spec.dpd_unit == "months" else 1)

    def in_default(self, chunk: Chunk) -> Mask:
        return self._flagged(chunk) | (self.days_past_due(chunk) >= self.spec.default_days)

    def initial_losses(self, chunk: Chunk) -> Floats:
        """NaN but for loans that were bought or originated impaired."""
        return self.initial_ecl.values(chunk, blank=np.nan) if self.initial_ecl else np.full(len(chunk), np.nan)

    def _has_risen(self, rows: Rows, is_performing: Mask, pd_12m: Floats, pd_lifetime: Floats) -> Mask:
        figure, spec = self.ratio or self.origination_pd, self.spec
        if figure is None:
            return np.zeros(len(pd_12m), bool)
        values = figure.values(rows.chunk, blank=np.nan)
        rows.count(str(figure.column), NO_TRIGGER, np.isnan(values) & is_performing)
        if self.ratio:
            return values > spec.ratio_limit
        today = pd_12m if spec.origination_pd_12m else pd_lifetime
        return (today > spec.ratio_limit * values * (1 + _TIE)) & (today - values >= spec.min_increase)

    def reasons(self, rows: Rows, pd_12m: Floats, pd_lifetime: Floats) -> Integers:
        chunk, spec, nowhere = rows.chunk, self.spec, np.zeros(len(pd_12m), bool)
        days, flagged = self.days_past_due(chunk), self._flagged(chunk)
        if self.defaulted:
            rows.count(self.defaulted.column, NO_TRIGGER, np.isnan(self.defaulted.values(chunk)))
        has_risen = self._has_risen(rows, ~flagged & (days < spec.default_days), pd_12m, pd_lifetime)
        is_low_risk = pd_12m < spec.low_risk
        holds = {
            Reason.DEFAULTED: flagged,
            Reason.DEFAULT_DAYS: days >= spec.default_days,
            Reason.IMPAIRED_FROM_THE_START: ~np.isnan(self.initial_losses(chunk)),
            Reason.BACKSTOP: nowhere if self.is_cecl else days > spec.backstop_days,
            Reason.PD_INCREASE: has_risen & ~is_low_risk,
            Reason.WATCH: self.watch.test(chunk)[0] if self.watch else nowhere,
            Reason.LIFETIME_FOR_ALL: nowhere | self.is_cecl | spec.simplified,
            Reason.LOW_RISK: has_risen,
        }
        return np.select(list(holds.values()), list(holds), Reason.NO_INCREASE)
