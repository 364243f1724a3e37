"""A PD model as a scorecard: points, and the reasons for the points that an account lacks."""

import numpy as np
import pyarrow as pa

from baselcli.model.prediction import log_odds
from baselcli.model.schema import Model, Scorecard
from baselcli.model.terms import BandTerm, LevelTerm, Rows
from baselcli.stats.arrays import Floats

USUAL_SCALE = {"base_score": 600.0, "base_odds": 50.0, "pdo": 20.0}


def scale_of(model: Model) -> Scorecard:
    return model.scorecard or Scorecard.of(**USUAL_SCALE)


def points(model: Model, rows: Rows) -> Floats:
    scale = scale_of(model)
    return scale.offset - scale.factor * log_odds(model, rows)


def bin_points(model: Model, term: BandTerm | LevelTerm, value: float) -> float:
    """A bin's points, with an equal share of the intercept, so that an account's bins add up to its points."""
    scale, predictor = scale_of(model), model.predictor
    base = scale.offset - scale.factor * (predictor.intercept + (model.calibration.shift if model.calibration else 0))
    return base / len(predictor.terms) - scale.factor * term.coefficient * value


def has_reasons(model: Model) -> bool:
    """Only a feature with bins has a best bin to fall short of."""
    terms = model.predictor.terms
    return bool(terms) and all(isinstance(term, BandTerm | LevelTerm) and not term.times for term in terms)


def adverse_reasons(model: Model, rows: Rows, count: int) -> dict[str, pa.Array]:
    """`reason_1`, ...: the features on which an account loses most against the best bin; null once it loses nothing."""
    terms = [term for term in model.predictor.terms if isinstance(term, BandTerm | LevelTerm)]
    best = [min(term.coefficient * value for _, value in term.outcomes if value is not None) for term in terms]
    lost = np.stack([term.coefficient * term.values(rows) - least for term, least in zip(terms, best, strict=True)], 1)
    order = np.argsort(-lost, axis=1, kind="stable")
    names, reasons = pa.array([term.column for term in terms]), {}
    for rank in range(count):
        worst = order[:, min(rank, len(terms) - 1)]
        none_left = (lost[np.arange(len(worst)), worst] <= 0) | (rank >= len(terms))
        reasons[f"reason_{rank + 1}"] = names.take(pa.array(worst, mask=none_left))
    return reasons
