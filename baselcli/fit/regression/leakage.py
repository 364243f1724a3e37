"""Features that predict too well to have been known before the outcome."""

from functools import partial

import numpy as np

from baselcli.fit.estimation.estimator import Estimator
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.regression.discrimination import tally_scores
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.ranking import RankSums

LEAK_AUC = 0.97
LEAK_R2 = 0.9


def _above(means: Floats, block: MatrixBlock) -> Floats:
    """(2, columns): the weight of the rows, and of the defaults, that lie above each column's mean."""
    is_above, defaults = block.z > means[:, None], block.y == 1
    if block.weights is None:
        return np.array([[np.count_nonzero(row), np.count_nonzero(row & defaults)] for row in is_above], float).T
    return np.stack([block.weights, block.weights * block.y]) @ is_above.T


def _may_rank_well(estimator: Estimator) -> Mask:
    """A default below a column's mean and a non-default above it are ranked wrongly, whatever the column's skew.
    One pass counts such pairs, and rules out nearly every column."""
    moments = estimator.moments
    rows, bad = estimator.design.sum(partial(_above, moments.gram[0] / moments.weight), label="Checking for leaks")
    bad_above, good_above = bad / moments.cross[0], (rows - bad) / (moments.weight - moments.cross[0])
    return np.minimum((1 - bad_above) * good_above, bad_above * (1 - good_above)) <= 1 - LEAK_AUC


def _high_aucs(estimator: Estimator, names: list[str]) -> dict[str, float]:
    design, moments, suspects, found = estimator.design, estimator.moments, _may_rank_well(estimator), {}
    own_columns = design.columns
    for name in names:
        columns = moments.independent([0, *own_columns[name]])
        coefficients, r2 = moments.explained(columns)
        # The rates of categories are bounded, so they rank well only if the class means lie a deviation apart.
        is_suspect = suspects[columns[-1]] if len(columns) == 2 else r2 > (1 - r2) * moments.mean * (1 - moments.mean)
        if is_suspect:
            auc = RankSums.of(tally_scores(design, columns, coefficients)).auc
            found[name] = max(auc, 1 - auc)
    return {name: auc for name, auc in found.items() if auc >= LEAK_AUC}


def leak_warnings(estimator: Estimator, names: list[str], is_binary: bool) -> list[str]:
    if is_binary:
        evidence = {name: f"an AUC of {auc:.3f}" for name, auc in _high_aucs(estimator, names).items()}
    else:
        moments, columns = estimator.moments, estimator.design.columns
        fits = {name: moments.explained(moments.independent([0, *columns[name]]))[1] for name in names}
        evidence = {name: f"an R² of {r2:.3f}" for name, r2 in fits.items() if r2 >= LEAK_R2}
    return [
        f"{name} alone has {figure}. Check for leakage: was it known before the outcome?"
        for name, figure in evidence.items()
    ]
