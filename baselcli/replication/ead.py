"""Replicating an EAD model: its factor by one of the LGD methods, and the limit factor of a switch."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from baselcli.formulas.arrays import Floats
from baselcli.model import Model, Rows, as_seen_by, bound, recorded, recorded_figure
from baselcli.replication import estimators
from baselcli.replication.comparison import Pair, Replica
from baselcli.replication.design import Design
from baselcli.replication.development_data import development_rows, fitted_sample
from baselcli.replication.estimators import Observed, estimate
from baselcli.replication.lgd import replicate_stages, stage_designs
from baselcli.sample import RealisedFactor
from baselcli.tables import Table


def replicate_ead(model: Model, table: Table) -> Replica:
    sample, spelt = fitted_sample(model, table), bound(model, table)
    assert sample.outcome
    realised = RealisedFactor(sample.outcome.column, spelt.line, "ccf", model.switch_point)
    at_the_limit = replace(realised, factor="limit")

    def rows_of(factor: RealisedFactor, designs: list[Design]) -> list[Observed]:
        matrices = [partial(_matrix, spelt, design.matrix) for design in designs]
        width = sum(len(design.stated) for design in designs)
        return development_rows(table, replace(sample, outcome=factor), spelt.needs, matrices, width=width)

    designs = stage_designs(model, spelt)
    replica = replicate_stages(model, designs, rows_of(at_the_limit if model.factor == "limit" else realised, designs))
    if not (model.near_limit and spelt.near_limit):
        return replica

    design = Design.of(model.near_limit, spelt.near_limit, recorded(model, "result", "near_limit", "coefficients"))
    [rows] = rows_of(at_the_limit, [design])
    if design.record or model.near_limit.terms:
        pairs = design.pairs(estimate(estimators.least_squares, rows))
    else:  # Too few rows for a regression had their mean.
        mean = float(np.average(rows.y, weights=rows.weights)) if len(rows.y) else np.nan
        fitted = recorded_figure(model, "result", "near_limit", "mean_factor")
        pairs = {"intercept": Pair(model.near_limit.intercept, mean, recorded=fitted)}
    near_limit = {f"near limit: {name}": pair for name, pair in pairs.items()}
    return replace(replica, rows=replica.rows + len(rows.y), coefficients=replica.coefficients | near_limit)


def _matrix(model: Model, matrix: Callable[[Rows], Floats], rows: Rows) -> Floats:
    return matrix(as_seen_by(model, rows))
