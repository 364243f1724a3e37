"""Wald and score tests, and their robust forms.

A sandwich is `B·M·B`, where B is the inverse information and the meat M is the variance of the total score.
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

Scores = Callable[[MatrixBlock], Floats]
"""(parameters, rows): each row's slope of the log-likelihood in each parameter, before its weight."""


class Meat(NamedTuple):
    matrix: Floats
    clusters: int | None


def _row_products(scores: Scores, is_sampled: bool, block: MatrixBlock) -> Floats:
    """A sampled row's score is multiplied by its weight; a repeated row's product is."""
    weights = block.weights**2 if is_sampled and block.weights is not None else block.weights
    return weighted_gram(scores(block), weights)


def _run_sums(clusters: Array, values: Floats) -> tuple[Array, Floats]:
    starts = np.append(0, np.flatnonzero(clusters[1:] != clusters[:-1]) + 1)
    return clusters[starts], np.add.reduceat(values, starts, axis=1)


def _cluster_products(scores: Scores, blocks: Iterator[MatrixBlock]) -> Meat:
    """For blocks that between them hold whole clusters."""
    runs = []
    for block in blocks:
        assert block.clusters is not None
        weights = np.ones(len(block.y)) if block.weights is None else block.weights
        runs.append(_run_sums(block.clusters, np.vstack([weights, scores(block) * weights])))
    clusters, values = (np.concatenate(parts, axis=-1) for parts in zip(*runs, strict=True))
    order = np.argsort(clusters, kind="stable")
    _, sums = _run_sums(clusters[order], values[:, order])
    weights, totals = sums[0], sums[1:]
    return Meat(totals @ totals.T, int(np.count_nonzero(weights)))


def sandwich_meat(design: DesignMatrix, scores: Scores, width: int) -> Meat:
    """`Σ u u'` over rows (HC0); or with u summed within each of G clusters first, and times `G/(G − 1)`."""
    if not design.observations.cluster:
        return Meat(design.sum(partial(_row_products, scores, design.observations.is_sampled), width), clusters=None)
    products, clusters = design.sum_pieces(partial(_cluster_products, scores), width)
    if clusters is None or clusters < 2:
        raise InputError(f"--cluster {design.observations.cluster} puts all the rows in one cluster. Name the account.")
    return Meat(products * clusters / (clusters - 1), clusters)


def robust_test(vector: Floats, robust: Floats, modelled: Floats) -> Significance:
    """Whether estimates or scores are 0, given their sandwich variance and the one that the model implies.

    For one, this is its square over the sandwich variance. For several, the inverse of a sandwich is too noisy where
    categories have few defaults, and admits noise. So the model's own statistic is divided by the mean design effect,
    with Satterthwaite's degrees of freedom (Rao and Scott, 1984).
    """
    if len(vector) == 1:
        return Significance.of(quadratic_form(vector, robust), 1)
    scaled, scale = unit_diagonal(modelled)
    effects = np.linalg.pinv(scaled, 1e-13, hermitian=True) @ (robust / scale / scale[:, None])
    total, squares = float(np.trace(effects)), float((effects * effects.T).sum())
    if total <= 0:
        return Significance(0.0, len(vector), 0.0)
    statistic = quadratic_form(vector, modelled)
    log_p = log_chi_square_tail(statistic * total / squares, total**2 / squares)
    return Significance(statistic * len(vector) / total, len(vector), log_p)


def wald_test(fit: RegressionFit, columns: Sequence[int]) -> Significance:
    at = [fit.columns.index(column) for column in columns]
    estimates, square = fit.estimates[at], np.ix_(at, at)
    if fit.modelled is not None:
        return robust_test(estimates, fit.covariance[square], fit.modelled[square])
    return Significance.of(min(quadratic_form(estimates, fit.covariance[square]), 1e200), len(at), fit.residual_df)


def score_tests(
    gradient: Floats,
    information: Floats,
    inside: list[int],
    groups: Sequence[list[int]],
    *,
    variance: Floats | None = None,
    robust: Floats | None = None,
) -> list[Significance]:
    """Rao's `U' I⁻¹ U` for adding each group to the parameters `inside`.

    A sandwich's meat is given as `variance`, to stand in for the information, or as `robust`, for `robust_test`.
    """
    variance = information if variance is None else variance
    projection = information[:, inside] @ inverse(information[np.ix_(inside, inside)])
    tests = []
    for group in groups:
        # The part of the group's score that the parameters already in the model cannot absorb.
        net, both = np.hstack([-projection[group], np.eye(len(group))]), inside + group
        score, square = net @ gradient[both], np.ix_(both, both)
        modelled = net @ variance[square] @ net.T
        if robust is None:
            tests.append(Significance.of(quadratic_form(score, modelled), len(group)))
        else:
            tests.append(robust_test(score, net @ robust[square] @ net.T, modelled))
    return tests
