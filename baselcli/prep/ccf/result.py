"""What `prep ccf` found, and how it is shown."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from baselcli.formulas import conversion
from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import Tally
from baselcli.results import Block, Chart, Facts, Grid, Result, Series, grid_of
from baselcli.tables import add_up

_LEFT_OUT = {
    "already_in_default": "In default from the account's first row",
    "before_history": "Reference month before the file starts",
    "without_amounts": "No drawn amount or no limit",
    "not_at_horizon": "Young, or reference month missing",
}
_RULES = {
    "younger_than_horizon": ("Opened or cured within the horizon", "first performing month"),
    "reference_month_missing": ("Reference month missing", "last month before it"),
    "repeat_defaults": ("Repeat default", "a row of its own"),
    "late_at_reference": ("Already 30 days late", "kept; let arrears be a driver"),
    "amount_from_another_month": ("Blank balance or limit", "last one before it"),
    "credit_balances": ("Credit balance", "counts as 0"),
    "written_off": ("Written off to 0 at default", "balance of the month before"),
    "repaid_at_default": ("Repaid to 0 at default", "exposure of 0"),
    "limit_raised": ("Limit raised before default", "limit of the reference month"),
    "limit_cut": ("Limit cut before default", "limit of the reference month"),
    "no_undrawn": ("Nothing undrawn", "ccf is blank"),
}


class CcfCounts(NamedTuple):
    """They add up over buckets. The four after `defaults` are left out; the others are among those that are kept."""

    defaults: int
    already_in_default: int
    before_history: int
    without_amounts: int
    not_at_horizon: int
    younger_than_horizon: int
    reference_month_missing: int
    repeat_defaults: int
    late_at_reference: int
    amount_from_another_month: int
    credit_balances: int
    written_off: int
    repaid_at_default: int
    limit_raised: int
    limit_cut: int
    no_undrawn: int

    @property
    def kept(self) -> int:
        return self.defaults - sum(getattr(self, reason) for reason in _LEFT_OUT)


class _Values(NamedTuple):
    """Of a factor, where it is defined."""

    n: int
    total: float
    squares: float
    tally: Tally

    @classmethod
    def of(cls, values: Floats) -> "_Values":
        known = values[~np.isnan(values)]
        return cls(len(known), float(known.sum()), float(known @ known), Tally.of_counts(known))

    @property
    def mean(self) -> float | None:
        return self.total / self.n if self.n else None

    @property
    def sd(self) -> float | None:
        return math.sqrt(max(self.squares - self.total**2 / self.n, 0) / (self.n - 1)) if self.n > 1 else None

    @property
    def median(self) -> float | None:
        """Exact up to the tally's number of distinct values, and to its leading digits beyond."""
        middle_ranks = np.array([(self.n - 1) // 2, self.n // 2]) + 0.5
        return float(self.tally.quantiles(middle_ranks / self.n).mean()) if self.n else None


class FactorSums(NamedTuple):
    """`drawdown` and `undrawn` are over the accounts that have something undrawn."""

    n: int
    drawn: float
    ead: float
    drawdown: float
    undrawn: float
    ccf: _Values
    limit_factor: _Values

    @classmethod
    def of(cls, ead: Floats, drawn: Floats, limit: Floats) -> "FactorSums":
        has_room = limit > drawn
        return cls(
            n=len(ead),
            drawn=float(drawn.sum()),
            ead=float(ead.sum()),
            drawdown=float((ead - drawn)[has_room].sum()),
            undrawn=float((limit - drawn)[has_room].sum()),
            ccf=_Values.of(conversion.conversion_factor(ead, drawn, limit)),
            limit_factor=_Values.of(conversion.limit_factor(ead, limit)),
        )

    @classmethod
    def by_band(cls, ead: Floats, drawn: Floats, limit: Floats) -> list["FactorSums"]:
        bands = conversion.utilisation_bands(drawn, limit)
        masks = (bands == band for band in range(len(conversion.BAND_NAMES)))
        return [cls.of(ead[mask], drawn[mask], limit[mask]) for mask in masks]


@dataclass(frozen=True)
class Factors:
    """`weighted_ccf` is the total drawdown over the total undrawn amount."""

    utilisation: str
    n: int
    mean_ccf: float | None
    sd_ccf: float | None
    median_ccf: float | None
    weighted_ccf: float | None
    mean_limit_factor: float | None
    sd_limit_factor: float | None

    @classmethod
    def of(cls, name: str, sums: FactorSums) -> "Factors":
        return cls(
            utilisation=name,
            n=sums.n,
            mean_ccf=sums.ccf.mean,
            sd_ccf=sums.ccf.sd,
            median_ccf=sums.ccf.median,
            weighted_ccf=sums.drawdown / sums.undrawn if sums.undrawn else None,
            mean_limit_factor=sums.limit_factor.mean,
            sd_limit_factor=sums.limit_factor.sd,
        )


@dataclass(frozen=True, kw_only=True)
class CcfResult(Result):
    n: int
    horizon: int
    total_drawn: float
    total_ead: float
    left_out: dict[str, int]
    cases: dict[str, int]
    overall: Factors
    by_utilisation: list[Factors]

    @classmethod
    def of(cls, counts: CcfCounts, by_band: list[FactorSums], horizon: int) -> "CcfResult":
        total: FactorSums = reduce(add_up, by_band)
        return cls(
            n=total.n,
            horizon=horizon,
            total_drawn=total.drawn,
            total_ead=total.ead,
            left_out={reason: getattr(counts, reason) for reason in _LEFT_OUT},
            cases={case: getattr(counts, case) for case in _RULES},
            overall=Factors.of("all", total),
            by_utilisation=[Factors.of(*each) for each in zip(conversion.BAND_NAMES, by_band, strict=True)],
        )

    def describe(self) -> list[Block]:
        summary = Facts(
            "Defaults",
            [
                ("Defaults kept", self.n, "count"),
                (
                    f"Drawn {self.horizon} months before" if self.horizon > 1 else "Drawn before",
                    self.total_drawn,
                    "money",
                ),
                ("Exposure at default", self.total_ead, "money"),
            ],
        )
        return [self._rules(), self._factors(), summary, *self._charts()]

    def _rules(self) -> Grid:
        rows = [(_LEFT_OUT[reason], count, "left out") for reason, count in self.left_out.items() if count]
        rows += [(name, self.cases[case], rule) for case, (name, rule) in _RULES.items() if self.cases[case]]
        return Grid("Cases with a rule", [("Case", "text"), ("Defaults", "count"), ("Rule", "text")], rows)

    def _factors(self) -> Grid:
        return grid_of(
            "Realised factors by utilisation in the reference month",
            [each for each in (*self.by_utilisation, self.overall) if each.n],
            {
                "utilisation": ("Utilisation", "text"),
                "n": ("Defaults", "count"),
                "mean_ccf": ("Mean CCF", "fixed"),
                "sd_ccf": ("Its SD", "fixed"),
                "median_ccf": ("Median", "fixed"),
                "weighted_ccf": ("By amount", "fixed"),
                "mean_limit_factor": ("Limit factor", "fixed"),
                "sd_limit_factor": ("Its SD", "fixed"),
            },
            "Where little is undrawn the CCF is unstable, and the limit factor is not. `fit-ead` can switch there.",
        )

    def _charts(self) -> list[Chart]:
        bands = [each for each in self.by_utilisation if each.sd_ccf and each.sd_limit_factor]
        names = [each.utilisation for each in bands]
        series = [
            Series("Conversion factor", names, [each.sd_ccf or 0 for each in bands]),
            Series("Limit factor", names, [each.sd_limit_factor or 0 for each in bands]),
        ]
        chart = Chart("Spread of the realised factors", "Utilisation", "Standard deviation", series, log_y=True)
        return [chart] if bands else []
