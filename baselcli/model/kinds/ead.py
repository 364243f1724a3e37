"""The model of a credit line's exposure at default (EAD).

It predicts a credit conversion factor (CCF) or a limit factor:

    EAD = drawn + CCF × (limit − drawn)        or        EAD = limit factor × limit

A CCF is unstable where little is undrawn, so a `switch` model uses the limit factor for lines near their limit.
"""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from baselcli.formulas.arrays import Floats
from baselcli.model.audit import AuditedRows
from baselcli.model.credit_line import CreditLine, EadFactor
from baselcli.model.kinds.calibration import Calibration
from baselcli.model.kinds.fraction import FractionModel
from baselcli.model.terms import Predictor, Rename
from baselcli.notices import note
from baselcli.specs import Rate, Text
from baselcli.tables import Needs

DOWNTURN_EAD = "downturn_ead"
RAISED_TO_DRAWN = note("ead_raised_to_drawn", "raised to the drawn amount")


class EadModel(FractionModel):
    """A model of the exposure at default of a credit line."""

    keys_of_kind = ("factor", "drawn", "limit", "utilisation")
    calibration_keys = ("scale", "best_estimate_scale", "downturn_scale")

    kind: Literal["ead"]
    factor: EadFactor
    drawn: Text
    """The column of the drawn amount."""
    limit: Text
    """The column of the credit limit."""
    utilisation: Text | None = None
    """The name under which terms read the drawn amount over the limit. It is no column of the data."""
    switch_at: Rate | None = Field(None, gt=0, le=1)
    near_limit: Predictor | None = None
    """The linear model of the limit factor, which a switch model uses from a utilisation of `switch_at` upward."""

    def _required_keys(self) -> set[str]:
        keys = super()._required_keys()
        return keys | {"switch_at", "near_limit"} if self.factor == "switch" else keys

    @model_validator(mode="after")
    def _check_names_differ(self) -> Self:
        if len({self.drawn, self.limit, self.utilisation}) < 3:
            raise ValueError("`drawn`, `limit` and `utilisation` must have three different names")
        return self

    @property
    def line(self) -> CreditLine:
        return CreditLine(self.drawn, self.limit)

    @property
    def switch_point(self) -> float:
        """The utilisation below which the model uses the CCF."""
        if self.switch_at:
            return self.switch_at
        return 0.0 if self.factor == "limit" else 1.0

    @property
    def drawdown_scales(self) -> dict[str, float]:
        """The factor by which the calibration multiplies the drawdown, for each column that scoring adds."""
        calibration = self.calibration or Calibration()
        scales = {self.output: calibration.scale}
        if calibration.downturn_scale:
            scales[DOWNTURN_EAD] = calibration.downturn_scale
        return scales

    def uncalibrated(self, rows: AuditedRows) -> Floats:
        if self.method == "linear":  # Unlike an LGD, a factor is not held between 0 and 1.
            return self.predictor.sum(rows) / self.whole
        return super().uncalibrated(rows)

    def drawdown(self, rows: AuditedRows) -> Floats:
        """Return what the model predicts beyond the drawn amount, before the floor of 0 and any calibration."""
        amounts = self.line.amounts(rows)
        rows = self.with_derived_columns(rows)
        by_ccf = amounts.by_ccf(self.switch_point)
        by_limit_factor = amounts.by_limit_factor(self.switch_point)
        ccf_rows = rows.only(by_ccf)
        limit_factor_rows = rows.only(by_limit_factor)

        drawdown = np.zeros(len(rows.chunk))
        if self.factor != "limit":
            drawdown[by_ccf] = self.uncalibrated(ccf_rows) * amounts.undrawn[by_ccf]
        if self.factor != "ccf":
            ead = self._limit_factor(limit_factor_rows) * amounts.limit[by_limit_factor]
            drawdown[by_limit_factor] = ead - amounts.drawn[by_limit_factor]
        rows.merge_audits(ccf_rows, limit_factor_rows)
        return drawdown

    def _limit_factor(self, rows: AuditedRows) -> Floats:
        return self.near_limit.sum(rows) if self.near_limit else self.uncalibrated(rows)

    def predict(self, rows: AuditedRows) -> Floats:
        return self.predicted_columns(rows)[self.output]

    def predicted_columns(self, rows: AuditedRows) -> dict[str, Any]:
        """Return the EAD, and the downturn EAD if there is one. Neither is below the drawn amount (CRE36.89)."""
        drawn = self.line.amounts(rows).drawn
        drawdown = self.drawdown(rows)
        rows.count(self.output, RAISED_TO_DRAWN, drawdown < 0)
        drawdown = np.maximum(drawdown, 0)
        return {column: drawn + scale * drawdown for column, scale in self.drawdown_scales.items()}

    @property
    def needs(self) -> Needs:
        of_terms = super().needs
        numbers = [column for column in of_terms.numbers if column != self.utilisation]
        return Needs(numbers, of_terms.text) + self.line.needs

    @property
    def columns(self) -> list[str]:
        columns = dict.fromkeys([*super().columns, self.drawn, self.limit])
        return [column for column in columns if column != self.utilisation]

    @property
    def derived_columns(self) -> list[str]:
        return [] if self.utilisation is None else [self.utilisation]

    def with_derived_columns(self, rows: AuditedRows) -> AuditedRows:
        if self.utilisation is None:
            return rows
        return rows.with_derived(self.utilisation, self.line.amounts(rows).utilisation, [self.drawn, self.limit])

    def _renamed_keys(self, rename: Rename) -> dict[str, Any]:
        return super()._renamed_keys(rename) | {"drawn": rename(self.drawn), "limit": rename(self.limit)}
