"""Reason codes: the features on which an account loses the most points, against the best bin of each."""

from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model.audit import AuditedRows
from baselcli.model.kinds.base import Model
from baselcli.model.kinds.pd import PdModel
from baselcli.model.scorecard.points import account_points, points_scale
from baselcli.model.terms import BinnedTerm


def has_reason_codes(model: Model) -> bool:
    """Return whether every feature is binned. Only a feature with bins has a best bin to fall short of."""
    terms = model.predictor.terms
    return bool(terms) and all(isinstance(term, BinnedTerm) and not term.times for term in terms)


def check_scorecard_options(model: Model | None, with_points: bool, reasons: int) -> None:
    """Refuse --points and --reasons for a model that cannot give them."""
    if not (with_points or reasons):
        return
    if model is None or model.method != "logit":
        raise InputError("--points and --reasons need a logit PD model.")
    if reasons and not has_reason_codes(model):
        raise InputError("--reasons needs a model in which every feature is binned. Fit it with `fit-pd --bin`.")


def scorecard_columns(model: PdModel, rows: AuditedRows, with_points: bool, reasons: int) -> dict[str, Any]:
    """Return the columns that --points and --reasons add."""
    columns: dict[str, Any] = {}
    if with_points:
        columns["points"] = account_points(model, rows)
    if reasons:
        columns |= reason_codes(model, rows, reasons)
    return columns


def reason_codes(model: PdModel, rows: AuditedRows, count: int) -> dict[str, pa.Array]:
    """Return the columns `reason_1`, `reason_2` and so on. A reason is null once an account loses nothing more.

    Features that lose equally, as whole points often do, go in the order of the model's terms.
    """
    terms = _binned_terms(model)
    features = pa.array([term.column for term in terms])
    shortfalls = np.stack([_shortfall(model, term, term.values(rows)) for term in terms], axis=1)
    worst_first = np.argsort(-shortfalls, axis=1, kind="stable")
    accounts = np.arange(len(shortfalls))
    reasons = {}
    for rank in range(count):
        feature = worst_first[:, min(rank, len(terms) - 1)]
        has_no_reason = (shortfalls[accounts, feature] <= 0) | (rank >= len(terms))
        reasons[f"reason_{rank + 1}"] = features.take(pa.array(feature, mask=has_no_reason))
    return reasons


def with_reason_ranks(model: PdModel) -> list[BinnedTerm]:
    """Return the terms with each bin's value replaced by its rank as a reason.

    The bin with the higher rank is named first, and a bin of rank 0 is never named.
    """
    terms = _binned_terms(model)
    # A bin's priority is its shortfall. Between equal shortfalls, the earlier term has priority.
    priorities_by_term = [
        {value: (float(_shortfall(model, term, np.array(value))), -place) for value in _bin_values(term).tolist()}
        for place, term in enumerate(terms)
    ]
    all_priorities = {priority for priorities in priorities_by_term for priority in priorities.values()}
    rising = sorted((shortfall, tie_break) for shortfall, tie_break in all_priorities if shortfall > 0)
    rank_of_priority = {priority: float(rank) for rank, priority in enumerate(rising, 1)}

    ranked_terms = []
    for term, priorities in zip(terms, priorities_by_term, strict=True):
        rank_of_value = {value: rank_of_priority.get(priority, 0.0) for value, priority in priorities.items()}
        ranked_terms.append(term.with_values(rank_of_value.__getitem__))
    return ranked_terms


def _binned_terms(model: PdModel) -> list[BinnedTerm]:
    return [term for term in model.predictor.terms if isinstance(term, BinnedTerm)]


def _bin_values(term: BinnedTerm) -> Floats:
    return np.array([value for _, value in term.outcomes if value is not None])


def _shortfall(model: PdModel, term: BinnedTerm, values: Floats) -> Floats:
    """Return how much worse these values are than the term's best bin: in whole points, or else in log-odds."""
    best = (term.coefficient * _bin_values(term)).min()
    shortfall = term.coefficient * values - best
    if model.has_whole_points:
        shortfall = np.round(shortfall * points_scale(model).factor)
    return shortfall
