"""Upper tail probabilities on the log scale, so that p-values which underflow to 0 can still be compared."""

import math

from scipy import special

from baselcli.formulas.arrays import Floats

_SMALLEST = 1e-290


def log_chi_square_tail(statistic: float, df: float) -> float:
    """Return the logarithm of the p-value of a chi-square statistic."""
    if (p := float(special.chdtrc(df, max(statistic, 0)))) > _SMALLEST:
        return math.log(p)
    # Γ(a, x) ~ x^(a−1)·e^(−x)·x/(x − a + 1), the first convergent of its continued fraction.
    a, x = df / 2, statistic / 2
    return a * math.log(x) - x - math.log(x - a + 1) - math.lgamma(a)


def log_quadratic_form_tail(statistic: float, matrix: Floats) -> float:
    """Return the log p-value of a statistic distributed as `Σ eᵢ·χ²₁`, where the eᵢ are the matrix's eigenvalues.

    Following Imhof, it uses the shifted chi-square that has the same first three moments.
    """
    square = matrix @ matrix
    first, second, third = float(matrix.trace()), float(square.trace()), float((square * matrix.T).sum())
    if third <= 1e-30:
        return 0.0
    df = second**3 / third**2
    return log_chi_square_tail((statistic - first) * second / third + df, df)


def log_f_tail(statistic: float, df: float, residual_df: float) -> float:
    """Return the logarithm of the p-value of an F statistic."""
    if (p := float(special.fdtrc(df, residual_df, max(statistic, 0)))) > _SMALLEST:
        return math.log(p)
    # This is the first convergent of the continued fraction of the incomplete Beta function I(x; a, b).
    a, b, x = residual_df / 2, df / 2, residual_df / (residual_df + df * statistic)
    return (
        a * math.log(x) + b * math.log1p(-x) - math.log(a * (1 - (a + b) * x / (a + 1))) - float(special.betaln(a, b))
    )
