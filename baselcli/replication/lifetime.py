"""Replicating a lifetime model: one binary regression for default, and one for prepayment."""

from dataclasses import replace

from baselcli.model import HazardModel, recorded_section
from baselcli.replication.comparison import Replica, with_prefix
from baselcli.replication.development_data import DevelopmentData
from baselcli.replication.estimators import BY_GLM, HAZARD_ESTIMATORS
from baselcli.sample import ExitFlag, bind_hazards_to_table, hazard_sample
from baselcli.specs import Spec
from baselcli.tables import Table


def replicate_hazards(model: HazardModel, table: Table) -> Replica:
    data = _development_data(model, table)
    estimator = HAZARD_ESTIMATORS[model.method]
    of_default = data.regression()
    coefficients = of_default.replicate(estimator)
    if model.prepayment:
        of_prepayment = data.with_outcome(ExitFlag.of_prepayment(data.outcome.column)).regression("prepayment")
        coefficients |= with_prefix("prepayment", of_prepayment.replicate(estimator))
    return Replica(BY_GLM, len(of_default.y), coefficients)


def _development_data(model: HazardModel, table: Table) -> DevelopmentData:
    """Return the table as the fit saw it. Unless the fit named other clusters, each loan was a cluster."""
    sample = hazard_sample(table, Spec(), model)
    bound_model = bind_hazards_to_table(model, table)
    options = recorded_section(model, "spec")
    if "cluster" not in options and "id" in options:
        sample = replace(sample, cluster=table.column(str(options["id"])))
    return DevelopmentData(table, sample, model, bound_model)
