"""Drawing a portfolio's defaults in a factor model, at a cost that grows with the defaults and not with the loans.

Loans of one factor with nearly the same PD and correlation form a pool. In a scenario, the gaps between candidates in a
pool are geometric at the pool's highest conditional PD, and a candidate defaults with its own PD over that highest one.
This thinning is exact: each loan defaults independently, with its own conditional PD.

Where an obligor has several facilities, it is the obligor that is pooled and drawn. Its facilities share the one draw,
and each defaults if its own conditional PD is above that: together if their PDs are equal, the riskier first if not.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Array, Floats, Integers

LgdMode = Literal["fixed", "beta", "frye-jacobs"]
_POOL_WIDTH = 0.04
_BATCH_DEFAULTS = 60_000
_CERTAIN = 1e6


class Loans(NamedTuple):
    """`rho` is the asset correlation. Segments and factors are numbered from 0, and obligors by their names' order.
    `watched` numbers the obligors whose own losses are wanted, and is -1 for the rest."""

    pd: Floats
    lgd: Floats
    ead: Floats
    rho: Floats
    segment: Integers
    factor: Integers
    obligor: Integers | None = None
    watched: Integers | None = None


@dataclass(frozen=True)
class Dependence:
    """`factor_root` is the root of the factors' correlations, and `df` that of a t copula."""

    factor_root: Floats
    df: float | None
    lgd_mode: LgdMode
    lgd_precision: float

    def draw(self, scenarios: int, rng: np.random.Generator) -> "Scenarios":
        factors = rng.standard_normal((scenarios, len(self.factor_root))) @ self.factor_root
        scales = np.ones(scenarios) if self.df is None else np.sqrt(rng.chisquare(self.df, scenarios) / self.df)
        return Scenarios(factors, scales)


class Scenarios(NamedTuple):
    """What all loans share: the (scenarios, factors) draws, and the t copula's scale in each."""

    factors: Floats
    scales: Floats


def _greatest_of_obligor(values: Array, obligor: Integers) -> Floats:
    greatest = np.full(obligor.max() + 1, -np.inf)
    np.maximum.at(greatest, obligor, values)
    return greatest[obligor]


