"""Predicted against observed means by group: the evidence on which calibration is set and judged."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.pd_tests import jeffreys_quantile
from baselcli.sample.rows import ACTUAL, SampleRows, column_of, one_group, weights_of
from baselcli.tables import Chunk, sums_by

Values = Callable[[Chunk], Floats]
Codes = Callable[[Chunk], Integers]


_DROPPED_BITS, _LOWEST_BAND, _BANDS = 50, 4 * (1023 - 20), 4 * 20 + 1
"""A PD's band is its leading bits: four bands to each doubling, from 2^−20 up."""


class PdMix(NamedTuple):
    """How a group's PDs are spread: the mean of each narrow band, and its share of the rows."""

    pds: Floats
    shares: Floats


@dataclass(frozen=True)
class Level:
    """Weighted sums over one group's rows."""

    n: float
    total_predicted: float
    total_observed: float
    squared_gaps: float
    design_effect: float
    mix: PdMix | None = None

    @property
    def predicted(self) -> float:
        return self.total_predicted / self.n

    @property
    def observed(self) -> float:
        return self.total_observed / self.n

    @property
    def effective_n(self) -> float:
        return self.n / self.design_effect

    @property
    def effective_defaults(self) -> float:
        return min(max(self.total_observed, 0), self.n) / self.design_effect


def levels_by(rows: SampleRows, predicted: Values, codes: Codes, groups: int, *, is_pd: bool) -> list[Level]:
    """One for each group, of which some may have no rows."""
    sums = rows.sum(partial(_sums, predicted, codes, groups), "Validating")
    return levels_from(sums, rows, predicted, codes, is_pd=is_pd)


def levels_from(sums: Floats, rows: SampleRows, predicted: Values, codes: Codes, *, is_pd: bool) -> list[Level]:
    """`sums` has a row for each group, with the first four fields of a Level."""
    groups = len(sums)
    n, total_predicted, total_observed, _ = sums.T
    # Residuals are centred in each group, or a wrong level would pass for dependence and hide itself.
    scale, offset = np.ones(groups), np.zeros(groups)
    if is_pd:
        has_both = (total_observed > 0) & (total_observed < n) & (total_predicted > 0)
        scale = np.divide(total_observed, total_predicted, out=scale, where=has_both)
    else:
        offset = np.divide(total_observed - total_predicted, n, out=offset, where=n > 0)
    effects = rows.design_effects(partial(_residuals, predicted, codes, scale, offset), groups)
    return [Level(*row) for row in np.column_stack([sums, effects]).tolist()]


def level_of(rows: SampleRows, predicted: Values, *, is_pd: bool) -> Level:
    if not is_pd:
        return levels_by(rows, predicted, one_group, groups=1, is_pd=False)[0]
    bands = rows.sum(partial(_sums, predicted, partial(_band, predicted), _BANDS), "Validating")
    [level] = levels_from(bands.sum(axis=0, keepdims=True), rows, predicted, one_group, is_pd=True)
    n, total_predicted, *_ = bands[bands[:, 0] > 0].T
    return replace(level, mix=PdMix(np.minimum(total_predicted / n, 1), n / level.n))


def _band(predicted: Values, chunk: Chunk) -> Integers:
    return np.clip((predicted(chunk).view(np.int64) >> _DROPPED_BITS) - _LOWEST_BAND, 0, _BANDS - 1)


def _sums(predicted: Values, codes: Codes, groups: int, chunk: Chunk) -> Floats:
    p, y, weights = predicted(chunk), column_of(chunk, ACTUAL), weights_of(chunk)
    return sums_by(codes(chunk), groups, [weights, weights * p, weights * y, weights * (y - p) ** 2])


def _residuals(predicted: Values, codes: Codes, scale: Floats, offset: Floats, chunk: Chunk) -> tuple[Integers, Floats]:
    group = codes(chunk)
    return group, column_of(chunk, ACTUAL) - scale[group] * predicted(chunk) - offset[group]


def values_in(column: str) -> Values:
    return partial(column_of, name=column)


def rate_interval(level: Level, confidence: float = 0.9) -> tuple[float, float]:
    """Jeffreys' interval of a default rate. At 90%, a PD below it is amber."""
    n, defaults = level.effective_n, level.effective_defaults
    return jeffreys_quantile(n, defaults, (1 - confidence) / 2), jeffreys_quantile(n, defaults, (1 + confidence) / 2)


def looks_undersampled(level: Level, non_default_share: float) -> bool:
    """Whether the odds of default are nearer to those of a sample that kept this share than to the PDs' own."""
    observed, predicted = level.observed, level.predicted
    return non_default_share < 1 and observed * (1 - predicted) * non_default_share**0.5 > predicted * (1 - observed)
