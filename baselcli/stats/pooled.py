"""Least squares with a dummy for each section, computed about the sections' means so that no dummy is ever built."""

from dataclasses import dataclass

import numpy as np

from baselcli.stats.arrays import Floats, Integers
from baselcli.stats.linear_algebra import independent_columns, inverse


@dataclass(frozen=True)
class PooledFit:
    """Estimates and errors run over the intercept, the slopes, and the dummies of every section but the first."""

    estimates: Floats
    std_errors: Floats
    cluster_std_errors: Floats
    residuals: Floats
    residual_df: int
    r2: float
    within_r2: float


class PooledData:
    """`x` is (rows, drivers). `sections` numbers each row's section from 0, in rising order and without gaps."""

    def __init__(self, x: Floats, y: Floats, sections: Integers) -> None:
        self.y, self.starts, self.sizes = y, np.flatnonzero(np.diff(sections, prepend=-1)), np.bincount(sections)
        self.x_means, self.y_means = (
            np.add.reduceat(x, self.starts) / self.sizes[:, None],
            np.add.reduceat(y, self.starts) / self.sizes,
        )
        self.x_within, self.y_within = x - self.x_means[sections], y - self.y_means[sections]
        self.gram = self.x_within.T @ self.x_within
        # A driver that the dummies absorb leaves only the rounding error of its means.
        reference = np.maximum(np.diag(self.gram), 1e-9 * np.einsum("ij,ij->j", x, x))
        self.independent = independent_columns(self.gram, range(x.shape[1]), reference)

    def fit(self) -> PooledFit:
        """Cluster errors are CR1: scaled by `G/(G − 1) · (N − 1)/(N − K)`, K counting intercept and dummies."""
        kept, n, groups = self.independent, len(self.y), len(self.sizes)
        x, means, bread = self.x_within[:, kept], self.x_means[:, kept], inverse(self.gram[np.ix_(kept, kept)])
        slopes = bread @ (x.T @ self.y_within)
        slopes += bread @ (
            x.T @ (self.y_within - x @ slopes)
        )  # One refinement recovers what the normal equations lose.
        residuals, df = self.y_within - x @ slopes, n - len(kept) - groups
        squares = float(residuals @ residuals)
        scores = np.add.reduceat(x * residuals[:, None], self.starts) @ bread
        clustered = scores.T @ scores * (groups / (groups - 1) * (n - 1) / df if groups > 1 else np.nan)
        # Every estimate is a section's mean outcome, or none, plus a combination of the slopes.
        combination = np.vstack([-means[:1], np.eye(len(kept)), means[0] - means[1:]])
        outcome = np.concatenate([self.y_means[:1], np.zeros(len(kept)), self.y_means[1:] - self.y_means[0]])
        own = np.concatenate([1 / self.sizes[:1], np.zeros(len(kept)), 1 / self.sizes[1:] + 1 / self.sizes[0]])
        return PooledFit(
            outcome + combination @ slopes,
            np.sqrt(squares / df * (own + (combination @ bread * combination).sum(axis=1))),
            np.sqrt(np.maximum((combination @ clustered * combination).sum(axis=1), 0)),
            residuals,
            df,
            1 - squares / float(self.y.var() * n),
            1 - squares / float(self.y_within @ self.y_within),
        )
