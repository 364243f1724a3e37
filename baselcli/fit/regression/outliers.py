"""Outliers in a feature, which can make it pass the score test to enter a model and fail the Wald test to stay."""

import math
from functools import partial

import numpy as np

from baselcli.fit.estimation.estimator import Estimator
from baselcli.fit.features.encoding import Feature
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.formulas.arrays import Floats
from baselcli.model import NumericTerm
from baselcli.results import formatted

OUTLIER_DEVIATIONS = 6
"""A value is an outlier if it lies more than this many standard deviations from the mean."""


def outlier_remark(estimator: Estimator, feature: Feature) -> str:
    """Return a clause on a number's furthest outlier, to add to the reason for dropping it. It is empty without one."""
    if not isinstance(feature.term, NumericTerm):
        return ""
    [column] = estimator.design.columns[feature.name]
    moments = estimator.moments
    mean = moments.column_means[column]
    highest, minus_lowest = estimator.design.sum(partial(_extremes, column), merge=np.maximum)
    furthest = max(highest, -minus_lowest, key=lambda value: abs(value - mean))
    deviations = abs(furthest - mean) / math.sqrt(moments.centred[column, column] / moments.weight)
    if deviations <= OUTLIER_DEVIATIONS:
        return ""
    flag = "--cap" if furthest > mean else "--floor"
    return (
        f"; it entered with an outlier, {formatted(furthest + feature.centre)}, which lies {deviations:.0f} standard "
        f"deviations from the mean: try {flag}"
    )


def _extremes(column: int, block: MatrixBlock) -> Floats:
    """Return a column's maximum and minus its minimum, so that both merge by `np.maximum`."""
    values = block.z[column, block.weights_or_ones() > 0]
    return np.array([values.max(initial=-np.inf), -values.min(initial=np.inf)])
