"""Value at risk (VaR) and expected shortfall of simulated losses, with their standard errors."""

import math

import numpy as np

from baselcli.formulas.arrays import Floats

_Z_95 = 1.96


def tail_size(scenarios: int, confidence: float) -> float:
    """Return how many scenarios lie beyond the VaR, `n × (1 − confidence)`. This need not be a whole number."""
    return max(round(scenarios * (1 - confidence), 6), 1e-6)


def value_at_risk(sorted_losses: Floats, confidence: float) -> tuple[float, float]:
    """Return the VaR and its standard error, from losses in rising order.

    The number of losses below the quantile q is binomial. So the losses `1.96 × √(n q (1 − q))` ranks below and above
    the VaR bound its 95% confidence interval, which is 2 × 1.96 standard errors wide.
    """
    n = len(sorted_losses)
    rank = max(n - math.floor(tail_size(n, confidence)) - 1, 0)
    rank_margin = math.ceil(_Z_95 * math.sqrt(n * confidence * (1 - confidence)))
    upper = sorted_losses[min(rank + rank_margin, n - 1)]
    lower = sorted_losses[max(rank - rank_margin, 0)]
    return float(sorted_losses[rank]), float(upper - lower) / (2 * _Z_95)


def shortfall_contributions(worst_losses: Floats, scenarios_in_tail: float) -> Floats:
    """Return each column's mean loss in the tail. `worst_losses` has a row for each scenario, the worst first.

    The tail need not hold a whole number of scenarios, so its mildest one may count in part.
    """
    weights = np.minimum(scenarios_in_tail - np.arange(len(worst_losses)), 1)
    return weights @ worst_losses / scenarios_in_tail


def mean_std_error(values: Floats) -> float:
    """Return the standard error of the mean of independent draws."""
    return float(values.std(ddof=1) / math.sqrt(len(values)))


def shortfall_std_error(losses: Floats, var: float, confidence: float) -> float:
    """Return the standard error of the expected shortfall, which is `VaR + mean(max(loss − VaR, 0)) / (1 − q)`."""
    return mean_std_error(np.maximum(losses - var, 0)) / (1 - confidence)
