"""The model of the loss given default (LGD), with its downturn LGD."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from baselcli.formulas.arrays import Floats
from baselcli.model.audit import AuditedRows, with_constant_columns
from baselcli.model.kinds.base import prediction_capped
from baselcli.model.kinds.fraction import FractionModel
from baselcli.model.terms import NumericInput, Rename, term_inputs
from baselcli.notices import note, warning

DOWNTURN_LGD = "downturn_lgd"
BELOW_TODAY = note("downturn_lgd_below_today", "below predicted_lgd, as a driver is beyond its downturn value")
NO_CAPITAL = warning(
    "zero_downturn_lgd", "at exactly 0, on which no capital would be held (see `calibrate --downturn-method add-on`)"
)


class LgdModel(FractionModel):
    """A model of the loss given default. Its regression may be one of the recovery rate, which is 1 − LGD."""

    keys_of_kind = ("predicts",)
    calibration_keys = ("scale", "best_estimate_scale", "cap", "downturn_scale", "downturn_add_on", "downturn_values")

    kind: Literal["lgd"]
    predicts: Literal["lgd", "recovery"] = "lgd"

    @model_validator(mode="after")
    def _check_downturn_values(self) -> Self:
        if self.calibration is None:
            return self
        for column, value in self.calibration.downturn_values.items():
            if column not in self.needs.numbers:
                raise ValueError(f"`downturn_values` names {column}, which is not a number that the model reads")
            readers = [reader for reader in term_inputs(self.all_terms) if reader.column == column]
            if not all(reader.admits(value) for reader in readers if isinstance(reader, NumericInput)):
                raise ValueError(f"the model takes a logarithm of {column}, which its downturn value {value:g} lacks")
        return self

    def uncalibrated(self, rows: AuditedRows) -> Floats:
        mean = super().uncalibrated(rows)
        return 1 - mean if self.predicts == "recovery" else mean

    def predict(self, rows: AuditedRows) -> Floats:
        lgd = self.uncalibrated(rows)
        if self.calibration is None:
            return lgd
        return _capped(lgd * self.calibration.scale, self.calibration.cap, self.output, rows)

    def downturn_lgd(self, rows: AuditedRows) -> Floats:
        """Return `scale × LGD + add-on`, up to the cap, with the drivers of the LGD held at their downturn values."""
        calibration = self.calibration
        assert calibration and calibration.downturn_scale
        lgd = self.uncalibrated(with_constant_columns(calibration.downturn_values, rows))
        lgd = lgd * calibration.downturn_scale + calibration.downturn_add_on
        lgd = _capped(lgd, calibration.cap, DOWNTURN_LGD, rows)
        rows.count(DOWNTURN_LGD, NO_CAPITAL, lgd == 0)
        return lgd

    def predicted_columns(self, rows: AuditedRows) -> dict[str, Any]:
        lgd = self.predict(rows)
        if self.calibration is None or self.calibration.downturn_scale is None:
            return {self.output: lgd}
        downturn_lgd = self.downturn_lgd(rows)
        if self.calibration.downturn_values:
            rows.count(DOWNTURN_LGD, BELOW_TODAY, downturn_lgd < lgd)
        return {self.output: lgd, DOWNTURN_LGD: downturn_lgd}

    def _renamed_keys(self, rename: Rename) -> dict[str, Any]:
        keys = super()._renamed_keys(rename)
        if self.calibration:
            values = {rename(column): value for column, value in self.calibration.downturn_values.items()}
            keys["calibration"] = self.calibration.model_copy(update={"downturn_values": values})
        return keys


def _capped(lgd: Floats, cap: float, column: str, rows: AuditedRows) -> Floats:
    rows.count(column, prediction_capped(cap), lgd > cap)
    return np.minimum(lgd, cap)
