"""The mean, spread and median of the realised factors, in each band of utilisation."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.formulas import conversion
from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import Tally
from baselcli.results import figure
from baselcli.tables import Totals, sum_all


class _Distribution(NamedTuple):
    """The values of one factor, over the defaults for which it is defined. It adds up over chunks."""

    n: int
    total: float
    sum_of_squares: float
    tally: Tally

    @classmethod
    def of(cls, factors: Floats) -> "_Distribution":
        defined = factors[~np.isnan(factors)]
        return cls(len(defined), float(defined.sum()), float(defined @ defined), Tally.of_counts(defined))

    @property
    def mean(self) -> float | None:
        return self.total / self.n if self.n else None

    @property
    def standard_deviation(self) -> float | None:
        if self.n < 2:
            return None
        return math.sqrt(max(self.sum_of_squares - self.total**2 / self.n, 0) / (self.n - 1))

    @property
    def median(self) -> float | None:
        """The median is exact up to the tally's number of distinct values, and to its leading digits beyond that."""
        if not self.n:
            return None
        middle_ranks = np.array([(self.n - 1) // 2, self.n // 2]) + 0.5
        return float(self.tally.quantiles(middle_ranks / self.n).mean())


class FactorSums(NamedTuple):
    """The amounts and the realised factors of some defaults. They add up over chunks and over bands."""

    amounts: Totals
    """The sums of `drawn` and `ead`, and of `drawdown` and `undrawn` over the accounts that have something undrawn."""
    ccf: _Distribution
    limit_factor: _Distribution

    @classmethod
    def of(cls, ead: Floats, drawn: Floats, limit: Floats) -> "FactorSums":
        has_undrawn = limit > drawn
        amounts = sum_all(
            len(ead), drawn=drawn, ead=ead, drawdown=(ead - drawn)[has_undrawn], undrawn=(limit - drawn)[has_undrawn]
        )
        return cls(
            amounts=amounts,
            ccf=_Distribution.of(conversion.conversion_factor(ead, drawn, limit)),
            limit_factor=_Distribution.of(conversion.limit_factor(ead, limit)),
        )


def sums_by_utilisation(ead: Floats, drawn: Floats, limit: Floats) -> list[FactorSums]:
    """Return the sums of each band of utilisation, in the order of `conversion.BAND_NAMES`."""
    bands = conversion.utilisation_bands(drawn, limit)
    sums = []
    for band in range(len(conversion.BAND_NAMES)):
        in_band = bands == band
        sums.append(FactorSums.of(ead[in_band], drawn[in_band], limit[in_band]))
    return sums


@dataclass(frozen=True)
class RealisedFactors:
    """The realised factors of one band of utilisation, or of all defaults."""

    utilisation: str = figure("Utilisation", "text", "The band of the drawn amount over the limit, or `all`.")
    n: int = figure("Defaults", "count", "The number of defaults in the band.")
    mean_ccf: float | None = figure("Mean CCF", "fixed", "The mean of (EAD − drawn) / (limit − drawn).")
    sd_ccf: float | None = figure("Its SD", "fixed", "The standard deviation of the realised CCF.")
    median_ccf: float | None = figure("Median", "fixed", "The median of the realised CCF.")
    weighted_ccf: float | None = figure("By amount", "fixed", "The total drawdown over the total undrawn amount.")
    mean_limit_factor: float | None = figure("Limit factor", "fixed", "The mean of EAD / limit.")
    sd_limit_factor: float | None = figure("Its SD", "fixed", "The standard deviation of the limit factor.")

    @classmethod
    def of(cls, band: str, sums: FactorSums) -> "RealisedFactors":
        amounts = sums.amounts
        return cls(
            utilisation=band,
            n=int(amounts.n),
            mean_ccf=sums.ccf.mean,
            sd_ccf=sums.ccf.standard_deviation,
            median_ccf=sums.ccf.median,
            weighted_ccf=amounts.drawdown / amounts.undrawn if amounts.undrawn else None,
            mean_limit_factor=sums.limit_factor.mean,
            sd_limit_factor=sums.limit_factor.standard_deviation,
        )
