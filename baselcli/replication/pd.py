"""Replicating a logit, and a scorecard with its weights of evidence."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from baselcli.errors import listed
from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import AnyTerm, BandTerm, LevelTerm, Model, NumericTerm, Rows, bound, recorded, recorded_figure
from baselcli.replication.comparison import Pair, Replica, number_in
from baselcli.replication.design import Design
from baselcli.replication.development_data import Matrix, development_rows, fitted_sample
from baselcli.replication.estimators import Estimator, Observed, anchored_logit, estimate, firth_logit, logit
from baselcli.tables import Table

_USUAL_SMOOTHING = 2.0
_LEAST_SMOOTHING = 0.5


def replicate_pd(model: Model, table: Table) -> Replica:
    model = model.changed(scorecard=None)  # Whole points are rounded from what was estimated.
    sample, spelt, result = fitted_sample(model, table), bound(model, table), recorded(model, "result")
    bins, penalty = recorded(model, "result", "bins"), result.get("penalty")
    design = Design.of(model.predictor, spelt.predictor, result["coefficients"], is_binned=bool(bins))
    matrices: list[Matrix] = [design.matrix, partial(_positions, spelt.predictor.terms)]
    rows, placed = development_rows(table, sample, spelt.needs, matrices, width=len(design.stated))

    figures: dict[str, Pair] = {}
    smoothing = recorded_figure(model, "spec", "smoothing")
    smoothing = _USUAL_SMOOTHING if smoothing is None else smoothing
    for term, positions in zip(model.predictor.terms, placed.x.T[1:].astype(int), strict=True):
        if term.name not in bins or isinstance(term, NumericTerm):
            continue
        stated, bin_of_outcome = _bins_of(term)
        fitted = {each.get("bin"): number_in(each, "woe") for each in bins[term.name] if isinstance(each, dict)}
        if penalty == "smooth":
            woe = np.array([fitted.get(name) or 0.0 for name in stated])
        else:
            woe = _weights_of_evidence(rows, bin_of_outcome[positions], len(stated), smoothing)
        rows.x[:, list(design.stated).index(term.name)] = woe[bin_of_outcome[positions]]
        pairs = _bin_pairs(term, stated, woe, fitted)
        figures |= {name: pair for name, pair in pairs.items() if penalty != "smooth" or pair.is_edited}

    software, estimator = _estimator(model, list(design.stated))
    notes = ["A smooth card's bin values are taken from the fit's record. Its last regression is replicated."]
    pairs = design.pairs(estimate(estimator, rows))
    return Replica(software, len(rows.y), pairs, figures, notes if penalty == "smooth" else [])


def _estimator(model: Model, labels: list[str]) -> tuple[str, Estimator]:
    penalty = recorded(model, "result").get("penalty")
    if penalty == "firth":
        return "SciPy's optimiser", firth_logit
    if penalty == "smooth":
        precisions = [recorded_figure(model, "result", "anchor_precisions", label) or 0.0 for label in labels]
        return "SciPy's optimiser", partial(anchored_logit, np.array(precisions))
    return "statsmodels GLM", logit


def _positions(terms: Sequence[AnyTerm], rows: Rows) -> Floats:
    """After a first column of zeros: each row's band or level in each term that has them."""
    nothing = np.zeros(len(rows.chunk))
    return np.column_stack([nothing, *(nothing if isinstance(t, NumericTerm) else t.positions(rows) for t in terms)])


def _bins_of(term: BandTerm | LevelTerm) -> tuple[dict[str, float], Integers]:
    """Each bin with its weight, and the bin of each of the term's outcomes. Levels of one weight are one bin."""
    outcomes = [(name, value or 0.0) for name, value in term.outcomes]
    if isinstance(term, BandTerm):
        return dict(outcomes), np.arange(len(outcomes))
    weights = list(dict.fromkeys(term.levels.values()))
    groups = {listed(sorted(name for name, own in term.levels.items() if own == each), 6): each for each in weights}
    places = [*map(weights.index, term.levels.values()), len(weights), len(weights) + 1]
    return groups | dict(outcomes[-2:]), np.array(places)


def _weights_of_evidence(rows: Observed, bin_of_row: Integers, bins: int, smoothing: float) -> Floats:
    """The bin's log-odds of no default less the book's, after adding `smoothing` defaults at the book's odds."""
    bad = np.bincount(bin_of_row, rows.weights * rows.y, bins)
    good = np.bincount(bin_of_row, rows.weights * (1 - rows.y), bins)
    odds = good.sum() / bad.sum()
    added = np.where((good > 0) & (bad > 0), smoothing, max(smoothing, _LEAST_SMOOTHING))
    return np.log(good + added * odds) - np.log(bad + added) - np.log(odds)


def _bin_pairs(
    term: AnyTerm, stated: Mapping[str, float], replicated: Floats, fitted: Mapping[Any, float | None]
) -> dict[str, Pair]:
    """A bin that the fit does not know has had an edge or a level moved, and counts as recorded at 0."""
    return {
        f"{term.name} {name}: weight of evidence": Pair(weight, woe, recorded=fitted.get(name) or 0.0)
        for (name, weight), woe in zip(stated.items(), replicated.tolist(), strict=True)
    }
