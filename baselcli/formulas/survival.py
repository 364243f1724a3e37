"""Default and prepayment as competing exits. Each array has an entry for each age, in order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baselcli.formulas.arrays import Floats


def share(part: Floats, whole: Floats) -> Floats:
    """0 where the whole is."""
    return np.divide(part, whole, out=np.zeros(np.shape(part)), where=whole > 0)


def alive_at_start(exit_chances: Floats) -> Floats:
    """`S(t − 1)` along the last axis, where `S(t) = S(t − 1)·(1 − chance)` and `S(0) = 1`."""
    survival = np.cumprod(1 - exit_chances, axis=-1)
    return np.concatenate([np.ones_like(survival[..., :1]), survival[..., :-1]], axis=-1)


def conditional_of(cumulative: Floats) -> Floats:
    """`(F(t) − F(t − 1)) / (1 − F(t − 1))` along the last axis; 1 once every loan has defaulted."""
    marginal = np.diff(cumulative, prepend=0)
    alive = 1 - (cumulative - marginal)
    return np.where(alive > 0, share(marginal, alive), 1).clip(0, 1)


def monthly_hazards(default: Floats, prepayment: Floats, months: int) -> tuple[Floats, Floats]:
    """Those that, month after month, give a longer period's defaults and prepayments: `1 − (1 − PD)^(1/12)` for a year
    without prepayment, and not PD/12."""
    if months == 1:
        return default, prepayment
    exits = np.minimum(default + prepayment, 1)
    with np.errstate(divide="ignore"):
        scale = share(-np.expm1(np.log1p(-exits) / months), exits)
    return default * scale, prepayment * scale


@dataclass(frozen=True)
class AalenJohansen:
    """`F(t) = Σ S(t − 1)·d/n`, where S counts both kinds of exit. Ties need no breaking."""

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
        return self._alive * share(events, self.at_risk)

    def cumulative(self, events: Floats) -> Floats:
        return np.cumsum(self.marginal(events))

    def std_error(self, events: Floats) -> Floats:
        """By the delta method, in Greenwood's form. With sums over ages j up to t, and e the exits of both kinds:

        `Σ (F(t) − F(j))²·e/(n·(n − e)) + Σ S(j − 1)²·d·(n − d)/n³ − 2·Σ (F(t) − F(j))·S(j − 1)·d/n²`
        """
        n, f, g = self.at_risk, self.cumulative(events), self._greenwood
        cross = self._alive * share(events, n**2)
        of_survival = f**2 * np.cumsum(g) - 2 * f * np.cumsum(f * g) + np.cumsum(f**2 * g)
        of_events = np.cumsum(self._alive**2 * share(events * (n - events), n**3))
        covariance = f * np.cumsum(cross) - np.cumsum(f * cross)
        return np.sqrt(np.maximum(of_survival + of_events - 2 * covariance, 0))


def log_log_interval(chance: Floats, std_error: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Symmetric in `log(−log p)`, so that it stays within 0 and 1. NaN at those ends, where it says nothing."""
    from scipy.special import ndtri

    inside = np.where((chance > 0) & (chance < 1), chance, np.nan)
    spread = np.minimum(ndtri((1 + confidence) / 2) * std_error / (inside * -np.log(inside)), 700)
    return inside ** np.exp(spread), inside ** np.exp(-spread)
