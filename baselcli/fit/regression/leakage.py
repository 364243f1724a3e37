"""Target leakage: features that predict too well to have been known before the outcome."""

from functools import partial

import numpy as np

from baselcli.fit.estimation.estimator import Estimator
from baselcli.fit.features.feature_notices import joined
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import INTERCEPT
from baselcli.fit.regression.discrimination import tally_scores
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.ranking import RankSums
from baselcli.notices import Notice, warning

LEAKAGE_AUC = 0.97
LEAKAGE_R2 = 0.9


def leakage_warnings(estimator: Estimator, names: list[str], is_binary: bool) -> list[Notice]:
    """Warn of those of these features that alone have a very high AUC or, for a target that is not binary, R²."""
    if is_binary:
        strengths = {name: f"an AUC of {auc:.3f}" for name, auc in _high_aucs(estimator, names).items()}
    else:
        strengths = {name: f"an R² of {r2:.3f}" for name, r2 in _high_r2s(estimator, names).items()}
    if not strengths:
        return []
    clauses = joined([f"{name} alone has {strength}" for name, strength in strengths.items()])
    return [warning("possible_leakage", f"{clauses}. Check for leakage: was it known before the outcome?")]


def _high_r2s(estimator: Estimator, names: list[str]) -> dict[str, float]:
    moments = estimator.moments
    feature_columns = estimator.design.columns
    r2s = {name: moments.r2(moments.independent([INTERCEPT, *feature_columns[name]])) for name in names}
    return {name: r2 for name, r2 in r2s.items() if r2 >= LEAKAGE_R2}


def _high_aucs(estimator: Estimator, names: list[str]) -> dict[str, float]:
    """Return the AUCs that suggest leakage. An AUC costs a pass, so cheap bounds rule out most features first."""
    moments = estimator.moments
    feature_columns = estimator.design.columns
    may_rank_well = _may_rank_well(estimator)
    aucs = {}
    for name in names:
        columns = moments.independent([INTERCEPT, *feature_columns[name]])
        if len(columns) == 2:
            is_suspect = may_rank_well[columns[-1]]
        else:
            # The rates of categories are bounded, so they rank well only if the class means lie a deviation apart.
            r2 = moments.r2(columns)
            is_suspect = r2 > (1 - r2) * moments.mean * (1 - moments.mean)
        if is_suspect:
            auc = RankSums.of(tally_scores(estimator.design, columns, moments.least_squares(columns))).auc
            aucs[name] = max(auc, 1 - auc)
    return {name: auc for name, auc in aucs.items() if auc >= LEAKAGE_AUC}


def _may_rank_well(estimator: Estimator) -> Mask:
    """Say for each column whether its AUC could reach the limit.

    A default below a column's mean and a non-default above it are ranked wrongly, whatever the column's skew. One pass
    counts such pairs, and rules out nearly every column.
    """
    moments = estimator.moments
    all_defaults = moments.cross[INTERCEPT]
    rows, defaults = estimator.design.sum(partial(_count_above, moments.column_means), label="Checking for leaks")
    bad_above = defaults / all_defaults
    good_above = (rows - defaults) / (moments.weight - all_defaults)
    wrongly_ranked = np.minimum((1 - bad_above) * good_above, bad_above * (1 - good_above))
    return wrongly_ranked <= 1 - LEAKAGE_AUC


def _count_above(means: Floats, block: MatrixBlock) -> Floats:
    """Return the weight of the rows, and of the defaults, that lie above each column's mean, as (2, columns)."""
    is_above = block.z > means[:, None]
    if block.weights is not None:
        return np.stack([block.weights, block.weights * block.y]) @ is_above.T
    is_default = block.y == 1
    counts = [[np.count_nonzero(column), np.count_nonzero(column & is_default)] for column in is_above]
    return np.array(counts, float).T
