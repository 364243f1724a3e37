"""Drawing a portfolio's defaults in a factor model, at a cost that grows with the defaults and not with the loans.

Loans of one factor with nearly the same PD and correlation form a pool. In a scenario, the gaps between candidates in a
pool are geometric at the pool's highest conditional PD, and a candidate defaults with its own PD over that highest one.
This thinning is exact: each loan defaults independently, with its own conditional PD.

Where an obligor has several facilities, it is the obligor that is pooled and drawn. Its facilities share the one draw,
and each defaults if its own conditional PD is above that: together if their PDs are equal, the riskier first if not.

A cell is one pool in one scenario. Cells are numbered scenario by scenario.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.simulate.loss.factor_model import FactorModel, FactorModelLoans, FactorScenarios

_POOL_WIDTH = 0.04
"""Within a pool, `N⁻¹(PD)` and the factor loading each lie in one band of this width."""
_DEFAULTS_PER_BATCH = 60_000
_CERTAIN = 1e6
"""This stands for the infinite threshold of a PD of 0 or 1."""


class _PoolRanges(NamedTuple):
    """The lowest and the highest threshold and loading in each pool."""

    min_threshold: Floats
    max_threshold: Floats
    min_loading: Floats
    max_loading: Floats

    def conditional_pd_bounds(self, pool_factors: Floats, scales: Floats) -> tuple[Floats, Floats]:
        """Return a lower and an upper bound on the conditional PDs in each cell."""
        shifts = (self.min_loading * pool_factors, self.max_loading * pool_factors)
        lower = special.ndtr(self.min_threshold * scales[:, None] - np.maximum(*shifts))
        upper = special.ndtr(self.max_threshold * scales[:, None] - np.minimum(*shifts))
        return lower.ravel(), upper.ravel()


@dataclass(frozen=True)
class PooledLoans:
    """Loans in the order of their pools.

    Given the factor Y and the t copula's scale s, a loan's conditional PD is `N(threshold·s − loading·Y)`.
    """

    threshold: Floats
    """This is the PD's quantile under the copula's distribution, over `√(1 − ρ)`."""
    loading: Floats
    """This is `√ρ / √(1 − ρ)`."""
    ead: Floats
    lgd: Floats
    loss_at_fixed_lgd: Floats
    lgd_risk_index: Floats
    """This is Frye and Jacobs' k, `(N⁻¹(PD) − N⁻¹(PD × LGD)) / √(1 − ρ)`."""
    segment: Integers
    segment_count: int
    obligor_rank: Integers | None
    ranked_obligor_count: int
    first_obligors: Integers
    """This holds the position of each pool's first obligor."""
    first_loans: Integers | None
    """This holds each obligor's first loan, and then the number of loans. If it is None, each loan is an obligor."""
    pool_factor: Integers
    """This holds the number of each pool's factor."""
    model: FactorModel
    scenarios_per_batch: int

    @classmethod
    def of(
        cls, loans: FactorModelLoans, segment_count: int, ranked_obligor_count: int, model: FactorModel
    ) -> "PooledLoans":
        """Sort the loans into pools, and compute the terms of their conditional PDs."""
        order, first_loans, first_obligors = _sort_into_pools(loans)
        first_loan_of_pool = first_obligors if first_loans is None else first_loans[first_obligors]
        pd = loans.pd[order]
        # A random LGD lies within 0 to 1. So an LGD above 1 becomes a total loss of a larger exposure, and is fixed.
        lgd = np.minimum(loans.lgd[order], 1)
        ead = loans.ead[order] * np.maximum(loans.lgd[order], 1)
        rho = loans.rho[order]

        pd_quantile = special.ndtri(pd) if model.df is None else special.stdtrit(model.df, pd)
        pd_quantile[pd == 0] = -_CERTAIN
        pd_quantile[pd == 1] = _CERTAIN
        loss_rate_quantile = np.clip(special.ndtri(pd * lgd), -_CERTAIN, _CERTAIN)
        idiosyncratic_std = np.sqrt(1 - rho)
        return cls(
            threshold=pd_quantile / idiosyncratic_std,
            loading=np.sqrt(rho) / idiosyncratic_std,
            ead=ead,
            lgd=lgd,
            loss_at_fixed_lgd=ead * lgd,
            lgd_risk_index=(pd_quantile - loss_rate_quantile) / idiosyncratic_std,
            segment=loans.segment[order],
            segment_count=segment_count,
            obligor_rank=None if loans.obligor_rank is None else loans.obligor_rank[order],
            ranked_obligor_count=ranked_obligor_count,
            first_obligors=first_obligors,
            first_loans=first_loans,
            pool_factor=loans.factor[order[first_loan_of_pool]],
            model=model,
            scenarios_per_batch=max(1, int(_DEFAULTS_PER_BATCH / (pd.sum() + len(first_obligors)))),
        )

    def draw_losses(self, scenarios: FactorScenarios, rng: np.random.Generator) -> Floats:
        """Draw the losses, with a row for each scenario and a column for each segment and then each ranked obligor."""
        ranges = self._pool_ranges()
        losses = []
        for start in range(0, len(scenarios.scales), self.scenarios_per_batch):
            batch = slice(start, start + self.scenarios_per_batch)
            pool_factors = scenarios.factors[batch][:, self.pool_factor]
            losses.append(self._draw_batch(pool_factors, scenarios.scales[batch], ranges, rng))
        return np.concatenate(losses)

    def _pool_ranges(self) -> _PoolRanges:
        starts = self.first_obligors if self.first_loans is None else self.first_loans[self.first_obligors]
        return _PoolRanges(
            min_threshold=np.minimum.reduceat(self.threshold, starts),
            max_threshold=np.maximum.reduceat(self.threshold, starts),
            min_loading=np.minimum.reduceat(self.loading, starts),
            max_loading=np.maximum.reduceat(self.loading, starts),
        )

    def _draw_batch(
        self, pool_factors: Floats, scales: Floats, ranges: _PoolRanges, rng: np.random.Generator
    ) -> Floats:
        """Draw the losses of some scenarios. `pool_factors` has the shape (scenarios, pools)."""
        min_pd, max_pd = ranges.conditional_pd_bounds(pool_factors, scales)
        cells, obligors = self._draw_candidates(max_pd, len(scales), rng)
        draws = rng.random(len(cells)) * max_pd.take(cells)
        loans, cells, draws = self._spread_to_facilities(obligors, cells, draws)
        scenario = cells // len(self.first_obligors)

        def conditional_threshold(chosen: Integers | slice) -> Floats:
            """Return `N⁻¹` of the conditional PD of the chosen candidates."""
            chosen_loans = loans[chosen]
            factor = pool_factors.ravel()[cells[chosen]]
            return self.threshold[chosen_loans] * scales[scenario[chosen]] - self.loading[chosen_loans] * factor

        if self.model.lgd_mode == "beta":
            losses = self.ead[loans] * _draw_beta_lgd(self.lgd[loans], self.model.lgd_precision, rng)
        elif self.model.lgd_mode == "frye-jacobs":
            losses = _frye_jacobs_loss(self.ead[loans], conditional_threshold(slice(None)), self.lgd_risk_index[loans])
        else:
            losses = self.loss_at_fixed_lgd.take(loans)

        # Most draws lie below even the pool's lowest PD, so those candidates default without a look at their own.
        undecided = np.flatnonzero(draws >= min_pd.take(cells))
        survives = draws[undecided] >= special.ndtr(conditional_threshold(undecided))
        losses[undecided[survives]] = 0
        return self._sum_losses(losses, loans, scenario, len(scales))

    def _draw_candidates(self, max_pd: Floats, scenarios: int, rng: np.random.Generator) -> tuple[Integers, Integers]:
        """Choose each obligor of each cell with the cell's `max_pd`, and return the candidates' cells and obligors.

        Each round draws somewhat more geometric gaps than a cell is expected to need. The cells in which these do not
        reach the end of the pool go on to another round.
        """
        obligor_count = len(self.ead) if self.first_loans is None else len(self.first_loans) - 1
        cells = np.flatnonzero(max_pd > 1e-300)
        next_obligor = np.tile(self.first_obligors, scenarios)[cells]
        pool_end = np.tile(np.append(self.first_obligors[1:], obligor_count), scenarios)[cells]
        with np.errstate(divide="ignore"):
            mean_gap = -1 / np.log1p(-max_pd)

        candidate_cells = [cells[:0]]
        candidate_obligors = [cells[:0]]
        while len(cells):
            expected_candidates = (pool_end - next_obligor) * max_pd[cells]
            gap_counts = (expected_candidates + np.sqrt(expected_candidates) + 1.5).astype(np.intp)
            cell_of_gap = np.repeat(np.arange(len(cells)), gap_counts)
            last_gap = np.cumsum(gap_counts) - 1
            gaps = rng.standard_exponential(len(cell_of_gap)) * mean_gap[cells].take(cell_of_gap)

            # One running sum serves all cells. Each cell's part is then shifted to start at its next obligor.
            reached = np.cumsum(np.minimum(gaps, obligor_count).astype(np.intp) + 1)
            sum_before_cell = np.append(0, reached[last_gap[:-1]])
            reached += (next_obligor - 1 - sum_before_cell).take(cell_of_gap)
            is_in_pool = reached < pool_end.take(cell_of_gap)
            candidate_cells.append(cells.take(cell_of_gap[is_in_pool]))
            candidate_obligors.append(reached[is_in_pool])

            next_obligor = reached[last_gap] + 1
            is_unfinished = next_obligor < pool_end
            cells = cells[is_unfinished]
            next_obligor = next_obligor[is_unfinished]
            pool_end = pool_end[is_unfinished]
        return np.concatenate(candidate_cells), np.concatenate(candidate_obligors)

    def _spread_to_facilities(
        self, obligors: Integers, cells: Integers, draws: Floats
    ) -> tuple[Integers, Integers, Floats]:
        """Return the loans of these obligors, each with its obligor's cell and draw."""
        if self.first_loans is None:
            return obligors, cells, draws
        first_loan = self.first_loans[obligors]
        facilities = self.first_loans[obligors + 1] - first_loan
        facilities_before = np.cumsum(facilities) - facilities
        loans = np.arange(facilities.sum()) + np.repeat(first_loan - facilities_before, facilities)
        return loans, np.repeat(cells, facilities), np.repeat(draws, facilities)

    def _sum_losses(self, losses: Floats, loans: Integers, scenario: Integers, scenarios: int) -> Floats:
        """Sum the loans' losses in each scenario, by segment and then by ranked obligor."""
        segments = self.segment_count
        slots = scenario if segments == 1 else scenario * segments + self.segment.take(loans)
        by_segment = np.bincount(slots, losses, scenarios * segments).reshape(-1, segments)
        if self.obligor_rank is None:
            return by_segment.astype(float, copy=False)

        obligors = self.ranked_obligor_count
        rank = self.obligor_rank.take(loans)
        is_ranked = rank >= 0
        slots = (scenario * obligors + rank)[is_ranked]
        by_obligor = np.bincount(slots, losses[is_ranked], scenarios * obligors).reshape(-1, obligors)
        return np.hstack([by_segment, by_obligor]).astype(float, copy=False)


