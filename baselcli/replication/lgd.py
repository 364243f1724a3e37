"""Replicating the seven LGD methods."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special, stats
from statsmodels.stats.weightstats import DescrStatsW

from baselcli.formulas.arrays import Floats
from baselcli.model import Model, bound, recorded, recorded_figure
from baselcli.replication import estimators
from baselcli.replication.comparison import TOLERANCE, Pair, Replica
from baselcli.replication.design import Design
from baselcli.replication.development_data import development_rows, fitted_sample
from baselcli.replication.estimators import Estimates, Observed, estimate
from baselcli.sample import RealisedLoss
from baselcli.tables import Table

_USUAL_EPSILON = 1e-5
_SMEARING_TOLERANCE = 1e-3
"""The fit groups the residuals of a large sample before it slices them."""


def replicate_lgd(model: Model, table: Table) -> Replica:
    sample, spelt = fitted_sample(model, table), bound(model, table)
    assert isinstance(sample.outcome, RealisedLoss)
    designs = stage_designs(model, spelt)
    width = sum(len(design.stated) for design in designs)
    stages = development_rows(table, sample, spelt.needs, [design.matrix for design in designs], width=width)
    y = stages[0].y if sample.outcome.is_recovery == (model.predicts == "recovery") else 1 - stages[0].y
    return replicate_stages(model, designs, [replace(rows, y=y * model.whole) for rows in stages])


def stage_designs(model: Model, spelt: Model) -> list[Design]:
    designs = [Design.of(model.predictor, spelt.predictor, recorded(model, "result", "coefficients"))]
    if model.no_loss and spelt.no_loss:
        designs.append(Design.of(model.no_loss, spelt.no_loss, recorded(model, "result", "no_loss", "coefficients")))
    return designs


def replicate_stages(model: Model, designs: list[Design], stages: list[Observed]) -> Replica:
    return _two_stage(designs, stages) if model.no_loss else replicate_regression(model, designs[0], stages[0])


def replicate_regression(model: Model, design: Design, rows: Observed) -> Replica:
    """By any method of one stage."""
    epsilon = recorded_figure(model, "spec", "epsilon") or _USUAL_EPSILON
    inside = replace(rows, y=np.clip(rows.y, epsilon, 1 - epsilon))
    figures = {}
    if model.method == "tobit":
        assert model.limits
        software, found = "SciPy's optimiser", estimate(partial(estimators.tobit, *model.limits), rows)
        figures["sigma"] = _further_parameter(model, "sigma", found)
    elif model.method == "beta":
        software, found = "statsmodels BetaModel", estimate(estimators.beta_regression, inside)
        figures["precision"] = _further_parameter(model, "precision", found)
    elif model.method == "fractional":
        held = replace(rows, y=np.clip(rows.y, 0, 1))
        software, found = "statsmodels GLM", estimate(estimators.fractional_logit, held)
    else:
        if model.method == "logit-transform":
            rows = replace(rows, y=special.logit(inside.y))
        elif model.shape:
            shape = _beta_shape(inside)
            figures = {name: Pair(*both) for name, *both in zip(("alpha", "beta"), model.shape, shape, strict=True)}
            rows = replace(rows, y=_normal_scores(inside.y, shape))
        software, found = "statsmodels WLS", estimate(estimators.least_squares, rows)
        if model.smearing:
            figures |= _smearing(model.smearing, found)
    return Replica(software, len(rows.y), design.pairs(found), figures)


def _two_stage(designs: list[Design], stages: list[Observed]) -> Replica:
    (of_severity, of_chance), (severity, chance) = designs, stages
    losses = replace(severity, y=np.minimum(severity.y, 1)).only(severity.y > 0)
    first = of_chance.pairs(estimate(estimators.logit, replace(chance, y=(chance.y <= 0).astype(float))))
    second = of_severity.pairs(estimate(estimators.fractional_logit, losses))
    return Replica("statsmodels GLM", len(chance.y), second | {f"no loss: {name}": first[name] for name in first})


def _further_parameter(model: Model, key: str, found: Estimates) -> Pair:
    """It was estimated as a logarithm."""
    value = float(np.exp(found.values[-1]))
    return Pair(
        estimate=getattr(model, key),
        replicated=value,
        std_error=recorded_figure(model, "result", f"{key}_std_error"),
        replicated_std_error=value * float(found.errors()[-1]),
        recorded=recorded_figure(model, "result", key),
    )


def _beta_shape(rows: Observed) -> tuple[float, float]:
    """By the method of moments."""
    moments = DescrStatsW(rows.y, rows.weights * rows.count / rows.weights.sum(), ddof=1)
    size = moments.mean * (1 - moments.mean) / moments.var - 1
    return float(moments.mean * size), float((1 - moments.mean) * size)


def _normal_scores(y: Floats, shape: tuple[float, float]) -> Floats:
    below, above = (np.maximum(tail(y, *shape), np.finfo(float).tiny) for tail in (stats.beta.cdf, stats.beta.sf))
    return np.where(below < above, stats.norm.ppf(below), stats.norm.isf(above))


def _smearing(stated: tuple[float, ...], found: Estimates) -> dict[str, Pair]:
    """The file holds the means of equal slices of the sorted residuals. Their mean and spread are compared."""
    rows = found.rows
    residuals = rows.y - rows.x @ np.nan_to_num(found.values)
    order = np.argsort(residuals)
    reached, totals = (np.append(0, np.cumsum(each[order])) for each in (rows.weights, rows.weights * residuals))
    cuts = np.linspace(0, reached[-1], len(stated) + 1)
    slices = np.diff(np.interp(cuts, reached, totals)) / np.diff(cuts)
    spread = float(slices.std())
    return {
        "smearing: mean": Pair(float(np.mean(stated)), float(slices.mean()), scale=spread),
        "smearing: spread": Pair(float(np.std(stated)), spread, scale=_SMEARING_TOLERANCE / TOLERANCE * spread),
    }
