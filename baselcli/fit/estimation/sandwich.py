"""Wald and score tests, and their robust forms.

A sandwich covariance is `B·M·B`. The bread B is the inverse information, and the meat M is the variance of the total
score. It gives robust standard errors where rows are sampled or clustered, or the model's variance is wrong.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import InputError
from baselcli.fit.estimation.estimator import RegressionFit, Significance
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.formulas.arrays import Array, Floats
from baselcli.formulas.estimation.linear_algebra import inverse, quadratic_form, unit_diagonal, weighted_gram
from baselcli.formulas.estimation.tails import log_chi_square_tail

RowScores = Callable[[MatrixBlock], Floats]
"""Gives each row's slope of the log-likelihood in each parameter, before its weight, as (parameters, rows)."""


class SandwichMeat(NamedTuple):
    """The variance of the total score, and the number of clusters over which it was summed, if there are any."""

    matrix: Floats
    clusters: int | None


def sandwich_meat(design: DesignMatrix, scores: RowScores, width: int) -> SandwichMeat:
    """Return `Σ u u'` over the rows' scores u (HC0). `width` is the number of columns that the scores use.

    With G clusters, u is first summed within each cluster, and the result is multiplied by `G/(G − 1)`.
    """
    observations = design.observations
    if not observations.cluster:
        return SandwichMeat(design.sum(partial(_row_products, scores, observations.is_sampled), width), clusters=None)
    products, clusters = design.sum_pieces(partial(_cluster_products, scores), width)
    if clusters < 2:
        raise InputError(f"--cluster {observations.cluster} puts all the rows in one cluster. Name the account.")
    return SandwichMeat(products * clusters / (clusters - 1), clusters)


def _row_products(scores: RowScores, is_sampled: bool, block: MatrixBlock) -> Floats:
    """Return `Σ u u'`. A sampling weight multiplies a row's score, and a count of repeats multiplies its product."""
    weights = block.weights
    if is_sampled and weights is not None:
        weights = weights**2
    return weighted_gram(scores(block), weights)


def _sum_runs(clusters: Array, values: Floats) -> tuple[Array, Floats]:
    """Sum the values over each run of rows of one cluster. Return each run's cluster and its sums."""
    starts = np.append(0, np.flatnonzero(clusters[1:] != clusters[:-1]) + 1)
    return clusters[starts], np.add.reduceat(values, starts, axis=1)


def _cluster_products(scores: RowScores, blocks: Iterator[MatrixBlock]) -> tuple[Floats, int]:
    """Return `Σ u u'` over clusters, and their number, for blocks that between them hold whole clusters."""
    runs = []
    for block in blocks:
        assert block.clusters is not None
        weights = block.weights_or_ones()
        runs.append(_sum_runs(block.clusters, np.vstack([weights, scores(block) * weights])))
    clusters, run_sums = (np.concatenate(arrays, axis=-1) for arrays in zip(*runs, strict=True))
    order = np.argsort(clusters, kind="stable")
    _, cluster_sums = _sum_runs(clusters[order], run_sums[:, order])
    cluster_weights = cluster_sums[0]
    cluster_scores = cluster_sums[1:]
    return cluster_scores @ cluster_scores.T, int(np.count_nonzero(cluster_weights))


def robust_test(vector: Floats, robust_variance: Floats, model_variance: Floats) -> Significance:
    """Test whether some estimates or scores are 0, given their sandwich variance and the one that the model implies.

    For one value, the statistic is its square over the sandwich variance. For several, the inverse of a sandwich is too
    noisy where categories have few defaults, and admits noise. So the model's own statistic is divided by the mean
    design effect, with Satterthwaite's degrees of freedom (Rao and Scott, 1984).
    """
    if len(vector) == 1:
        return Significance.of(quadratic_form(vector, robust_variance), 1)
    scaled, scale = unit_diagonal(model_variance)
    design_effects = np.linalg.pinv(scaled, 1e-13, hermitian=True) @ (robust_variance / scale / scale[:, None])
    total = float(np.trace(design_effects))
    squares = float((design_effects * design_effects.T).sum())
    if total <= 0:
        return Significance.no_evidence(len(vector))
    statistic = quadratic_form(vector, model_variance)
    log_p = log_chi_square_tail(statistic * total / squares, total**2 / squares)
    return Significance(statistic * len(vector) / total, len(vector), log_p)


def wald_test(fit: RegressionFit, columns: Sequence[int]) -> Significance:
    """Test whether the coefficients b of these columns are all 0, by `b' V⁻¹ b`, where V is their covariance."""
    places = [fit.columns.index(column) for column in columns]
    estimates = fit.estimates[places]
    square = np.ix_(places, places)
    if fit.model_covariance is not None:
        return robust_test(estimates, fit.covariance[square], fit.model_covariance[square])
    statistic = min(quadratic_form(estimates, fit.covariance[square]), 1e200)
    return Significance.of(statistic, len(places), fit.residual_df)


def score_tests(
    gradient: Floats,
    information: Floats,
    in_model: list[int],
    groups: Sequence[list[int]],
    *,
    variance: Floats | None = None,
    robust: Floats | None = None,
) -> list[Significance]:
    """Return Rao's score test, `U' I⁻¹ U`, for adding each group to the parameters that are in the model.

    A sandwich's meat may be given as `variance`, to stand in for the information, or as `robust`, for `robust_test`.
    """
    if variance is None:
        variance = information
    projection = information[:, in_model] @ inverse(information[np.ix_(in_model, in_model)])
    tests = []
    for group in groups:
        both = in_model + group
        square = np.ix_(both, both)
        # This takes the part of the group's score that the parameters already in the model cannot absorb.
        net = np.hstack([-projection[group], np.eye(len(group))])
        score = net @ gradient[both]
        score_variance = net @ variance[square] @ net.T
        if robust is None:
            tests.append(Significance.of(quadratic_form(score, score_variance), len(group)))
        else:
            tests.append(robust_test(score, net @ robust[square] @ net.T, score_variance))
    return tests
