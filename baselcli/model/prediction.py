"""RENAMED: each function here is a method of the model. Delete this module once no caller is left."""

from typing import Any

from baselcli.formulas.arrays import Floats, Integers
from baselcli.model.audit import AuditedRows
from baselcli.model.kinds.base import Model


def uncalibrated(model: Model, rows: AuditedRows) -> Floats:  # RENAMED
    return model.uncalibrated(rows)


def as_seen_by(model: Model, rows: AuditedRows) -> AuditedRows:  # RENAMED
    return model.with_derived_columns(rows)


def drawdown(model: Model, rows: AuditedRows) -> Floats:  # RENAMED
    return model.drawdown(rows)


def log_odds(model: Model, rows: AuditedRows) -> Floats:  # RENAMED
    return model.log_odds(rows)


def predict(model: Model, rows: AuditedRows) -> Floats:  # RENAMED
    return model.predict(rows)


def grade_positions(model: Model, pd: Floats) -> Integers:  # RENAMED
    return model.grade_positions(pd)


def predicted_columns(model: Model, rows: AuditedRows) -> dict[str, Any]:  # RENAMED
    return model.predicted_columns(rows)
