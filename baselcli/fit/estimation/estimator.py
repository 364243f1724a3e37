"""What selection needs from a way of fitting."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from baselcli.errors import InputError
from baselcli.fit.matrix.design import DesignMatrix
from baselcli.fit.matrix.moments import DesignMoments
from baselcli.formulas.arrays import Floats
from baselcli.formulas.estimation.tails import log_chi_square_tail, log_f_tail


class SeparationError(InputError):
    """Some columns of the design predict the outcome perfectly, so their coefficients have no finite value."""

    def __init__(self, columns: list[int], labels: Sequence[str]) -> None:
        names = " with ".join(labels[column] for column in columns[:6])
        super().__init__(
            f"Separation: {names} predicts the outcome perfectly for some rows, so no finite estimate exists. "
            "Check that it is not a copy of the outcome; then --exclude it, pool its small categories with --rare, "
            "or in fit-pd pass --penalty firth."
        )
        self.columns = columns


class Significance(NamedTuple):
    statistic: float
    df: int
    log_p: float

    @classmethod
    def of(cls, chi_square: float, df: int, residual_df: float | None = None) -> "Significance":
        """A chi-square test or, with `residual_df`, the F test of `chi_square / df`."""
        if residual_df is None:
            return cls(chi_square, df, log_chi_square_tail(chi_square, df))
        return cls(chi_square / df, df, log_f_tail(chi_square / df, df, residual_df))

    @property
    def p_value(self) -> float:
        return math.exp(self.log_p)

    @property
    def rank(self) -> float:
        """Lower is more significant. It is rounded so that twins tie, and the first wins on every machine."""
        return float(f"{self.log_p:.9e}")


@dataclass(frozen=True)
class RegressionFit:
    """Estimates for the centred `columns` of a design, followed by the family's extra parameter if it has one."""

    columns: list[int]
    estimates: Floats
    covariance: Floats
    log_likelihood: float
    internal: Floats
    """The estimates as the optimiser holds them."""
    residual_df: float | None = None
    """For least squares, whose tests are t and F."""
    modelled: Floats | None = None
    """With clusters or sampling weights, the covariance that the model alone implies."""
    clusters: int | None = None


class Estimator(Protocol):
    design: DesignMatrix
    moments: DesignMoments

    def fit(self, columns: list[int], near: RegressionFit | None = None) -> RegressionFit:
        """`columns` are independent and start with the intercept; `near` is a similar model to start from."""

    def entry_tests(self, fit: RegressionFit, groups: Sequence[list[int]]) -> list[Significance]:
        """For each group of columns, a test of adding it, without refitting."""

    def stay_test(self, fit: RegressionFit, columns: list[int]) -> Significance:
        """A test of whether these of the fit's coefficients are 0."""
