"""Anchoring: a shift of the rate model, on its link's scale, that makes it meet the last actual rate."""

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.stress.forecast.starting_point import StartingPoint
from baselcli.stress.links import from_link
from baselcli.stress.projection import StressProjection

MAX_SHIFT = 100.0


def anchor_shift(projection: StressProjection, start: StartingPoint, periods: int) -> float:
    """Return the shift at which the fitted rate of the last `periods` equals the actual one, weighted by exposure.

    It is one shift for all sections, because a thin section's own last rate is mostly noise, and often 0.
    """
    from scipy.optimize import brentq

    model = projection.model
    fitted = projection.fitted_link(start.history)[:, -periods:]
    actual = start.actual[model.target][:, -periods:]
    has_both = ~np.isnan(fitted + actual)
    weights = np.broadcast_to(start.exposure[:, None], has_both.shape)[has_both]

    def excess(shift: float) -> float:
        shifted = from_link(fitted[has_both] + shift, model.link, model.whole)
        return float(weights @ (shifted - actual[has_both]))

    if not excess(-MAX_SHIFT) < 0 < excess(MAX_SHIFT):
        raise InputError(
            f"--anchor: the last {model.target} is missing, or at an edge that the {model.link} link never "
            "reaches. Raise --anchor-periods."
        )
    return brentq(excess, -MAX_SHIFT, MAX_SHIFT, xtol=1e-14)


def faded_shift(shift: float, horizon: int, fade_periods: int | None) -> Floats:
    """Return the shift in each forecast period. It falls in a straight line to 0 over `fade_periods`, or else stays."""
    return shift * np.maximum(1 - np.arange(horizon) / (fade_periods or np.inf), 0)
