"""The one place where a report asks which kind of model it has."""

from baselcli.model import StoredModel
from baselcli.reporting.kinds.ead import EadReporter
from baselcli.reporting.kinds.lgd import LgdReporter
from baselcli.reporting.kinds.lifetime import LifetimeReporter
from baselcli.reporting.kinds.pd import PdReporter
from baselcli.reporting.kinds.reporter import ModelReporter
from baselcli.reporting.kinds.stress import StressReporter

REPORTERS: dict[str, type[ModelReporter]] = {
    "pd": PdReporter,
    "lgd": LgdReporter,
    "ead": EadReporter,
    "stress": StressReporter,
    "lifetime": LifetimeReporter,
}


def reporter_for(model: StoredModel) -> ModelReporter:
    return REPORTERS[model.kind](model)
