"""How far the exposures that a model predicts are from the realised ones, in money."""

import math
from collections.abc import Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from baselcli.fit.ead.result import BandAmounts
from baselcli.formulas import conversion
from baselcli.model import Model, Rows, drawdown
from baselcli.results import whole
from baselcli.sample import Observations
from baselcli.tables import Chunk, Table, add_up


class AmountErrors(NamedTuple):
    """Weighted sums, after the numbers of rows, of credit balances, and of predictions raised to the drawn amount."""

    rows: int = 0
    in_credit: int = 0
    floored: int = 0
    weight: float = 0.0
    drawn: float = 0.0
    actual: float = 0.0
    predicted: float = 0.0
    before_floor: float = 0.0
    absolute: float = 0.0
    squared: float = 0.0
    squared_before_floor: float = 0.0

    @property
    def bias(self) -> float | None:
        return self.predicted / self.actual - 1 if self.actual else None

    @property
    def rmse(self) -> float:
        return math.sqrt(self.squared / self.weight)

    def figures(self) -> dict[str, Any]:
        """Under their names in the result."""
        return {
            "total_drawn": self.drawn,
            "total_actual": self.actual,
            "total_predicted": self.predicted,
            "total_before_floor": self.before_floor,
            "floored": self.floored,
            "bias": self.bias,
            "mad": self.absolute / self.weight,
            "rmse": self.rmse,
            "rmse_before_floor": math.sqrt(self.squared_before_floor / self.weight),
        }


def _errors(model: Model, exposures: Observations, chunk: Chunk) -> AmountErrors:
    rows, actual, weights = Rows(chunk), exposures.outcome.values(chunk), chunk.weights(exposures.weight)
    drawn = model.line.amounts(rows).drawn
    before_floor = drawn + drawdown(model, rows)
    predicted = np.maximum(before_floor, drawn)
    return AmountErrors(
        rows=len(chunk),
        in_credit=int(np.count_nonzero(rows.numbers(model.line.drawn) < 0)),
        floored=int(np.count_nonzero(before_floor < drawn)),
        weight=float(weights.sum()),
        drawn=float(weights @ drawn),
        actual=float(weights @ actual),
        predicted=float(weights @ predicted),
        before_floor=float(weights @ before_floor),
        absolute=float(weights @ np.abs(predicted - actual)),
        squared=float(weights @ (predicted - actual) ** 2),
        squared_before_floor=float(weights @ (before_floor - actual) ** 2),
    )


def _of_each_model(models: Sequence[Model], exposures: Observations, chunk: Chunk) -> list[AmountErrors]:
    return [_errors(model, exposures, chunk) for model in models]


def amount_errors(defaults: Table, models: Sequence[Model], exposures: Observations) -> list[AmountErrors]:
    needs = sum((model.needs for model in models), exposures.needs)
    return defaults.sum(partial(_of_each_model, models, exposures), needs, "Predicting")


def _of_each_band(model: Model, exposures: Observations, chunk: Chunk) -> list[AmountErrors]:
    bands = conversion.utilisation_bands(*model.line.amounts(Rows(chunk)))
    return [_errors(model, exposures, chunk.filter(bands == band)) for band in range(len(conversion.BAND_NAMES))]


def errors_by_utilisation(
    defaults: Table, model: Model, exposures: Observations
) -> tuple[list[BandAmounts], AmountErrors]:
    """The bands that have rows, and the total."""
    by_band = defaults.sum(partial(_of_each_band, model, exposures), model.needs + exposures.needs, "Predicting")
    bands = [
        BandAmounts(name, whole(each.weight), each.drawn, each.actual, each.predicted, each.bias)
        for name, each in zip(conversion.BAND_NAMES, by_band, strict=True)
        if each.rows
    ]
    return bands, reduce(add_up, by_band)
