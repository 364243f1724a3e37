"""The model of the probability of default (PD), with its scorecard and its master scale."""

from typing import Any, Literal, Self

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.links import expit, logit
from baselcli.model.audit import AuditedRows
from baselcli.model.kinds.base import RULES, Model, ModelMethod
from baselcli.model.kinds.calibration import Calibration
from baselcli.model.scorecard.scale import Scorecard
from baselcli.model.terms import AnyTerm, BinnedTerm, Predictor, band_edges
from baselcli.notices import note
from baselcli.specs import Share, StoredRecord, Text

PD_FLOORED = note("pd_floored", "raised to the model's floor")
MARGIN_CUT_SHORT = note("prediction_capped", "given less than the full margin, to stay below a PD of 1")
MAX_PD_WITH_MARGIN = 0.999
"""A margin of conservatism raises no PD beyond this, because a PD of 1 means that the loan is in default."""
MAX_DEFAULT_LOG_ODDS = 30.0
"""Higher log-odds would be rounded to a PD of exactly 1. These give 1 − 1e-13, so the limit moves no figure."""


class Grade(StoredRecord):
    """A grade of a master scale. It holds the loans whose PD is under `below`, and gives them all its own `pd`."""

    grade: Text
    below: Share | None = None
    pd: Share


def conservative_pd(pd: Floats, calibration: Calibration) -> Floats:
    """Return `pd × (1 + margin of conservatism)`, and at least the calibration's floor.

    The margin stops at `MAX_PD_WITH_MARGIN`. A PD that is higher without the margin stays as it is.
    """
    with_margin = np.minimum(pd * (1 + calibration.margin), np.maximum(pd, MAX_PD_WITH_MARGIN))
    return np.maximum(with_margin, calibration.floor)


def _performing_pd(log_odds: Floats) -> Floats:
    return expit(np.minimum(log_odds, MAX_DEFAULT_LOG_ODDS))


def _logit_mean(model: "PdModel", rows: AuditedRows) -> Floats:
    return _performing_pd(model.uncalibrated_log_odds(rows))


PD_METHODS = {"logit": ModelMethod(_logit_mean, optional_keys=("scorecard",)), "rules": RULES}


class PdModel(Model):
    """A model of the probability of default: a logistic regression, or a table of rules."""

    methods = PD_METHODS
    keys_of_kind = ("master_scale",)
    calibration_keys = ("shift", "margin", "floor")

    kind: Literal["pd"]
    method: Literal["logit", "rules"]
    scorecard: Scorecard | None = None
    master_scale: tuple[Grade, ...] | None = None

    @model_validator(mode="after")
    def _check_whole_points(self) -> Self:
        if self.has_whole_points and not (self.terms and all(map(_can_have_whole_points, self.terms))):
            raise ValueError("`whole_points` needs terms that all have bands or levels, and a coefficient other than 0")
        return self

    @model_validator(mode="after")
    def _check_master_scale(self) -> Self:
        if self.master_scale is not None:
            band_edges(self.master_scale)
            if len({grade.grade for grade in self.master_scale}) < len(self.master_scale):
                raise ValueError("two grades of the `master_scale` have one name")
        return self

    @property
    def has_whole_points(self) -> bool:
        return self.scorecard is not None and self.scorecard.whole_points

    def _build_predictor(self) -> Predictor:
        as_written = super()._build_predictor()
        if self.scorecard and self.scorecard.whole_points:
            return self.scorecard.rounded(as_written)
        return as_written

    def uncalibrated_log_odds(self, rows: AuditedRows) -> Floats:
        """Return the log-odds of default, before any calibration."""
        if self.method == "rules":
            return logit(self.uncalibrated(rows))
        log_odds = self.predictor.sum(rows)
        if self.scorecard and self.scorecard.whole_points:
            # Accounts with the same points must get the very same value, whichever bins the points came from.
            return self.scorecard.log_odds(np.round(self.scorecard.points(log_odds)))
        return log_odds

    def log_odds(self, rows: AuditedRows) -> Floats:
        """Return the log-odds of default with the calibration's shift, but without its margin and floor."""
        log_odds = self.uncalibrated_log_odds(rows)
        return log_odds + self.calibration.shift if self.calibration else log_odds

    def predict(self, rows: AuditedRows) -> Floats:
        calibration = self.calibration
        if calibration is None:
            return self.uncalibrated(rows)
        pd = self._shifted_pd(rows) if calibration.shift else self.uncalibrated(rows)
        with_margin = pd * (1 + calibration.margin)
        rows.count(self.output, PD_FLOORED, with_margin < calibration.floor)
        if calibration.margin:
            rows.count(self.output, MARGIN_CUT_SHORT, (with_margin > MAX_PD_WITH_MARGIN) & (pd < 1))
        return conservative_pd(pd, calibration)

    def _shifted_pd(self, rows: AuditedRows) -> Floats:
        """Return the PD with the calibration's shift. Only a rule can give a PD of 1, and so say "in default"."""
        log_odds = self.log_odds(rows)
        return expit(log_odds) if self.method == "rules" else _performing_pd(log_odds)

    def grade_positions(self, pd: Floats) -> Integers:
        """Return the position of each PD's grade in the master scale."""
        assert self.master_scale
        return np.searchsorted(band_edges(self.master_scale), pd, "right")

    def predicted_columns(self, rows: AuditedRows) -> dict[str, Any]:
        pd = self.predict(rows)
        if not self.master_scale:
            return {self.output: pd}
        positions = self.grade_positions(pd)
        return {
            self.output: pd,
            "grade": pa.array([grade.grade for grade in self.master_scale]).take(positions),
            "grade_pd": np.array([grade.pd for grade in self.master_scale])[positions],
        }


def _can_have_whole_points(term: AnyTerm) -> bool:
    return isinstance(term, BinnedTerm) and not term.times and term.coefficient != 0
