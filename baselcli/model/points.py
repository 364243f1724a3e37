"""A PD model as a scorecard: points, and the reasons for the points that an account lacks."""

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model.schema import Model, Scorecard
from baselcli.model.terms import BandTerm, LevelTerm, Rows

USUAL_SCALE = {"base_score": 600.0, "base_odds": 50.0, "pdo": 20.0}


def scale_of(model: Model) -> Scorecard:
    return model.scorecard or Scorecard.of(**USUAL_SCALE)


def calibration_points(model: Model) -> float:
    """What the calibration's shift adds to every account's points. A card of whole points moves by a whole number."""
    moved = -scale_of(model).factor * model.calibration.shift if model.calibration else 0.0
    return float(round(moved)) if model.has_whole_points else moved


def points_at(model: Model, total: Floats) -> Floats:
    """For these values of the linear predictor, before any calibration."""
    scale = scale_of(model)
    unmoved = scale.offset - scale.factor * total
    return (np.round(unmoved) if model.has_whole_points else unmoved) + calibration_points(model)


def points(model: Model, rows: Rows) -> Floats:
    return points_at(model, model.predictor.sum(rows))


def bin_points(model: Model, term: BandTerm | LevelTerm, value: float) -> float:
    """A bin's points, with an equal share of the intercept, so that an account's bins add up to its points."""
    scale, terms = scale_of(model), model.predictor.terms
    own = scale.base_points(model.predictor) - scale.factor * term.coefficient * value
    if not model.has_whole_points:
        return own + calibration_points(model) / len(terms)
    names = [each.name for each in terms]
    share, left_over = divmod(calibration_points(model), len(names))
    return round(own) + (share + 1 if names.index(term.name) < left_over else share)


def has_reasons(model: Model) -> bool:
    """Only a feature with bins has a best bin to fall short of."""
    terms = model.predictor.terms
    return bool(terms) and all(isinstance(term, BandTerm | LevelTerm) and not term.times for term in terms)


def _bin_values(term: BandTerm | LevelTerm) -> Floats:
    return np.array([value for _, value in term.outcomes if value is not None])


def _lost(model: Model, term: BandTerm | LevelTerm, values: Floats) -> Floats:
    """Against the term's best bin. Whole points are often lost equally, and then go in the order of the terms."""
    lost = term.coefficient * values - (term.coefficient * _bin_values(term)).min()
    return np.round(lost * scale_of(model).factor) if model.has_whole_points else lost


def with_loss_ranks(model: Model) -> list[BandTerm | LevelTerm]:
    """The terms, with each bin's value replaced by its rank as a reason: the higher the sooner, and 0 for never."""
    terms = [term for term in model.predictor.terms if isinstance(term, BandTerm | LevelTerm)]
    claims = [
        {value: (float(_lost(model, term, np.array(value))), -place) for value in _bin_values(term).tolist()}
        for place, term in enumerate(terms)
    ]
    in_order = sorted({claim for own in claims for claim in own.values() if claim[0] > 0})
    rank_of = {claim: float(rank) for rank, claim in enumerate(in_order, 1)}
    ranks = [{value: rank_of.get(claim, 0.0) for value, claim in own.items()} for own in claims]
    return [term.with_values(own.__getitem__) for term, own in zip(terms, ranks, strict=True)]


def check_card_options(model: Model | None, with_points: bool, reasons: int) -> None:
    if (with_points or reasons) and (model is None or model.method != "logit"):
        raise InputError("--points and --reasons need a logit PD model.")
    if reasons and model and not has_reasons(model):
        raise InputError("--reasons needs a model in which every feature is binned. Fit it with --bin.")


def adverse_reasons(model: Model, rows: Rows, count: int) -> dict[str, pa.Array]:
    """`reason_1`, ...: the features on which an account loses most against the best bin; null once it loses nothing."""
    terms = [term for term in model.predictor.terms if isinstance(term, BandTerm | LevelTerm)]
    lost = np.stack([_lost(model, term, term.values(rows)) for term in terms], 1)
    order = np.argsort(-lost, axis=1, kind="stable")
    names, reasons = pa.array([term.column for term in terms]), {}
    for rank in range(count):
        worst = order[:, min(rank, len(terms) - 1)]
        none_left = (lost[np.arange(len(worst)), worst] <= 0) | (rank >= len(terms))
        reasons[f"reason_{rank + 1}"] = names.take(pa.array(worst, mask=none_left))
    return reasons
