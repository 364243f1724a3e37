"""Sums of squares and products of a design matrix and its response, and what follows from them alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import INTERCEPT, DesignMatrix
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.estimation.linear_algebra import (
    ALIASED,
    independent_columns,
    inverse,
    unit_diagonal,
    weighted_gram,
    weighted_sums,
)


def _block_products(block: MatrixBlock) -> tuple[Floats, Floats, float]:
    weighted_y = block.y if block.weights is None else block.y * block.weights
    return weighted_gram(block.z, block.weights), weighted_sums(block.z, weighted_y), float(weighted_y @ block.y)


@dataclass(frozen=True)
class DesignMoments:
    """The weighted second moments of a design matrix Z and its response y. Column 0 is the intercept."""

    gram: Floats
    """The Gram matrix, `Z Z'`."""
    cross: Floats
    """The cross products, `Z y`."""
    squares: float
    """The response's sum of squares, `y'y`."""
    count: float
    """The number of observations: the total weight, unless the weights undo sampling."""

    @classmethod
    def of(cls, design: DesignMatrix) -> "DesignMoments":
        """Sum the moments in one pass, and refuse a column whose squares overflow."""
        gram, cross, squares = design.sum(_block_products, len(design.labels))
        labels = [*design.labels, "the target"]
        for label, sum_of_squares in zip(labels, [*np.diag(gram), squares], strict=True):
            if not np.isfinite(sum_of_squares):
                raise InputError(
                    f"The values of {quoted(label)} are too large to square. Rescale it, or give it a --cap."
                )
        count = design.rows if design.observations.is_sampled else float(gram[0, 0])
        return cls(gram, cross, squares, count)

    @property
    def weight(self) -> float:
        """The total weight of the rows."""
        return float(self.gram[0, 0])

    @property
    def mean(self) -> float:
        """The mean of the response."""
        return float(self.cross[0]) / self.weight

    @property
    def total_squares(self) -> float:
        """The sum of squares of the response about its mean."""
        return max(self.squares - self.weight * self.mean**2, 0.0)

    @property
    def variance(self) -> float:
        """The sample variance of the response."""
        return self.total_squares / self.weight * self.count / max(self.count - 1, 1e-9)

    @property
    def is_constant(self) -> bool:
        """Whether the response has one value, apart from rounding."""
        return self.total_squares <= 1e-13 * self.squares

    @property
    def column_means(self) -> Floats:
        return self.gram[0] / self.weight

    @cached_property
    def centred(self) -> Floats:
        """The Gram matrix of the columns about their means."""
        return self.gram - np.outer(self.gram[0], self.column_means)

    @cached_property
    def varies(self) -> Mask:
        """Whether each column has more than one value, apart from rounding."""
        return np.diag(self.centred) > ALIASED * np.diag(self.gram)

    @cached_property
    def correlations(self) -> Floats:
        """The correlation matrix of the columns, with zeros for those that are constant."""
        correlations, _ = unit_diagonal(self.centred)
        return correlations * np.outer(self.varies, self.varies)

    def independent(self, columns: Sequence[int]) -> list[int]:
        """Return the columns without those that are a linear combination of earlier ones."""
        return independent_columns(self.gram, columns)

    def least_squares(self, columns: Sequence[int]) -> Floats:
        """Return the least-squares coefficients of the response on these columns, which start with the intercept."""
        return inverse(self.gram[np.ix_(columns, columns)]) @ self.cross[list(columns)]

    def r2(self, columns: Sequence[int]) -> float:
        """Return the R² of the response on these columns, which start with the intercept."""
        residual_squares = self.squares - float(self.least_squares(columns) @ self.cross[list(columns)])
        return float(1 - max(residual_squares, 0) / self.total_squares)

    def variance_inflation(self, columns: Sequence[int]) -> Floats:
        """Return the variance inflation factor (VIF) of each of these columns, which must not include the intercept.

        The VIFs are the diagonal of the inverse of the correlation matrix.
        """
        if not len(columns):
            return np.zeros(0)
        return np.diag(inverse(self.correlations[np.ix_(columns, columns)]))

    def collinear_partners(self, column: int, others: Sequence[int]) -> list[int]:
        """For a column that is a linear combination of `others`, return those that have a part in the combination."""
        coefficients = inverse(self.gram[np.ix_(others, others)]) @ self.gram[list(others), column]
        sizes = np.abs(coefficients) * np.sqrt(np.maximum(np.diag(self.centred)[list(others)], 0))
        min_size = 1e-6 * sizes.max()
        return [other for other, size in zip(others, sizes, strict=True) if other != INTERCEPT and size > min_size]
