"""The bins over which a feature is drawn: the model's own, or else round steps that a reader can follow."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import Tally
from baselcli.model import LevelTerm, exact_text
from baselcli.reporting.features.model_view import ModelView
from baselcli.reporting.features.summary import ROWS, FeatureSummary
from baselcli.results import formatted
from baselcli.tables import MISSING_LEVEL, sums_by_code

MAX_BINS = 14
_DEFAULT_BINS = 10
_TAIL_SHARE = 0.01
"""Equal steps cover the values between this quantile and its mirror. The outer two bins are open."""
_OTHER_LEVELS = "(others)"

_BinOf = Callable[[Floats], Any]
"""A function that gives the number of each value's bin."""


@dataclass(frozen=True)
class BinnedFeature:
    """The bins' labels and, for each sample, a matrix with the four sums of each bin."""

    labels: list[str]
    sums_by_sample: list[Floats]


def bin_feature(view: ModelView, column: str, samples: Sequence[FeatureSummary]) -> BinnedFeature:
    """Put the feature of one or two samples into the same bins. The sample that is being validated comes last."""
    term = view.binned_term(column)
    if term is None:
        return _bin_numbers(samples, view.special_codes(column))
    labels = [label for label, _ in term.outcomes]
    sums_by_sample = [sample.by_model_bin for sample in samples if sample.by_model_bin is not None]
    if isinstance(term, LevelTerm):
        return _most_frequent_levels(labels, sums_by_sample)
    return BinnedFeature([*_band_labels(term.edges), *labels[len(term.bands) :]], sums_by_sample)


def _most_frequent_levels(labels: list[str], sums_by_sample: list[Floats]) -> BinnedFeature:
    """Keep the levels that are most frequent in the last sample, and put the rest into one bin."""
    by_frequency = np.argsort(-sums_by_sample[-1][:, ROWS], kind="stable")
    kept = by_frequency[:MAX_BINS]
    others = by_frequency[MAX_BINS:]
    return BinnedFeature(
        [*(labels[level] for level in kept), _OTHER_LEVELS],
        [np.vstack([sums[kept], sums[others].sum(0)]) for sums in sums_by_sample],
    )


def _bin_numbers(samples: Sequence[FeatureSummary], special_codes: Sequence[float]) -> BinnedFeature:
    """Bin a feature that the model takes as a number. Each special code, and the missing values, get a bin too."""
    tallies = [sample.by_value for sample in samples if sample.by_value]
    labels, bin_of = _choose_bins(sum(tallies[1:], tallies[0]))
    sums_by_sample = [
        np.vstack([sums_by_code(bin_of(tally.low), len(labels), list(tally.sums)), sample.set_apart])
        for tally, sample in zip(tallies, samples, strict=True)
    ]
    code_labels = [f"= {exact_text(code)}" for code in special_codes]
    return BinnedFeature([*labels, *code_labels, MISSING_LEVEL], sums_by_sample)


def _choose_bins(values: Tally) -> tuple[list[str], _BinOf]:
    """Give each value a bin if they are few, or else take round and equal steps.

    A lowest value that most rows have, as 0 is for days past due, gets a bin of its own.
    """
    if len(values.low) <= MAX_BINS:
        return [exact_text(value) for value in values.low], partial(np.searchsorted, values.low)
    if values.sums[ROWS, 0] > values.sums[ROWS].sum() / 2:
        lowest = values.low[0]
        labels, bin_of = _choose_bins(Tally(values.low[1:], values.high[1:], values.sums[:, 1:]))
        return [exact_text(lowest), *labels], lambda x: np.where(x == lowest, 0, 1 + bin_of(x))
    edges = _round_edges(values)
    return _band_labels(edges), partial(np.searchsorted, edges, side="right")


def _round_edges(values: Tally) -> list[float]:
    """Return the multiples of a round step, which is 1, 2 or 5 times a power of ten, that lie between the tails."""
    low, high = values.quantiles(np.array([_TAIL_SHARE, 1 - _TAIL_SHARE]))
    span = high - low or values.high[-1] - values.low[0]
    power_of_ten = 10.0 ** math.floor(math.log10(span / _DEFAULT_BINS))
    round_steps = [power_of_ten * digit for digit in (1, 2, 5, 10)]
    step = next(step for step in round_steps if span / step <= MAX_BINS - 2)
    multiples = range(math.floor(low / step) + 1, math.floor(high / step) + 1)
    return [float(f"{step * multiple:.12g}") for multiple in multiples]


def _band_labels(edges: Sequence[float]) -> list[str]:
    """Return a label for each band. The edges are rounded, unless two of them would then look the same."""
    if not edges:
        return ["any"]
    texts = [formatted(edge) for edge in edges]
    if len(set(texts)) < len(texts):
        texts = [exact_text(edge) for edge in edges]
    return [f"< {texts[0]}", *(f"{low} to {high}" for low, high in pairwise(texts)), f"≥ {texts[-1]}"]
