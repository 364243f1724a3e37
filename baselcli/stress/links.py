"""The link functions of a stress model, and the elasticities that follow from them.

A stress model is linear on the scale of its link: `g(y) = intercept + Σ slope × driver`. The link `g` is the identity,
the logarithm, or the logit of `y / whole`, where `whole` is 100% in the unit of `y`: either 1 or 100. The fractional
link is the logit too, and differs only in how the model is estimated.
"""

from typing import TypeVar

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.links import expit, logit
from baselcli.model import StressLink

Slopes = TypeVar("Slopes", float, Floats)
MAX_EXPONENT = 700
"""The exponential of a number much above this overflows."""


def to_link(values: Floats, link: StressLink, whole: float, zero_rate: float | None) -> Floats:
    """Return `g(values)`. A rate of 0 is taken as `zero_rate`, and under the logit a rate of 100% as that much less."""
    if link == "identity":
        return values
    margin = zero_rate or np.finfo(float).tiny
    values = np.where(values <= 0, margin, values)
    if link == "log":
        return np.log(values)
    values = np.where(values >= whole, whole - margin, values)
    return logit(values / whole)


def from_link(values: Floats, link: StressLink, whole: float) -> Floats:
    """Return `g⁻¹(values)`, which is in the unit of the target."""
    if link == "identity":
        return values
    if link == "log":
        return np.exp(np.minimum(values, MAX_EXPONENT))
    return whole * expit(values)


def elasticity(slope: Slopes, driver_mean: float, target_mean: float, link: StressLink, whole: float) -> Slopes:
    """Return the target's relative change for each unit of relative change in a driver, at the means of both.

    Under the identity link it is `slope × mean(x) / mean(y)`, as in Morrison's Part 4, and NaN if `mean(y)` is 0.
    Under the log link it is `slope × mean(x)`, and under the logit `slope × mean(x) × (1 − mean(y) / whole)`.
    """
    if link == "identity":
        return slope * driver_mean / (target_mean or np.nan)
    if link == "log":
        return slope * driver_mean
    return slope * driver_mean * (1 - target_mean / whole)


def long_run_multiplier(own_lag_slopes: Floats) -> float:
    """Return the long-run effect of a lasting change over its first effect: `1 / (1 − Σ slopes of the target's lags)`.

    It is NaN if that sum is 1 or more, as the target then never settles.
    """
    persistence = float(own_lag_slopes.sum())
    return 1 / (1 - persistence) if persistence < 1 else np.nan
