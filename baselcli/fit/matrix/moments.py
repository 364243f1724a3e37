"""Sums of squares and products of a design and its response, and what follows from them alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.fit.matrix.blocks import MatrixBlock
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.formulas.arrays import Floats, Mask
from baselcli.formulas.estimation.linear_algebra import (
    ALIASED,
    independent_columns,
    inverse,
    unit_diagonal,
    weighted_gram,
    weighted_sums,
)


def _products(block: MatrixBlock) -> tuple[Floats, Floats, float]:
    weighted = block.y if block.weights is None else block.y * block.weights
    return weighted_gram(block.z, block.weights), weighted_sums(block.z, weighted), float(weighted @ block.y)


@dataclass(frozen=True)
class DesignMoments:
    """Weighted `Z Z'`, `Z y` and `y'y`. Column 0 is the intercept."""

    gram: Floats
    cross: Floats
    squares: float
    count: float
    """The number of observations: the total weight, unless the weights undo sampling."""

    @classmethod
    def of(cls, design: DesignMatrix) -> "DesignMoments":
        gram, cross, squares = design.sum(_products, len(design.labels))
        moments = cls(gram, cross, squares, design.rows if design.observations.is_sampled else float(gram[0, 0]))
        for label, squares in zip(
            [*design.labels, "the target"], [*np.diag(moments.gram), moments.squares], strict=True
        ):
            if not np.isfinite(squares):
                raise InputError(
                    f"The values of {quoted(label)} are too large to square. Rescale it, or give it a --cap."
                )
        return moments

    @property
    def weight(self) -> float:
        return float(self.gram[0, 0])

    @property
    def mean(self) -> float:
        return float(self.cross[0]) / self.weight

    @property
    def total_squares(self) -> float:
        """Of the response about its mean."""
        return max(self.squares - self.weight * self.mean**2, 0.0)

    @property
    def variance(self) -> float:
        return self.total_squares / self.weight * self.count / max(self.count - 1, 1e-9)

    @property
    def is_constant(self) -> bool:
        return self.total_squares <= 1e-13 * self.squares

    @cached_property
    def centred(self) -> Floats:
        return self.gram - np.outer(self.gram[0], self.gram[0] / self.weight)

    @cached_property
    def varies(self) -> Mask:
        return np.diag(self.centred) > ALIASED * np.diag(self.gram)

    @cached_property
    def correlations(self) -> Floats:
        return unit_diagonal(self.centred)[0] * np.outer(self.varies, self.varies)

    def independent(self, columns: Sequence[int]) -> list[int]:
        return independent_columns(self.gram, columns)

    def explained(self, columns: Sequence[int]) -> tuple[Floats, float]:
        """Least squares on these columns, which start with the intercept: coefficients and R²."""
        coefficients = inverse(self.gram[np.ix_(columns, columns)]) @ self.cross[list(columns)]
        residual = self.squares - float(coefficients @ self.cross[list(columns)])
        return coefficients, float(1 - max(residual, 0) / self.total_squares)

    def variance_inflation(self, columns: Sequence[int]) -> Floats:
        """For columns without the intercept."""
        return np.diag(inverse(self.correlations[np.ix_(columns, columns)])) if len(columns) else np.zeros(0)

    def partners(self, column: int, others: Sequence[int]) -> list[int]:
        """Those of `others` that make up a column which is collinear with them."""
        weights = inverse(self.gram[np.ix_(others, others)]) @ self.gram[list(others), column]
        sizes = np.abs(weights) * np.sqrt(np.maximum(np.diag(self.centred)[list(others)], 0))
        return [other for other, size in zip(others, sizes, strict=True) if other and size > 1e-6 * sizes.max()]
