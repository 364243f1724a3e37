"""Replicating a logit, and a scorecard with its weights of evidence (WOE)."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from baselcli.errors import listed
from baselcli.formulas.arrays import Floats, Integers
from baselcli.model import AnyTerm, AuditedRows, BandTerm, BinnedTerm, PdModel, recorded_figure, recorded_section
from baselcli.notices import note
from baselcli.replication import estimators
from baselcli.replication.comparison import EstimatePair, Replica, number_in
from baselcli.replication.design import Encoder, StatedDesign
from baselcli.replication.development_data import DevelopmentData, StatedRegression
from baselcli.replication.regression import RegressionRows, ReplicaEstimator
from baselcli.tables import Table

DEFAULT_SMOOTHING = 2.0
MIN_SMOOTHING = 0.5
"""A bin without defaults, or with nothing else, gets at least this much smoothing, so that its WOE is finite."""
_SMOOTH_BINS = note(
    "smooth_bins_not_replicated",
    "A smooth card's bin values are taken from the fit's record. Its last regression is replicated.",
)


def replicate_pd(model: PdModel, table: Table) -> Replica:
    """Estimate a scorecard's weights of evidence again, and then the logit on them or on the model's other terms."""
    model = model.changed(scorecard=None)  # Whole points are rounded from what was estimated.
    data = DevelopmentData.of(model, table)
    recorded_bins = recorded_section(model, "result", "bins")
    design = StatedDesign.of(model, data.bound_model, is_binned=bool(recorded_bins))
    encoders: list[Encoder] = [design.matrix, partial(_bin_positions, data.bound_model.predictor.terms)]
    rows, binned_rows = data.read(encoders, width=design.width)

    figures: dict[str, EstimatePair] = {}
    for place, term in enumerate(model.predictor.terms):
        if isinstance(term, BinnedTerm) and term.name in recorded_bins:
            woe_of_row, pairs = _replicate_bins(model, term, binned_rows.x[:, place].astype(int), rows)
            rows.x[:, list(design.stated).index(term.name)] = woe_of_row
            figures |= pairs

    software, estimator = _estimator(model, list(design.stated))
    coefficients = StatedRegression(design, rows).replicate(estimator)
    notices = [_SMOOTH_BINS] if _penalty(model) == "smooth" else []
    return Replica(software, len(rows.y), coefficients, figures, notices)


def _penalty(model: PdModel) -> str | None:
    return recorded_section(model, "result").get("penalty")


def _estimator(model: PdModel, labels: Sequence[str]) -> tuple[str, ReplicaEstimator]:
    """Return the name of the software, and the estimator, for the penalty that the fit used."""
    if _penalty(model) == "firth":
        return estimators.BY_OPTIMISER, estimators.firth_logit
    if _penalty(model) == "smooth":
        precisions = [recorded_figure(model, "result", "anchor_precisions", label) or 0.0 for label in labels]
        return estimators.BY_OPTIMISER, partial(estimators.anchored_logit, np.array(precisions))
    return estimators.BY_GLM, estimators.logit


def _bin_positions(terms: Sequence[AnyTerm], rows: AuditedRows) -> Floats:
    """Return a column for each term, with the position of each row's band or level. A numeric term has zeros."""
    positions = np.zeros((len(rows.chunk), len(terms)))
    for place, term in enumerate(terms):
        if isinstance(term, BinnedTerm):
            positions[:, place] = term.positions(rows)
    return positions


def _replicate_bins(
    model: PdModel, term: BinnedTerm, positions: Integers, rows: RegressionRows
) -> tuple[Floats, dict[str, EstimatePair]]:
    """Return the replicated WOE of each row, and that of each bin beside the file's.

    The bins of a smooth card are not estimated again, so only those that were edited are compared.
    """
    stated, bin_of_position = _stated_bins(term)
    bin_of_row = bin_of_position[positions]
    records = recorded_section(model, "result", "bins")[term.name]
    recorded = {record.get("bin"): number_in(record, "woe") for record in records if isinstance(record, dict)}
    # A bin that the fit does not know has had an edge or a level moved, and counts as recorded at 0.
    fitted = {name: recorded.get(name) or 0.0 for name in stated}

    is_smooth = _penalty(model) == "smooth"
    if is_smooth:
        woe = np.array(list(fitted.values()))
    else:
        smoothing = recorded_figure(model, "spec", "smoothing")
        smoothing = DEFAULT_SMOOTHING if smoothing is None else smoothing
        woe = _weights_of_evidence(rows.y, rows.weights, bin_of_row, len(stated), smoothing)

    pairs = {}
    for name, replicated in zip(stated, woe.tolist(), strict=True):
        pair = EstimatePair(stated[name], replicated, recorded=fitted[name])
        if pair.is_edited or not is_smooth:
            pairs[f"{term.name} {name}: weight of evidence"] = pair
    return woe[bin_of_row], pairs


def _stated_bins(term: BinnedTerm) -> tuple[dict[str, float], Integers]:
    """Return the file's WOE for each bin, and the bin of each of the term's `outcomes`.

    The levels that share a WOE are one bin, which is named as the fit names it.
    """
    outcomes = [(name, value or 0.0) for name, value in term.outcomes]
    if isinstance(term, BandTerm):
        return dict(outcomes), np.arange(len(outcomes))
    levels_by_woe: dict[float, list[str]] = {}
    for level, woe in term.levels.items():
        levels_by_woe.setdefault(woe, []).append(level)
    bins = {listed(sorted(levels), 6): woe for woe, levels in levels_by_woe.items()}
    missing_and_unseen = dict(outcomes[len(term.levels) :])
    distinct_woes = list(levels_by_woe)
    bin_of_level = [distinct_woes.index(woe) for woe in term.levels.values()]
    return bins | missing_and_unseen, np.array([*bin_of_level, len(distinct_woes), len(distinct_woes) + 1])


def _weights_of_evidence(y: Floats, weights: Floats, bin_of_row: Integers, bins: int, smoothing: float) -> Floats:
    """Return `ln((goods + s × odds) / (bads + s)) − ln(odds)` for each bin.

    `odds` is the whole sample's goods over its bads, so the smoothing s adds that many defaults at the sample's odds.
    """
    bads = np.bincount(bin_of_row, weights * y, bins)
    goods = np.bincount(bin_of_row, weights * (1 - y), bins)
    odds = goods.sum() / bads.sum()
    added = np.where((goods > 0) & (bads > 0), smoothing, max(smoothing, MIN_SMOOTHING))
    return np.log(goods + added * odds) - np.log(bads + added) - np.log(odds)
