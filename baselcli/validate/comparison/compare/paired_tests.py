"""Paired t-tests of whether one model's loss on each row is lower than another's."""

from collections.abc import Callable
from functools import partial

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.lgd_tests import MeanDifference
from baselcli.results import HypothesisTest
from baselcli.sample import ACTUAL, SampleRows, column_of, weights_of
from baselcli.tables import Chunk, Totals, sum_all

_MIN_PROBABILITY = 1e-6
"""The log loss has this floor, so that one default at a PD of 0 does not decide everything."""

LossFunction = Callable[[Floats, Floats], Floats]
"""Takes the predictions and the outcomes, and gives the loss on each row."""


def squared_error(predicted: Floats, actual: Floats) -> Floats:
    return (actual - predicted) ** 2


def log_loss(pds: Floats, is_default: Floats) -> Floats:
    """Return minus the logarithm of the probability that each PD gave to what happened."""
    probability = np.where(is_default == 1, pds, 1 - pds)
    return -np.log(np.maximum(probability, _MIN_PROBABILITY))


def paired_t_test(rows: SampleRows, champion: str, challenger: str, loss: LossFunction, name: str) -> HypothesisTest:
    """Test that two columns of predictions have the same mean loss, which the null hypothesis calls by `name`.

    The statistic is positive if the challenger's loss is lower.
    """
    gains = partial(_gains, loss, champion, challenger)
    totals: Totals = rows.sum(partial(_sum_gains, gains))
    design_effect = rows.design_effect(partial(_centred, gains, totals.mean("gain")))
    gap = MeanDifference.of(totals.n, totals.gain, totals.squared_gain, design_effect)
    return gap.test("Paired t", f"the two models have the same {name}", two_sided=True)


def _gains(loss: LossFunction, champion: str, challenger: str, chunk: Chunk) -> Floats:
    """Return the champion's loss less the challenger's on each row."""
    actual = column_of(chunk, ACTUAL)
    return loss(column_of(chunk, champion), actual) - loss(column_of(chunk, challenger), actual)


def _sum_gains(gains_of: Callable[[Chunk], Floats], chunk: Chunk) -> Totals:
    gains = gains_of(chunk)
    return sum_all(len(chunk), weights_of(chunk), gain=gains, squared_gain=gains**2)


def _centred(gains_of: Callable[[Chunk], Floats], mean: float, chunk: Chunk) -> Floats:
    return gains_of(chunk) - mean
