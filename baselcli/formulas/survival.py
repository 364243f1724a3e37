"""Survival analysis with default and prepayment as competing exits. Each array has an entry for each age, in order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baselcli.formulas.arrays import Floats


def share(part: Floats, whole: Floats) -> Floats:
    """Return `part / whole`, or 0 where the whole is 0."""
    return np.divide(part, whole, out=np.zeros(np.shape(part)), where=whole > 0)


def alive_at_start(exit_chances: Floats) -> Floats:
    """Return the share of loans still alive at the start of each period, along the last axis.

    That is `S(t − 1)`, where `S(0) = 1` and `S(t) = S(t − 1)·(1 − the chance of an exit in t)`.
    """
    survival = np.cumprod(1 - exit_chances, axis=-1)
    return np.concatenate([np.ones_like(survival[..., :1]), survival[..., :-1]], axis=-1)


def conditional_pds(cumulative: Floats) -> Floats:
    """Return conditional PDs from cumulative ones, along the last axis: `(F(t) − F(t − 1)) / (1 − F(t − 1))`.

    The conditional PD is 1 once every loan has defaulted.
    """
    marginal = np.diff(cumulative, prepend=0)
    alive = 1 - (cumulative - marginal)
    return np.where(alive > 0, share(marginal, alive), 1).clip(0, 1)


def monthly_hazards(default: Floats, prepayment: Floats, months: int) -> tuple[Floats, Floats]:
    """Return the monthly hazards that add up to a longer period's defaults and prepayments.

    For a year without prepayment the monthly PD is `1 − (1 − PD)^(1/12)`, and not PD/12.
    """
    if months == 1:
        return default, prepayment
    exits = np.minimum(default + prepayment, 1)
    with np.errstate(divide="ignore"):
        scale = share(-np.expm1(np.log1p(-exits) / months), exits)
    return default * scale, prepayment * scale


@dataclass(frozen=True)
class AalenJohansen:
    """The Aalen-Johansen estimate of the cumulative share of loans that leave in one way: `F(t) = Σ S(t − 1)·d/n`.

    At each age, n loans are at risk and d leave in that way. The survival S counts both kinds of exit. Ties need no
    breaking.
    """

    at_risk: Floats
    defaults: Floats
    prepaid: Floats

    @cached_property
    def _alive(self) -> Floats:
        return alive_at_start(share(self.defaults + self.prepaid, self.at_risk))

    @cached_property
    def _greenwood(self) -> Floats:
        exits = self.defaults + self.prepaid
        return share(exits, self.at_risk * (self.at_risk - exits))

    @property
    def survival(self) -> Floats:
        return self._alive * (1 - share(self.defaults + self.prepaid, self.at_risk))

    @property
    def survival_std_error(self) -> Floats:
        return self.survival * np.sqrt(np.cumsum(self._greenwood))

    def marginal(self, events: Floats) -> Floats:
        """Return the share of the original loans that leave at each age. `events` is `defaults` or `prepaid`."""
        return self._alive * share(events, self.at_risk)

    def cumulative(self, events: Floats) -> Floats:
        return np.cumsum(self.marginal(events))

    def std_error(self, events: Floats) -> Floats:
        """Return the standard error of `cumulative`, by the delta method in Greenwood's form.

        With sums over the ages j up to t, and e for the exits of both kinds, the variance is:

            Σ (F(t) − F(j))²·e/(n·(n − e)) + Σ S(j − 1)²·d·(n − d)/n³ − 2·Σ (F(t) − F(j))·S(j − 1)·d/n²
        """
        n = self.at_risk
        f = self.cumulative(events)
        g = self._greenwood
        cross = self._alive * share(events, n**2)
        of_survival = f**2 * np.cumsum(g) - 2 * f * np.cumsum(f * g) + np.cumsum(f**2 * g)
        of_events = np.cumsum(self._alive**2 * share(events * (n - events), n**3))
        covariance = f * np.cumsum(cross) - np.cumsum(f * cross)
        return np.sqrt(np.maximum(of_survival + of_events - 2 * covariance, 0))


def log_log_interval(chance: Floats, std_error: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Return a confidence interval that is symmetric in `log(−log p)`, and so stays between 0 and 1.

    It is NaN for a probability of 0 or 1, about which it says nothing.
    """
    from scipy.special import ndtri

    inside = np.where((chance > 0) & (chance < 1), chance, np.nan)
    spread = np.minimum(ndtri((1 + confidence) / 2) * std_error / (inside * -np.log(inside)), 700)
    return inside ** np.exp(spread), inside ** np.exp(-spread)
