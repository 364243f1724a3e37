"""Replicating a lifetime model: one binary regression for default, and one for prepayment."""

from dataclasses import replace

from baselcli.model import HazardModel, recorded
from baselcli.replication.comparison import Pair, Replica
from baselcli.replication.design import Design
from baselcli.replication.development_data import development_rows
from baselcli.replication.estimators import HAZARD_ESTIMATORS, estimate
from baselcli.sample import ExitFlag, bound_hazards, hazard_sample
from baselcli.specs import Spec
from baselcli.tables import Table


def replicate_hazards(model: HazardModel, table: Table) -> Replica:
    sample, spelt, settings = hazard_sample(table, Spec(), model), bound_hazards(model, table), recorded(model, "spec")
    assert sample.outcome
    event = sample.outcome.column
    if "cluster" not in settings and "id" in settings:
        sample = replace(sample, cluster=table.column(str(settings["id"])))
    exits = {"": (sample, Design.of(model.predictor, spelt.predictor, recorded(model, "result", "coefficients")))}
    if model.prepayment and spelt.prepayment:
        exits["prepayment: "] = (
            replace(sample, outcome=ExitFlag.of_prepayment(event)),
            Design.of(model.prepayment, spelt.prepayment, recorded(model, "result", "prepayment", "coefficients")),
        )
    pairs: dict[str, Pair] = {}
    sizes = []
    for prefix, (own_sample, design) in exits.items():
        (rows,) = development_rows(table, own_sample, spelt.needs, [design.matrix], width=len(design.stated))
        found = design.pairs(estimate(HAZARD_ESTIMATORS[model.method], rows))
        pairs |= {prefix + label: pair for label, pair in found.items()}
        sizes.append(len(rows.y))
    return Replica("statsmodels GLM", sizes[0], pairs)
