"""A fit's coefficients on the columns' own scale, with their standard errors, tests, VIFs and expected signs."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from baselcli.fit.estimation.estimator import Estimator, RegressionFit, Significance
from baselcli.fit.matrix.design import INTERCEPT
from baselcli.fit.regression.selection import adjust_for_bin_search
from baselcli.formulas.arrays import Floats
from baselcli.results import figure

SignCheck = Literal["as expected", "wrong sign"]
NO_SIGN_IS_RIGHT = 0
"""The expected sign of a term that runs the wrong way whatever its coefficient."""
_MAX_EXPONENT = 700
"""The exponential of a larger number would overflow."""


@dataclass(frozen=True)
class Coefficient:
    """The estimate for one term of a regression."""

    estimate: float = figure("Estimate", "number", "The coefficient, on the term's own scale.")
    std_error: float = figure("Std error", "number", "The standard error of the estimate.")
    statistic: float = figure(
        "z",
        "fixed",
        "The estimate over its standard error: z, or t for least squares. Its square is Wald's chi-square.",
    )
    p_value: float = figure("p", "p_value", "The p-value of the test that the coefficient is 0.", is_fraction=True)
    odds_ratio: float | None = figure(
        "Odds ratio", "number", "The factor by which one more unit of the term multiplies the odds.", optional=True
    )
    vif: float | None = figure(
        "VIF", "fixed", "The variance inflation factor, which is 1 for a term unrelated to the others.", optional=True
    )
    sign: Literal["as expected", "wrong sign"] | None = figure(
        "Sign", "text", "Whether the estimate has the expected sign.", optional=True
    )


def uncentre(estimates: Floats, covariance: Floats, centres: Floats) -> tuple[Floats, Floats]:
    """Return the estimates and their standard errors for columns that are not centred. The intercept comes first.

    Only the intercept moves: it falls by the sum of each coefficient times its column's centre.
    """
    change = np.eye(len(estimates))
    change[0, 1:] = -centres[1:]
    variances = np.diag(change @ covariance @ change.T)
    return change @ estimates, np.sqrt(np.maximum(variances, 1e-300))


def _check_sign(estimate: float, expected: int | None) -> SignCheck | None:
    if expected is None:
        return None
    return "as expected" if expected != NO_SIGN_IS_RIGHT and estimate * expected >= 0 else "wrong sign"


def coefficients_by_column(
    estimator: Estimator, fit: RegressionFit, expected_signs: dict[int, int], with_odds_ratios: bool
) -> dict[int, Coefficient]:
    """Return the coefficient of each fitted column of the design matrix. An expected sign is 1 or −1."""
    design = estimator.design
    width = len(fit.columns)
    estimates, std_errors = uncentre(fit.estimates[:width], fit.covariance[:width, :width], design.centres[fit.columns])
    vifs = [None, *estimator.moments.variance_inflation(fit.columns[1:]).tolist()]
    feature_columns = design.columns
    feature_of_column = {column: feature for feature in design.features for column in feature_columns[feature.name]}

    coefficients = {}
    terms = zip(fit.columns, estimates.tolist(), std_errors.tolist(), vifs, strict=True)
    for column, estimate, std_error, vif in terms:
        statistic = estimate / std_error
        odds_ratio = None
        if column == INTERCEPT:
            test = Significance.of(min(abs(statistic), 1e100) ** 2, 1, fit.residual_df)
        else:
            test = adjust_for_bin_search(estimator.stay_test(fit, [column]), feature_of_column[column])
            if with_odds_ratios:
                odds_ratio = float(np.exp(min(estimate, _MAX_EXPONENT)))
        sign = _check_sign(estimate, expected_signs.get(column))
        coefficients[column] = Coefficient(estimate, std_error, statistic, test.p_value, odds_ratio, vif, sign)
    return coefficients
