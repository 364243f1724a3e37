"""Each loan's LGD under a trial calibration, and the scale that gives a wanted mean LGD."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from baselcli.calibration.means import UNCALIBRATED, solve_for_mean
from baselcli.formulas.arrays import Floats
from baselcli.sample import SampleRows, column_of
from baselcli.tables import Chunk

UNCALIBRATED_IN_DOWNTURN = "uncalibrated_in_downturn"
"""The column of a calibration's rows that holds the model's own LGD with the drivers at their downturn values."""
_MAX_LOG_SCALE = 20


def scaled_lgds(scale: float, chunk: Chunk, cap: float = 1) -> Floats:
    """Return `min(LGD × scale, cap)` for each loan."""
    return np.minimum(column_of(chunk, UNCALIBRATED) * scale, cap)


def downturn_lgds(scale: float, chunk: Chunk, add_on: float = 0, cap: float = 1) -> Floats:
    """Return `min(LGD at the downturn values × scale + add-on, cap)` for each loan."""
    return np.minimum(column_of(chunk, UNCALIBRATED_IN_DOWNTURN) * scale + add_on, cap)


def solve_for_scale(rows: SampleRows, lgds: Callable[..., Floats], mean: float, cap: float) -> float:
    """Return the scale at which these LGDs have the wanted mean. It is no simple ratio, because of the cap."""
    log_scale = solve_for_mean(rows, lambda trial: partial(lgds, math.exp(trial), cap=cap), mean, bound=_MAX_LOG_SCALE)
    return math.exp(log_scale)
