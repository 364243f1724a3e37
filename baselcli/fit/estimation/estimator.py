"""What feature selection needs from an estimator, and what an estimator returns."""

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
            "Check that it is not a copy of the outcome; then leave it out, or pool its small categories. "
            "`fit-pd --penalty firth` can fit it as it is."
        )
        self.columns = columns


class Significance(NamedTuple):
    """The outcome of a test. It holds the logarithm of the p-value, so that p-values which underflow can be ranked."""

    statistic: float
    df: int
    log_p: float

    @classmethod
    def of(cls, chi_square: float, df: int, residual_df: float | None = None) -> "Significance":
        """Return a chi-square test or, with `residual_df`, the F test of `chi_square / df`."""
        if residual_df is None:
            return cls(chi_square, df, log_chi_square_tail(chi_square, df))
        return cls(chi_square / df, df, log_f_tail(chi_square / df, df, residual_df))

    @classmethod
    def no_evidence(cls, df: int) -> "Significance":
        """Return a test with a statistic of 0 and a p-value of 1."""
        return cls(0.0, df, 0.0)

    @property
    def p_value(self) -> float:
        return math.exp(self.log_p)

    @property
    def rank(self) -> float:
        """A sort key that is lower for a more significant test.

        It is rounded, so that two copies of a feature tie and the first wins on every machine.
        """
        return float(f"{self.log_p:.9e}")


@dataclass(frozen=True)
class RegressionFit:
    """The estimates for some columns of a design matrix, with their covariance."""

    columns: list[int]
    estimates: Floats
    """A coefficient for each centred column, followed by the family's extra parameter (such as sigma) if it has one."""
    covariance: Floats
    """The covariance of the estimates. It is a sandwich where robust standard errors are needed."""
    log_likelihood: float
    parameters: Floats
    """The estimates on the scale that the optimiser works on."""
    residual_df: float | None = None
    """The residual degrees of freedom of least squares, whose tests are t and F."""
    model_covariance: Floats | None = None
    """With clusters or sampling weights, the covariance that the model alone implies."""
    clusters: int | None = None


class Estimator(Protocol):
    """A way to fit and test any columns of one design matrix."""

    design: DesignMatrix
    moments: DesignMoments

    def fit(self, columns: list[int], near: RegressionFit | None = None) -> RegressionFit:
        """Fit these columns, which are independent and start with the intercept. `near` is a fit to start from."""

    def entry_tests(self, fit: RegressionFit, groups: Sequence[list[int]]) -> list[Significance]:
        """Test the addition of each group of columns to the fit, without fitting again."""

    def stay_test(self, fit: RegressionFit, columns: list[int]) -> Significance:
        """Test whether the fit's coefficients of these columns are all 0."""
