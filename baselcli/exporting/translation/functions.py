"""Statistical functions, written out in the arithmetic that every target language has."""

import math
from collections.abc import Sequence

from baselcli.exporting.languages.language import Language

# Hart's rational function for the normal tail (Computer Approximations, 1968) is good to 1e-14.
_HART_NUMERATOR = (
    0.0352624965998911,
    0.700383064443688,
    6.37396220353165,
    33.912866078383,
    112.079291497871,
    221.213596169931,
    220.206867912376,
)
_HART_DENOMINATOR = (
    0.0883883476483184,
    1.75566716318264,
    16.064177579207,
    86.7807322029461,
    296.564248779674,
    637.333633378831,
    793.826512519948,
    440.413735824752,
)
# Some databases raise an error where exp would overflow or underflow. These limits change nothing above 1e-80.
MAX_LOG_ODDS = 200.0
MAX_Z = 25.0


def expit(code: Language, log_odds: str, max_log_odds: float = MAX_LOG_ODDS) -> str:
    """Return the logistic function, `1 / (1 + exp(−x))`."""
    x = code.let(log_odds, label="Log-odds")
    x = code.clip(x, -MAX_LOG_ODDS, max_log_odds, "Log-odds, within range")
    return f"(1 / (1 + {code.call('exp', f'-{x}')}))"


def normal_cdf_and_density(code: Language, x: str) -> tuple[str, str]:
    """Return the distribution function and the density of the standard normal distribution."""
    z = code.let(x, label="z")
    z = code.clip(z, -MAX_Z, MAX_Z, "z, within range")
    bell = code.call("exp", f"-{z} * {z} / 2")
    density = f"{bell} * {code.number(1 / math.sqrt(2 * math.pi))}"
    if "normal_cdf" in code.functions:
        return code.call("normal_cdf", z), density
    absolute_z = code.let(z, [(f"{z} < 0", f"-{z}")])
    numerator = _polynomial(code, _HART_NUMERATOR, absolute_z)
    denominator = _polynomial(code, _HART_DENOMINATOR, absolute_z)
    tail = code.let(f"{bell} * ({numerator}) / ({denominator})")
    return code.let(tail, [(f"{z} > 0", f"1 - {tail}")]), density


def _polynomial(code: Language, coefficients: Sequence[float], x: str) -> str:
    """Return a polynomial in `x`. The first coefficient is that of the highest power."""
    terms = [[code.number(coefficient)] + [x] * power for power, coefficient in enumerate(reversed(coefficients))]
    return " + ".join(" * ".join(factors) for factors in terms)


def censored_mean(code: Language, mean: str, sigma: float, lower: float, upper: float) -> str:
    """Return the mean of a normal variable Y that is censored at two limits.

    It is `E[Y] + E[(lower − Y)⁺] − E[(Y − upper)⁺]`. An infinite limit adds nothing.
    """
    total = mean
    if math.isfinite(lower):
        total += " + " + _expected_excess(code, f"({code.number(lower)} - {mean})", sigma)
    if math.isfinite(upper):
        total += " - " + _expected_excess(code, f"({mean} - {code.number(upper)})", sigma)
    return code.clip(code.let(total, label="Censored mean"), lower, upper, "Censored mean, within limits")


def _expected_excess(code: Language, gap: str, sigma: float) -> str:
    """Return `E[(gap + σZ)⁺] = gap × Φ(gap / σ) + σ × φ(gap / σ)`."""
    cdf, density = normal_cdf_and_density(code, f"{gap} / {code.number(sigma)}")
    return f"({gap} * {cdf} + {code.number(sigma)} * {density})"


def inverse_beta_transform(code: Language, normal_score: str, shape: tuple[float, float]) -> str:
    """Return the quantile of a beta distribution at the probability that a normal score has."""
    cdf, _ = normal_cdf_and_density(code, normal_score)
    probability = code.let(cdf, label="Normal probability")
    probability = code.clip(probability, 1e-140, 1 - 2e-16, "Probability, within range")
    return code.call("beta_quantile", probability, *map(code.number, shape))
