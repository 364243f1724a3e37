"""`stress reverse`: a reverse stress test, which finds how many times a scenario it takes to reach a loss."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import brentq

from baselcli.errors import InputError
from baselcli.results import formatted
from baselcli.scenario import ADVERSE, BASELINE, MITIGATED, relief_warnings
from baselcli.stress.forecast.checks import input_warnings, range_warnings
from baselcli.stress.forecast.forecaster import Forecaster, Paths
from baselcli.stress.forecast.result import total_amount_name
from baselcli.stress.forecast.reverse_result import ReverseResult
from baselcli.stress.forecast.spec import ReverseSpec
from baselcli.tables import Table

SEARCH_POINTS = 201
MAX_DRAWN_POINTS = 50


def stress_reverse(table: Table, spec: ReverseSpec) -> ReverseResult:
    """Find the least multiple of the scenario at which the loss reaches the given amount or increase."""
    if (spec.loss is None) == (spec.increase is None):
        raise InputError("Give the loss to reach: either --loss AMOUNT or --increase 50%.")
    forecaster = Forecaster(table, spec)
    loss_at = partial(_loss_at, forecaster)

    # Losses need not rise steadily with the multiple, so the first crossing is found on a grid before it is refined.
    multiples = np.linspace(0, spec.max_multiple, SEARCH_POINTS).tolist()
    losses = [loss_at(multiple) for multiple in multiples]
    base_loss = losses[0]
    target_loss = spec.loss or base_loss * (1 + (spec.increase or 0))
    crossing = next((point for point, loss in enumerate(losses) if loss >= target_loss), None)

    target_text = formatted(target_loss, "money")
    if crossing is None:
        multiple = None
        conclusion = (
            f"No multiple of the scenario up to {spec.max_multiple:g} reaches {target_text}; "
            f"the most is {formatted(max(losses), 'money')}."
        )
    elif crossing == 0:
        multiple = 0.0
        conclusion = f"The base case already reaches {target_text}."
    else:
        multiple = _solve(loss_at, target_loss, multiples[crossing - 1], multiples[crossing])
        conclusion = f"Losses reach {target_text} at {multiple:.3f} times the scenario."

    warnings = []
    if multiple:
        paths = scaled_paths(forecaster, multiple)
        warnings += range_warnings(forecaster, {"reverse": paths}, forecaster.paths[BASELINE])
    stressed_loss = loss_at(1)
    warnings += input_warnings(forecaster) + relief_warnings(base_loss, stressed_loss)
    if MITIGATED in forecaster.paths:
        table.runtime.notices.note("mitigation_left_out", "The scenario's mitigation is left out of the search.")
    drawn = _drawn_points(crossing)
    return ReverseResult(
        as_of=forecaster.scenario.as_of,
        measure=total_amount_name(forecaster.basis) if spec.lgd is None else "credit loss",
        multiple=multiple,
        conclusion=conclusion,
        loss=target_loss,
        base_loss=base_loss,
        stressed_loss=stressed_loss,
        curve={"multiple": multiples[drawn], "loss": losses[drawn]},
        notices=tuple(warnings),
    )


def scaled_paths(forecaster: Forecaster, multiple: float) -> Paths:
    """Return each driver as `baseline + multiple × (adverse − baseline)`. Mitigation is left out."""
    adverse = forecaster.paths[ADVERSE]
    return {name: path + multiple * (adverse[name] - path) for name, path in forecaster.paths[BASELINE].items()}


def _loss_at(forecaster: Forecaster, multiple: float) -> float:
    """Return the credit loss at a multiple of the scenario or, without an LGD, the defaulted balance."""
    paths = scaled_paths(forecaster, multiple)
    forecast = forecaster.run(paths)
    lgd = forecaster.lgd(paths, forecast.rate)
    return forecaster.total(forecast.defaulted_balance if lgd is None else lgd * forecast.defaulted_balance)


def _solve(loss_at: Callable[[float], float], target_loss: float, low: float, high: float) -> float:
    """Return the multiple between `low` and `high` at which the loss equals the target."""
    return float(brentq(lambda multiple: loss_at(multiple) - target_loss, low, high, xtol=1e-12))


def _drawn_points(crossing: int | None) -> slice:
    """Choose the points of the search that are drawn: up to twice the crossing, and thinned if they are many."""
    last = 2 * crossing + 1 if crossing else SEARCH_POINTS - 1
    return slice(0, last + 1, 1 + last // MAX_DRAWN_POINTS)
