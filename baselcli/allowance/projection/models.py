"""The models of an allowance, as best estimates: with no margin of conservatism, downturn or regulatory floor.

An expected credit loss must be unbiased (IFRS 9, 5.5.17(a)).
"""

from dataclasses import dataclass
from typing import Self, TypeVar

from baselcli.allowance.spec import EclSpec
from baselcli.errors import InputError
from baselcli.model import (
    BestEstimate,
    EadModel,
    HazardModel,
    LgdModel,
    bind_to_table,
    open_model_file,
    source_name,
)
from baselcli.sample import bind_hazards_to_table
from baselcli.tables import Runtime, Table

LossModel = TypeVar("LossModel", LgdModel, EadModel)


@dataclass(frozen=True)
class EclModels:
    """The models of --model, with their columns spelt as the book spells them. There is at most one of each kind."""

    hazards: HazardModel | None
    lgd: BestEstimate[LgdModel] | None
    ead: BestEstimate[EadModel] | None

    @classmethod
    def open(cls, book: Table, spec: EclSpec) -> Self:
        models = [open_model_file(source, book.runtime) for source in spec.model]
        if len({model.kind for model in models}) < len(models):
            raise InputError("Two of the models are of one kind. Give at most one each of lifetime, LGD and EAD.")
        hazards = lgd = ead = None
        for source, model in zip(spec.model, models, strict=True):
            match model:
                case HazardModel():
                    hazards = bind_hazards_to_table(model, book, spec.age, optional=model.drivers)
                case LgdModel():
                    lgd = _best_estimate(bind_to_table(model, book), book.runtime)
                case EadModel():
                    ead = _best_estimate(bind_to_table(model, book, drawn=spec.balance), book.runtime)
                case _:
                    raise InputError(
                        f"{source_name(source)} has `kind: {model.kind}`, which gives no PD over a loan's life. "
                        "Fit one with `lifetime fit`, or give --curves by grade."
                    )
        return cls(hazards, lgd, ead)


def _best_estimate(model: LossModel, runtime: Runtime) -> BestEstimate[LossModel]:
    best_estimate = BestEstimate.of(model)
    runtime.notices.extend(best_estimate.notices())
    return best_estimate