@dataclass(frozen=True)
class Book:
    """Loans in pool order. Given the factor Y and the t copula's scale s, a loan's PD is `N(level·s − loading·Y)`.

    `starts` are the pools' first obligors. `first_loans` holds each obligor's first loan and then the number of loans;
    without it, each loan is an obligor.
    """

    level: Floats
    loading: Floats
    ead: Floats
    lgd: Floats
    fixed_loss: Floats
    lgd_risk: Floats
    """Frye and Jacobs' k."""
    segment: Integers
    segments: int
    watched: Integers | None
    names_watched: int
    starts: Integers
    first_loans: Integers | None
    factor: Integers
    dependence: Dependence
    batch: int

    @classmethod
    def of(cls, loans: Loans, segments: int, names_watched: int, dependence: Dependence) -> "Book":
        """Loans are sorted by value, so row order cannot matter."""
        pool_keys = [
            np.floor(np.clip(special.ndtri(loans.pd), -5, 5) / _POOL_WIDTH),
            np.floor(np.sqrt(loans.rho / (1 - loans.rho)) / _POOL_WIDTH),
            loans.pd == 1,
            loans.factor,
        ]
        by_value, first_loans = [loans.segment, loans.pd, loans.lgd, loans.ead, loans.rho], None
        if loans.obligor is None:
            order = np.lexsort([*by_value, *pool_keys])
            leaders = order
        else:
            pool_keys = [_greatest_of_obligor(key, loans.obligor) for key in pool_keys]
            order = np.lexsort([*by_value, loans.obligor, *pool_keys])
            first_loans = np.flatnonzero(np.diff(loans.obligor[order], prepend=-1, append=-1))
            leaders = order[first_loans[:-1]]
        starts = np.append(0, np.flatnonzero(np.diff(np.stack(pool_keys)[:, leaders]).any(axis=0)) + 1)
        pd, lgd, ead, rho = loans.pd[order], loans.lgd[order], loans.ead[order], loans.rho[order]
        threshold = special.ndtri(pd) if dependence.df is None else special.stdtrit(dependence.df, pd)
        threshold[pd == 0], threshold[pd == 1] = -_CERTAIN, _CERTAIN
        spread = np.sqrt(1 - rho)
        return cls(
            level=threshold / spread,
            loading=np.sqrt(rho) / spread,
            ead=ead,
            lgd=lgd,
            fixed_loss=ead * lgd,
            lgd_risk=(threshold - np.clip(special.ndtri(pd * lgd), -_CERTAIN, _CERTAIN)) / spread,
            segment=loans.segment[order],
            segments=segments,
            watched=None if loans.watched is None else loans.watched[order],
            names_watched=names_watched,
            starts=starts,
            first_loans=first_loans,
            factor=loans.factor[leaders][starts],
            dependence=dependence,
            batch=max(1, int(_BATCH_DEFAULTS / (pd.sum() + len(starts)))),
        )

    def losses(self, scenarios: Scenarios, rng: np.random.Generator) -> Floats:
        """(scenarios, segments and then watched obligors)."""
        factors, scales = scenarios
        starts = self.starts if self.first_loans is None else self.first_loans[self.starts]
        bounds = [
            (np.minimum.reduceat(each, starts), np.maximum.reduceat(each, starts))
            for each in (self.level, self.loading)
        ]
        batches = (slice(at, at + self.batch) for at in range(0, len(scales), self.batch))
        return np.concatenate([self._batch(factors[cut][:, self.factor], scales[cut], bounds, rng) for cut in batches])

    def _batch(
        self, y: Floats, scales: Floats, bounds: list[tuple[Floats, Floats]], rng: np.random.Generator
    ) -> Floats:
        """`y` is (scenarios, pools); a cell is one of its entries."""
        (low_level, high_level), (low_loading, high_loading) = bounds
        ends = low_loading * y, high_loading * y
        highest = special.ndtr(high_level * scales[:, None] - np.minimum(*ends)).ravel()
        lowest = special.ndtr(low_level * scales[:, None] - np.maximum(*ends)).ravel()
        cells, loans = self._candidates(highest, len(scales), rng)
        draws = rng.random(len(cells)) * highest.take(cells)
        if self.first_loans is not None:
            first, sizes = self.first_loans[loans], self.first_loans[loans + 1] - self.first_loans[loans]
            loans = np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
            cells, draws = np.repeat(cells, sizes), np.repeat(draws, sizes)
        scenario = cells // len(self.starts)

        def conditional_level(chosen: Integers | slice) -> Floats:
            return (
                self.level[loans[chosen]] * scales[scenario[chosen]]
                - self.loading[loans[chosen]] * y.ravel()[cells[chosen]]
            )

        # Most candidates lie below even the pool's lowest PD, and need no look at their own.
        doubtful = np.flatnonzero(draws >= lowest.take(cells))
        amounts = self.fixed_loss.take(loans)
        if self.dependence.lgd_mode == "beta":
            mean, precision = np.clip(self.lgd[loans], 1e-12, 1 - 1e-12), self.dependence.lgd_precision
            amounts = self.ead[loans] * rng.beta(mean * precision, (1 - mean) * precision)
        elif self.dependence.lgd_mode == "frye-jacobs":
            z = conditional_level(slice(None))
            amounts = self.ead[loans] * special.ndtr(z - self.lgd_risk[loans]) / np.maximum(special.ndtr(z), 1e-300)
        amounts[doubtful[draws[doubtful] >= special.ndtr(conditional_level(doubtful))]] = 0
        slots = scenario if self.segments == 1 else scenario * self.segments + self.segment.take(loans)
        losses = np.bincount(slots, amounts, len(scales) * self.segments).reshape(-1, self.segments)
        if self.watched is None:
            return losses.astype(float, copy=False)
        names, places = self.names_watched, self.watched.take(loans)
        own = np.bincount((scenario * names + places)[places >= 0], amounts[places >= 0], len(scales) * names)
        return np.hstack([losses, own.reshape(-1, names)]).astype(float, copy=False)

    def _candidates(self, chance: Floats, scenarios: int, rng: np.random.Generator) -> tuple[Integers, Integers]:
        """The cell and the obligor of each success, when every obligor of a cell succeeds with the cell's `chance`."""
        cells = np.flatnonzero(chance > 1e-300)
        obligors = len(self.ead) if self.first_loans is None else len(self.first_loans) - 1
        position, end = (
            np.tile(each, scenarios)[cells] for each in (self.starts, np.append(self.starts[1:], obligors))
        )
        with np.errstate(divide="ignore"):
            mean_gap = -1 / np.log1p(-chance)
        found = [(cells[:0], cells[:0])]
        while len(cells):
            expected = (end - position) * chance[cells]
            counts = (expected + np.sqrt(expected) + 1.5).astype(np.intp)
            owners, last = np.repeat(np.arange(len(cells)), counts), np.cumsum(counts) - 1
            gaps = np.minimum(rng.standard_exponential(len(owners)) * mean_gap[cells].take(owners), obligors)
            reached = np.cumsum(gaps.astype(np.intp) + 1)
            reached += (position - 1 - np.append(0, reached[last[:-1]])).take(owners)
            inside = reached < end.take(owners)
            found.append((cells.take(owners[inside]), reached[inside]))
            unfinished = reached[last] + 1 < end
            cells, position, end = cells[unfinished], reached[last][unfinished] + 1, end[unfinished]
        return np.concatenate([each for each, _ in found]), np.concatenate([each for _, each in found])
