"""Running an estimator on standardised columns, and turning its solution into coefficients and standard errors."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from statsmodels.stats.sandwich_covariance import cov_cluster, cov_white_simple

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.tables import Table

COLLINEARITY_TOLERANCE = 1e-7
"""A standardised column is collinear if the others leave less than this of it unexplained, as a root mean square."""
_COPIES_OF_MATRIX = 8
"""statsmodels and its callers hold about this many copies of the design matrix at once."""
_BYTES_PER_NUMBER = 8


def check_memory(table: Table, rows: int, columns: int) -> None:
    """Refuse a regression that is too large for the memory budget."""
    needed = _BYTES_PER_NUMBER * _COPIES_OF_MATRIX * rows * columns
    if needed > table.runtime.memory:
        raise InputError(
            f"statsmodels holds the whole regression in memory, and {counted(rows, 'row')} by "
            f"{counted(columns, 'column')} need about {needed / 1e9:.2g} GB. Raise --memory."
        )


@dataclass(frozen=True)
class RegressionRows:
    """All the rows of a regression, in memory."""

    x: Floats
    """The design matrix, of shape (rows, columns). Its first column is the intercept's."""
    y: Floats
    weights: Floats
    is_sampled: bool = False
    """Whether the weights undo sampling. Otherwise they count rows."""
    clusters: Integers | None = None
    column_scales: Floats | float = 1.0
    """The number by which each column has been divided."""

    @property
    def count(self) -> float:
        """The number of observations."""
        return len(self.y) if self.is_sampled else float(self.weights.sum())

    def only(self, kept: Mask) -> "RegressionRows":
        clusters = None if self.clusters is None else self.clusters[kept]
        return RegressionRows(self.x[kept], self.y[kept], self.weights[kept], self.is_sampled, clusters)


@dataclass(frozen=True)
class ReplicaSolution:
    """What an estimator finds, with the parts of its sandwich covariance."""

    parameters: Floats
    """The coefficients, and then any further parameter, such as the logarithm of sigma."""
    bread: Floats
    """The inverse of the weighted information matrix."""
    scores: Floats
    """Each row's weighted score, in an array of shape (rows, parameters)."""
    dispersion: float = 1.0
    is_quasi: bool = False
    """Whether only the mean is modelled, so that the standard errors always come from a sandwich."""
    basis: Floats | None = None
    """If the parameters belong to combinations of the columns, this matrix has a column for each combination."""


ReplicaEstimator = Callable[[RegressionRows], ReplicaSolution]


@dataclass(frozen=True)
class ReplicaEstimates:
    """A solution on standardised columns, with the way back to the columns' own scale."""

    rows: RegressionRows
    solution: ReplicaSolution
    to_own_scale: Floats
    """The matrix that turns the solution's parameters into the model's. It gives NaN for a collinear column."""

    @property
    def values(self) -> Floats:
        return self.to_own_scale @ self.solution.parameters

    @property
    def linear_predictor(self) -> Floats:
        """The fitted `x·b` of each row, for an estimator that has no further parameter."""
        return self.rows.x @ np.nan_to_num(self.values)

    def std_errors(self) -> Floats:
        return self.std_errors_from(self._covariance())

    def std_errors_from(self, covariance: Floats) -> Floats:
        """Return the standard errors of the `values`, given a covariance of the solution's parameters."""
        variances = (self.to_own_scale @ covariance * self.to_own_scale).sum(axis=1)
        return np.sqrt(np.maximum(variances, 0))

    def _covariance(self) -> Floats:
        """Return the covariance that suits the sample.

        With G clusters, it is the clustered sandwich times G / (G − 1). For sampled rows or a quasi-likelihood it is
        White's sandwich. Otherwise it is the covariance that the model implies.
        """
        rows = self.rows
        scores = self.solution.scores
        bread = self.solution.bread
        if rows.clusters is not None:
            clusters, cluster_of_row = np.unique(rows.clusters, return_inverse=True)
            covariance = cov_cluster((scores, bread), cluster_of_row, use_correction=False)
            return covariance * np.divide(len(clusters), len(clusters) - 1)
        if rows.is_sampled:
            return cov_white_simple((scores, bread), use_correction=False)
        if self.solution.is_quasi:  # A row of weight w stands for w rows, so its squared score counts w times, not w².
            return cov_white_simple((scores / np.sqrt(rows.weights)[:, None], bread), use_correction=False)
        return self.solution.dispersion * bread


def estimate(estimator: ReplicaEstimator, rows: RegressionRows) -> ReplicaEstimates:
    """Run an estimator on the standardised columns, without any column that those before it explain."""
    size, width = rows.x.shape
    if size < width or not np.ptp(rows.y):
        raise InputError("The data has too few rows, or an outcome that does not vary. Give the development data.")
    centres = rows.x.mean(axis=0)
    centres[0] = 0  # The intercept's column stays at 1.
    scales = np.where(np.ptp(rows.x, axis=0) > 0, rows.x.std(axis=0), 1)
    standardised = (rows.x - centres) / scales
    unexplained = np.abs(np.diag(np.linalg.qr(standardised, mode="r")))
    is_kept = unexplained > COLLINEARITY_TOLERANCE * np.sqrt(size)

    solution = estimator(replace(rows, x=standardised[:, is_kept], column_scales=scales[is_kept]))
    further_parameters = len(solution.parameters) - int(is_kept.sum())
    to_own_scale = _unstandardising_matrix(centres, scales, is_kept, further_parameters)
    if solution.basis is not None:
        to_own_scale = to_own_scale @ solution.basis
    return ReplicaEstimates(rows, solution, to_own_scale)


def _unstandardising_matrix(centres: Floats, scales: Floats, is_kept: Mask, further_parameters: int) -> Floats:
    """Return the matrix from the parameters of the standardised columns that were kept to those of all columns.

    Each slope is divided by its column's scale, and the intercept loses `Σ slope × centre`. Further parameters stay
    as they are.
    """
    matrix = np.diag(np.append(1 / scales, np.ones(further_parameters)))
    matrix[0, : len(centres)] -= centres / scales
    is_estimated = np.append(is_kept, np.ones(further_parameters, bool))
    matrix[~is_estimated] = np.nan
    return matrix[:, is_estimated]
