"""`stress reverse`: how many times a scenario it takes to reach a loss."""

import numpy as np
from scipy.optimize import brentq

from baselcli.errors import InputError
from baselcli.results import formatted
from baselcli.scenario import relief_warnings
from baselcli.specs import Rate, option
from baselcli.stress.forecast.checks import input_warnings, range_warnings
from baselcli.stress.forecast.forecaster import Forecaster, ForecasterSpec, Paths
from baselcli.stress.forecast.result import money_name
from baselcli.stress.forecast.reverse_result import ReverseResult
from baselcli.tables import Table

_SEARCH_POINTS = 201
_DRAWN_POINTS = 50


class ReverseSpec(ForecasterSpec):
    loss: float | None = option(
        None, "Defaulted balance over the horizon to reach; with --lgd, the credit loss.", "AMOUNT", gt=0
    )
    increase: Rate | None = option(None, "Or the rise over the base case to reach, such as 50%.", "X", gt=0)
    max_multiple: float = option(10.0, "The largest multiple to try.", "X", gt=0, le=1000)


def stress_reverse(table: Table, spec: ReverseSpec) -> ReverseResult:
    if (spec.loss is None) == (spec.increase is None):
        raise InputError("Give the loss to reach: either --loss AMOUNT or --increase 50%.")
    forecaster = Forecaster(table, spec)
    base, stressed = forecaster.paths["base"], forecaster.paths["stressed"]

    def paths(multiple: float) -> Paths:
        return {name: base[name] + multiple * (stressed[name] - base[name]) for name in base}

    def loss(multiple: float) -> float:
        forecast = forecaster.run(paths(multiple))
        lgd = forecaster.lgd(paths(multiple), forecast.rate)
        return forecaster.total(forecast.money if lgd is None else lgd * forecast.money)

    # Losses need not rise steadily with the multiple, so the first crossing is found on a grid before it is refined.
    multiples = np.linspace(0, spec.max_multiple, _SEARCH_POINTS).tolist()
    losses = [loss(each) for each in multiples]
    wanted = spec.loss or losses[0] * (1 + (spec.increase or 0))
    first = next((at for at, each in enumerate(losses) if each >= wanted), None)
    multiple, shown = None, formatted(wanted, "money")
    conclusion = (
        f"No multiple of the scenario up to {spec.max_multiple:g} reaches {shown}; "
        f"the most is {formatted(max(losses), 'money')}."
    )
    if first == 0:
        multiple, conclusion = 0.0, f"The base case already reaches {shown}."
    elif first:
        multiple = float(brentq(lambda each: loss(each) - wanted, multiples[first - 1], multiples[first], xtol=1e-12))
        conclusion = f"Losses reach {shown} at {multiple:.3f} times the scenario."
    last = 2 * first + 1 if first else _SEARCH_POINTS - 1  # The curve is drawn to twice the crossing.
    drawn = slice(0, last + 1, 1 + last // _DRAWN_POINTS)
    warnings = range_warnings(forecaster, "reverse", paths(multiple), base) if multiple else []
    warnings += input_warnings(forecaster) + relief_warnings(losses[0], loss(1))
    return ReverseResult(
        measure=money_name(forecaster.basis) if spec.lgd is None else "credit loss",
        multiple=multiple,
        conclusion=conclusion,
        loss=wanted,
        base_loss=losses[0],
        stressed_loss=loss(1),
        curve={"multiple": multiples[drawn], "loss": losses[drawn]},
        warnings=tuple(warnings),
    )
