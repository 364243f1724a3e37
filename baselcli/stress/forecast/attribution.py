"""Sharing the change from the baseline to the adverse scenario among the drivers, by Shapley values."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from baselcli.scenario import ADVERSE, BASELINE
from baselcli.stress.forecast.forecaster import Forecaster

MAX_ATTRIBUTED_DRIVERS = 12
"""The work doubles with each further driver."""


def stressed_drivers(forecaster: Forecaster) -> list[str]:
    """Return the drivers whose path in the adverse scenario differs from that in the baseline."""
    adverse = forecaster.paths[ADVERSE]
    return [name for name, path in forecaster.paths[BASELINE].items() if not np.array_equal(path, adverse[name])]


def driver_shares(forecaster: Forecaster) -> dict[str, float]:
    """Return each driver's share of the change in the defaulted balance. The shares add up to 1."""
    drivers = stressed_drivers(forecaster)
    if len(drivers) > MAX_ATTRIBUTED_DRIVERS:
        forecaster.table.runtime.notices.note(
            "too_many_drivers_to_attribute",
            f"The change is shared among at most {MAX_ATTRIBUTED_DRIVERS} drivers, and {len(drivers)} move here.",
        )
        return {}

    @cache
    def defaulted_balance(stressed: frozenset[str]) -> float:
        paths = {**forecaster.paths[BASELINE], **{name: forecaster.paths[ADVERSE][name] for name in stressed}}
        return forecaster.total(forecaster.run(paths).defaulted_balance)

    change = defaulted_balance(frozenset(drivers)) - defaulted_balance(frozenset())
    if not change:
        return {}
    return {name: shapley_value(name, drivers, defaulted_balance) / change for name in drivers}


def shapley_value(driver: str, drivers: Sequence[str], loss: Callable[[frozenset[str]], float]) -> float:
    """Return what a driver adds to the loss, averaged over every order in which the n drivers could be stressed.

    That is `Σ (loss(S with the driver) − loss(S)) / (n × C(n − 1, |S|))`, over every set S of the other drivers.
    """
    others = [other for other in drivers if other != driver]
    terms = []
    for size in range(len(drivers)):
        for group in map(frozenset, combinations(others, size)):
            terms.append((loss(group | {driver}) - loss(group)) / math.comb(len(others), size))
    return sum(terms) / len(drivers)
