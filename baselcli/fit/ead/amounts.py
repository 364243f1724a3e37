"""How far the exposures that a model predicts are from the realised ones, in money."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.fit.ead.result import BandAmounts
from baselcli.formulas import conversion
from baselcli.model import AuditedRows, EadModel
from baselcli.results import whole
from baselcli.sample import Observations
from baselcli.tables import Chunk, GroupTotals, Table, Totals, sum_by


class AmountErrors(NamedTuple):
    """A model's predicted exposures against the realised ones. It adds up over chunks."""

    rows: int
    in_credit: int
    """The number of rows whose drawn amount is negative."""
    floored: int
    """The number of predictions that were raised to the drawn amount."""
    by_band: GroupTotals
    """The weighted sums of the amounts and of their errors, for each band of utilisation."""

    @property
    def totals(self) -> Totals:
        return self.by_band.overall

    @property
    def bias(self) -> float | None:
        return _bias(self.totals)

    @property
    def rmse(self) -> float:
        return math.sqrt(self.totals.mean("squared_errors"))

    @property
    def rmse_before_floor(self) -> float:
        return math.sqrt(self.totals.mean("squared_errors_before_floor"))

    def bands(self) -> list[BandAmounts]:
        """Return the amounts in each band of utilisation that has rows."""
        return [
            BandAmounts(
                conversion.BAND_NAMES[band], whole(sums.n), sums.drawn, sums.actual, sums.predicted, _bias(sums)
            )
            for band, sums in self.by_band.items()
        ]


def _bias(sums: Totals) -> float | None:
    """Return the predicted total over the realised total, less 1."""
    return sums.predicted / sums.actual - 1 if sums.actual else None


def amount_errors(exposures: Observations, defaults: Table, models: list[EadModel]) -> list[AmountErrors]:
    """Return the errors of each model on a table of defaults, from one pass."""
    needs = sum((model.needs for model in models), exposures.needs)
    return defaults.sum(partial(_chunk_errors, models, exposures), needs, "Predicting")


def _chunk_errors(models: Sequence[EadModel], exposures: Observations, chunk: Chunk) -> list[AmountErrors]:
    return [_model_errors(model, exposures, chunk) for model in models]


def _model_errors(model: EadModel, exposures: Observations, chunk: Chunk) -> AmountErrors:
    rows = AuditedRows(chunk)
    actual, weights = exposures.read(chunk)
    amounts = model.line.amounts(rows)
    before_floor = amounts.drawn + model.drawdown(rows)
    predicted = np.maximum(before_floor, amounts.drawn)
    by_band = sum_by(
        conversion.utilisation_bands(*amounts),
        weights,
        drawn=amounts.drawn,
        actual=actual,
        predicted=predicted,
        before_floor=before_floor,
        absolute_errors=np.abs(predicted - actual),
        squared_errors=(predicted - actual) ** 2,
        squared_errors_before_floor=(before_floor - actual) ** 2,
    )
    return AmountErrors(
        rows=len(chunk),
        in_credit=int(np.count_nonzero(rows.numbers(model.line.drawn) < 0)),
        floored=int(np.count_nonzero(before_floor < amounts.drawn)),
        by_band=by_band,
    )
