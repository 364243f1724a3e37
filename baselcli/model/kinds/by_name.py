"""The type of model that each value of a file's `kind` stands for."""

from baselcli.model.kinds.base import Model
from baselcli.model.kinds.ead import EadModel
from baselcli.model.kinds.hazard import HazardModel
from baselcli.model.kinds.lgd import LgdModel
from baselcli.model.kinds.pd import PdModel
from baselcli.model.kinds.stress import StressModel

StoredModel = Model | StressModel | HazardModel

MODEL_TYPES: dict[str, type[Model]] = {"pd": PdModel, "lgd": LgdModel, "ead": EadModel}
"""The kinds of model that give one figure for each loan."""
STORED_TYPES: dict[str, type[StoredModel]] = {**MODEL_TYPES, "stress": StressModel, "lifetime": HazardModel}
"""Every kind of model file."""


def model_types(kind: str | None) -> tuple[type[Model], ...]:
    """Return the type that a `--kind` flag names. Without one, a PD or an LGD model will do."""
    return (MODEL_TYPES[kind],) if kind else (PdModel, LgdModel)
