"""Replicating LGD and EAD models. They differ in their outcome, and share their methods."""

from dataclasses import replace

import numpy as np

from baselcli.model import EadModel, FractionModel, LgdModel, recorded_figure
from baselcli.replication import estimators
from baselcli.replication.comparison import EstimatePair, Replica, with_prefix
from baselcli.replication.design import MAIN_PREDICTOR
from baselcli.replication.development_data import DevelopmentData, StatedRegression
from baselcli.replication.methods import METHODS
from baselcli.sample import RealisedFactor, RealisedLoss
from baselcli.tables import Table

_NEAR_LIMIT = "near_limit"


def replicate_lgd(model: LgdModel, table: Table) -> Replica:
    """Replicate an LGD model on the outcome that its regression had: an LGD or a recovery rate, in its own unit."""
    data = DevelopmentData.of(model, table)
    assert isinstance(data.outcome, RealisedLoss)
    regressions = _regressions_of_method(model, data)
    y = regressions[0].y
    if data.outcome.is_recovery != (model.predicts == "recovery"):
        y = 1 - y
    return METHODS[model.method](model, *(regression.with_target(y * model.whole) for regression in regressions))


def replicate_ead(model: EadModel, table: Table) -> Replica:
    """Replicate the regression of an EAD model's factor, and for a switch also that of the lines near their limit."""
    data = DevelopmentData.of(model, table)
    assert isinstance(data.bound_model, EadModel)
    ccf = RealisedFactor(data.outcome.column, data.bound_model.line, "ccf", model.switch_point)
    limit_factor = replace(ccf, factor="limit")
    main_data = data.with_outcome(limit_factor if model.factor == "limit" else ccf)
    replica = METHODS[model.method](model, *_regressions_of_method(model, main_data))
    if model.near_limit is None:
        return replica

    near_limit = data.with_outcome(limit_factor).regression(_NEAR_LIMIT)
    coefficients = replica.coefficients | with_prefix("near limit", _replicate_near_limit(model, near_limit))
    return replace(replica, rows=replica.rows + len(near_limit.y), coefficients=coefficients)


def _regressions_of_method(model: FractionModel, data: DevelopmentData) -> list[StatedRegression]:
    """Read the main regression, and any other that belongs to the model's method."""
    further_keys = [key for key in model.further_predictors if key != _NEAR_LIMIT]
    return data.regressions(MAIN_PREDICTOR, *further_keys)


def _replicate_near_limit(model: EadModel, regression: StatedRegression) -> dict[str, EstimatePair]:
    """Replicate the limit factor. Where the fit had too few lines for a regression, it took their mean."""
    assert model.near_limit
    if regression.design.record or model.near_limit.terms:
        return regression.replicate(estimators.least_squares)
    rows = regression.rows
    mean = float(np.average(rows.y, weights=rows.weights)) if len(rows.y) else np.nan
    fitted_mean = recorded_figure(model, "result", _NEAR_LIMIT, "mean_factor")
    return {"intercept": EstimatePair(model.near_limit.intercept, mean, recorded=fitted_mean)}
