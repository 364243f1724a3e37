"""The points of an account, and of each bin of a scorecard."""

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.formulas.links import logit
from baselcli.model.audit import AuditedRows
from baselcli.model.kinds.pd import PdModel
from baselcli.model.scorecard.scale import Scorecard
from baselcli.model.terms import BinnedTerm

DEFAULT_SCALE = {"base_score": 600.0, "base_odds": 50.0, "pdo": 20.0}


def points_scale(model: PdModel) -> Scorecard:
    """Return the model's scale, or the default scale if the model was not fitted as a scorecard."""
    return model.scorecard or Scorecard.of(**DEFAULT_SCALE)


def calibration_points(model: PdModel) -> float:
    """Return what the calibration's shift adds to every account. A card of whole points moves by a whole number."""
    if model.calibration is None:
        return 0.0
    added = -points_scale(model).factor * model.calibration.shift
    return float(round(added)) if model.has_whole_points else added


def points_at(model: PdModel, total: Floats) -> Floats:
    """Return the calibrated points at these values of the uncalibrated linear predictor."""
    uncalibrated = points_scale(model).points(total)
    if model.has_whole_points:
        uncalibrated = np.round(uncalibrated)
    return uncalibrated + calibration_points(model)


def account_points(model: PdModel, rows: AuditedRows) -> Floats:
    return points_at(model, model.predictor.sum(rows))


def bin_points(model: PdModel, term: BinnedTerm, value: float) -> float:
    """Return the points of the bin with this value.

    They include a share of the intercept and of the calibration, so that an account's bins add up to its points.
    """
    scale = points_scale(model)
    terms = model.predictor.terms
    uncalibrated = scale.base_points(model.predictor) - scale.factor * term.coefficient * value
    if not model.has_whole_points:
        return uncalibrated + calibration_points(model) / len(terms)
    # Whole points cannot always be shared equally, so the first terms each take one of those that are left over.
    share, left_over = divmod(calibration_points(model), len(terms))
    if any(other.name == term.name for other in terms[: int(left_over)]):
        share += 1
    return round(uncalibrated) + share


def points_of_pd(model: PdModel | None, pd: float) -> float | None:
    """Return the points at which the model gives this PD.

    There are none without a scorecard, or where a margin or a floor has parted the PD from the points.
    """
    if model is None or model.scorecard is None or not 0 < pd < 1:
        return None
    calibration = model.calibration
    if calibration and (calibration.margin or calibration.floor):
        return None
    shift = calibration.shift if calibration else 0
    return float(points_at(model, logit(np.array(pd)) - shift))