def _sort_into_pools(loans: FactorModelLoans) -> tuple[Integers, Integers | None, Integers]:
    """Return the order of the loans, and the `first_loans` and `first_obligors` of PooledLoans.

    Within a pool the loans are sorted by their values, so the order of the rows cannot matter.
    """
    pool_keys = [
        np.floor(np.clip(special.ndtri(loans.pd), -5, 5) / _POOL_WIDTH),
        np.floor(np.sqrt(loans.rho / (1 - loans.rho)) / _POOL_WIDTH),
        loans.pd == 1,
        loans.factor,
    ]
    value_keys = [loans.segment, loans.pd, loans.lgd, loans.ead, loans.rho]
    if loans.obligor is None:
        order = np.lexsort([*value_keys, *pool_keys])
        first_loans = None
        one_loan_per_obligor = order
    else:
        pool_keys = [_max_of_obligor(key, loans.obligor) for key in pool_keys]
        order = np.lexsort([*value_keys, loans.obligor, *pool_keys])
        first_loans = np.flatnonzero(np.diff(loans.obligor[order], prepend=-1, append=-1))
        one_loan_per_obligor = order[first_loans[:-1]]
    pool_changes = np.diff(np.stack(pool_keys)[:, one_loan_per_obligor]).any(axis=0)
    return order, first_loans, np.append(0, np.flatnonzero(pool_changes) + 1)


def _max_of_obligor(values: Array, obligor: Integers) -> Floats:
    """Return for each loan the highest value among the loans of its obligor."""
    highest = np.full(obligor.max() + 1, -np.inf)
    np.maximum.at(highest, obligor, values)
    return highest[obligor]


def _draw_beta_lgd(mean_lgd: Floats, precision: float, rng: np.random.Generator) -> Floats:
    """Draw LGDs from Beta distributions with these means, and with α + β equal to the precision."""
    mean = np.clip(mean_lgd, 1e-12, 1 - 1e-12)
    return rng.beta(mean * precision, (1 - mean) * precision)


def _frye_jacobs_loss(ead: Floats, z: Floats, lgd_risk_index: Floats) -> Floats:
    """Return the EAD times Frye and Jacobs' LGD, `N(z − k) / N(z)`, where `N(z)` is the conditional PD."""
    return ead * special.ndtr(z - lgd_risk_index) / np.maximum(special.ndtr(z), 1e-300)
