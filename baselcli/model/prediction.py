"""The one path from rows to predictions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats, Integers
from baselcli.formulas.links import censored_mean, expit, inverse_beta_transform, logit
from baselcli.model.schema import Calibration, Model
from baselcli.model.terms import NO_CAPITAL, Rows, band_edges
from baselcli.notices import note

HELD = note("prediction_capped", "held to 0..1")
FLOORED = note("pd_floored", "raised to the model's floor")
BELOW_TODAY = note("downturn_lgd_below_today", "below predicted_lgd, as a driver is beyond its downturn value")
DOWNTURN_LGD = "downturn_lgd"
AT_DRAWN = note("ead_raised_to_drawn", "raised to the drawn amount")


def _linear_predictor(model: Model, rows: Rows) -> Floats:
    """Accounts with the same whole points get the very same value, whichever bins they got them from."""
    total = model.predictor.sum(rows)
    if (scale := model.scorecard) and scale.whole_points:
        return (scale.offset - np.round(scale.offset - scale.factor * total)) / scale.factor
    return total


def uncalibrated(model: Model, rows: Rows) -> Floats:
    """PD or LGD as a fraction, or an EAD model's factor, before any calibration."""
    total = _linear_predictor(model, rows)
    if model.method == "linear" and model.kind == "ead":
        value = total
    elif model.method in ("linear", "rules"):
        value = np.clip(total, 0, model.whole)
        rows.count(model.output, HELD, value != total)
    elif model.method == "tobit":
        assert model.sigma and model.limits
        value = censored_mean(total, model.sigma, *model.limits)
    else:
        shifts = model.smearing or (0.0,)
        inverses = (
            inverse_beta_transform(total + s, *model.shape) if model.shape else expit(total + s) for s in shifts
        )
        value = sum(inverses, np.zeros(len(total))) / len(shifts)
    if model.no_loss:
        value = value * expit(-model.no_loss.sum(rows))
    value = value / model.whole
    return 1 - value if model.predicts == "recovery" else value


def as_seen_by(model: Model, rows: Rows) -> Rows:
    """With the utilisation that an EAD model works out for itself."""
    if model.utilisation is None:
        return rows
    return rows.with_numbers(model.utilisation, model.line.amounts(rows).utilisation)


def drawdown(model: Model, rows: Rows) -> Floats:
    """What an EAD model predicts beyond the drawn amount, before the floor of 0 and any calibration."""
    amounts, rows = model.line.amounts(rows), as_seen_by(model, rows)
    by_ccf, by_limit_factor = amounts.by_ccf(model.switch_point), amounts.by_limit_factor(model.switch_point)
    below, above, found = rows.only(by_ccf), rows.only(by_limit_factor), np.zeros(len(rows.chunk))
    if model.factor != "limit":
        found[by_ccf] = uncalibrated(model, below) * amounts.undrawn[by_ccf]
    if model.factor != "ccf":
        factor = model.near_limit.sum(above) if model.near_limit else uncalibrated(model, above)
        found[by_limit_factor] = factor * amounts.limit[by_limit_factor] - amounts.drawn[by_limit_factor]
    for key in below.audit | above.audit:
        rows.audit[key] = max(rows.audit.get(key, 0), below.audit.get(key, 0) + above.audit.get(key, 0))
    return found


def _exposures(model: Model, rows: Rows) -> dict[str, Floats]:
    """`predicted_ead`, and `downturn_ead` if it was calibrated. Neither is below the drawn amount (CRE36.89)."""
    drawn, further = model.line.amounts(rows).drawn, drawdown(model, rows)
    rows.count(model.output, AT_DRAWN, further < 0)
    calibration = model.calibration or Calibration()
    scales = {model.output: calibration.scale, "downturn_ead": calibration.downturn_scale}
    return {name: drawn + scale * np.maximum(further, 0) for name, scale in scales.items() if scale}


def log_odds(model: Model, rows: Rows) -> Floats:
    """A PD model's log-odds of default, with its calibration's shift."""
    total = _linear_predictor(model, rows) if model.method == "logit" else logit(uncalibrated(model, rows))
    return total + model.calibration.shift if model.calibration else total


def conservative(pd: Floats, calibration: Calibration) -> Floats:
    return np.clip(pd * (1 + calibration.margin), calibration.floor, 1)


def predict(model: Model, rows: Rows) -> Floats:
    """`predicted_pd`, `predicted_lgd` or `predicted_ead`."""
    calibration = model.calibration
    if model.kind == "ead":
        return _exposures(model, rows)[model.output]
    if model.kind == "lgd":
        lgd = uncalibrated(model, rows)
        return _scaled(lgd, calibration.scale, rows, model.output) if calibration else lgd
    shifted = model.method == "logit" or (calibration and calibration.shift)
    pd = expit(log_odds(model, rows)) if shifted else uncalibrated(model, rows)
    if calibration is None:
        return pd
    rows.count(model.output, FLOORED, pd * (1 + calibration.margin) < calibration.floor)
    rows.count(model.output, HELD, pd * (1 + calibration.margin) > 1)
    return conservative(pd, calibration)


def _scaled(lgd: Floats, scale: float, rows: Rows, output: str) -> Floats:
    rows.count(output, HELD, lgd * scale > 1)
    return np.minimum(lgd * scale, 1)


def held_at(values: Mapping[str, float], rows: Rows) -> Rows:
    """The rows as if these columns held these values throughout. What is done to them is not counted again."""
    for column, value in values.items():
        rows = rows.with_numbers(column, np.full(len(rows.chunk), value))
    return replace(rows, audit={})


def downturn_lgd(model: Model, rows: Rows) -> Floats:
    calibration = model.calibration
    assert calibration and calibration.downturn_scale
    lgd = uncalibrated(model, held_at(calibration.downturn_values, rows))
    lgd = lgd * calibration.downturn_scale + calibration.downturn_add_on
    rows.count(DOWNTURN_LGD, HELD, lgd > 1)
    rows.count(DOWNTURN_LGD, NO_CAPITAL, lgd == 0)
    return np.minimum(lgd, 1)


def grade_positions(model: Model, pd: Floats) -> Integers:
    assert model.master_scale
    return np.searchsorted(band_edges(model.master_scale), pd, "right")


def predicted_columns(model: Model, rows: Rows) -> dict[str, Any]:
    """The prediction, with the grade or the downturn value of a model that has them."""
    if model.kind == "ead":
        return _exposures(model, rows)
    columns: dict[str, Any] = {model.output: predict(model, rows)}
    if model.master_scale:
        positions = grade_positions(model, columns[model.output])
        columns["grade"] = pa.array([grade.grade for grade in model.master_scale]).take(positions)
        columns["grade_pd"] = np.array([grade.pd for grade in model.master_scale])[positions]
    if model.calibration and model.calibration.downturn_scale:
        columns[DOWNTURN_LGD] = downturn_lgd(model, rows)
        if model.calibration.downturn_values:
            rows.count(DOWNTURN_LGD, BELOW_TODAY, columns[DOWNTURN_LGD] < columns[model.output])
    return columns
