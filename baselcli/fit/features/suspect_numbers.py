"""Candidates that are read as quantities, but seem to hold codes: for a missing value, or for categories."""

from functools import partial

import numpy as np

from baselcli.fit.features.candidates import KEYS_FOR_NUMBERS, Candidates
from baselcli.fit.features.feature_notices import FeatureNotices
from baselcli.fit.spec import RegressionSpec
from baselcli.model import exact_text
from baselcli.notices import warning
from baselcli.sample import Observations, SampleSummary
from baselcli.tables import Chunk, Needs, Totals, sum_all

_MISSING_VALUE_CODE = warning("missing_value_code", "Possible codes for a missing value: {}.")
_LOOK_CATEGORICAL = warning("numbers_look_categorical", "Read as quantities, but they look like codes: {}.")
_STRONG_CHI_SQUARE = 10.83
"""This is the critical value of one degree of freedom at 0.1%."""


def note_suspect_numbers(
    candidates: Candidates, sample: SampleSummary, spec: RegressionSpec, notices: FeatureNotices
) -> None:
    """Warn of numbers that seem to be codes for a missing value, or for categories.

    A column that is given a sign or a transform is taken to be a quantity, and so to hold no categories.
    """
    quantities = {name for key in (*KEYS_FOR_NUMBERS, "sign", "shape") for name in getattr(spec, key, ())}
    for column in candidates.numbers:
        summary = sample.numbers[column]
        if codes := summary.extremes.likely_codes(summary.is_whole):
            texts = [exact_text(code) for code in codes]
            remedy = f"--special {column}={','.join(texts)} or --na {column}={texts[0]}"
            clause = f"{column} {summary.extremes.describe(codes)} (if so, pass {remedy})"
            is_strong = _is_strong_without([*codes, *spec.special_codes(column)], column, sample)
            notices.add(_MISSING_VALUE_CODE, column, clause, explains_absence=is_strong)
        elif column not in quantities and summary.may_be_categories(column, sample.rows):
            notices.add(_LOOK_CATEGORICAL, column, f"{column} (if so, pass --categorical {column})")


def _is_strong_without(codes: list[float], column: str, sample: SampleSummary) -> bool:
    """Say whether a column's other values clearly correlate with the outcome, by n·r². Its codes can hide that."""
    observations = sample.observations
    sums = sample.table.sum(partial(_moments, observations, column, codes), observations.needs + Needs([column]))
    if not sums.n:
        return False
    covariance = sums.mean("xy") - sums.mean("x") * sums.mean("y")
    variance_of_x = sums.mean("xx") - sums.mean("x") ** 2
    variance_of_y = sums.mean("yy") - sums.mean("y") ** 2
    rows = sample.rows if observations.is_sampled else sums.n
    return bool(rows * covariance**2 > _STRONG_CHI_SQUARE * variance_of_x * variance_of_y)


def _moments(observations: Observations, column: str, codes: list[float], chunk: Chunk) -> Totals:
    values = chunk.numbers(column)
    chunk = chunk.filter(~np.isnan(values) & ~np.isin(values, codes))
    x = chunk.numbers(column)
    y, weights = observations.read(chunk)
    return sum_all(len(x), weights, x=x, y=y, xx=x * x, xy=x * y, yy=y * y)
