"""The factors of expected loss that are not being compared: two of PD, LGD and EAD, each in both of its estimates."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, BestEstimate, Model, RegulatoryEstimate
from baselcli.scoring import Exposure, open_models
from baselcli.specs import unused_option
from baselcli.tables import Needs, Table
from baselcli.validate.comparison.diff.spec import DiffSpec
from baselcli.validate.pipeline.columns import ColumnSource, ModelPrediction

_REGULATORY_COLUMNS = {"pd": "grade_pd", "lgd": "downturn_lgd"}
_HIGHEST_RATES = {"pd": 1.0, "lgd": 2.0}
"""Costs can take an LGD above 1. A column with higher values than these is in percent."""
_OPTIONS_OF_EXPECTED_LOSS = ("model", "ead", "drawn", "limit", "ccf")


class LossFactor(NamedTuple):
    """The two estimates of a PD, an LGD or an EAD. They are one object if nothing sets them apart."""

    best: ColumnSource
    regulatory: ColumnSource

    @classmethod
    def of_model(cls, model: Model) -> "LossFactor":
        regulatory = RegulatoryEstimate.of(model)
        best = ModelPrediction.of(BestEstimate.of(model).model)
        return cls(best, best if regulatory.is_best_estimate else ModelPrediction(model, regulatory.output))

    @property
    def has_two_estimates(self) -> bool:
        return self.best is not self.regulatory

    @property
    def needs(self) -> Needs:
        return self.best.needs + self.regulatory.needs


@dataclass(frozen=True)
class _StoredRate:
    """A column of PDs or LGDs, which must have a value in every row."""

    column: str
    highest: float

    @property
    def needs(self) -> Needs:
        return Needs([self.column])

    def values(self, rows: AuditedRows) -> Floats:
        return rows.chunk.required(self.column, 0, self.highest)


def other_loss_factors(table: Table, compared_kind: str, spec: DiffSpec) -> list[LossFactor]:
    """Return the two of PD, LGD and EAD that are not being compared, or neither unless both are known."""
    models = open_models(spec.model, table, spec)
    if compared_kind in models:
        raise InputError(
            f"--model has `kind: {compared_kind}`, like the two that are compared. Give a model of another kind."
        )
    factors = {kind: _rate(table, kind, models.get(kind)) for kind in ("pd", "lgd") if kind != compared_kind}
    if compared_kind != "ead":
        factors["ead"] = _exposure(table, models.get("ead"), spec)
    elif spec.ead or spec.ccf is not None:
        raise InputError("The EAD models give the exposure, so leave out --ead and --ccf.")

    if missing := [kind for kind, factor in factors.items() if factor is None]:
        _say_what_is_missing(table, missing, compared_kind, spec)
        return []
    for model in models.values():
        table.runtime.notices.extend(BestEstimate.of(model).notices())
    return [factor for factor in factors.values() if factor is not None]


def _rate(table: Table, kind: str, model: Model | None) -> LossFactor | None:
    """Return the PD or LGD of a model, or else that of the columns that `score` adds, if the table has them."""
    if model:
        return LossFactor.of_model(model)
    predicted = table.find(f"predicted_{kind}")
    if predicted is None:
        return None
    best = _StoredRate(table.find(f"best_estimate_{kind}") or predicted, _HIGHEST_RATES[kind])
    regulatory = replace(best, column=table.find(_REGULATORY_COLUMNS[kind]) or predicted)
    return LossFactor(best, best if regulatory == best else regulatory)


def _exposure(table: Table, model: Model | None, spec: DiffSpec) -> LossFactor | None:
    exposure = Exposure.of(spec, table, by_default=True, model=model)
    if model:
        return LossFactor.of_model(model)
    return LossFactor(exposure, exposure) if exposure else None


def _say_what_is_missing(table: Table, missing: list[str], compared_kind: str, spec: DiffSpec) -> None:
    """Say how to get the expected loss. If some options were given for it in vain, the warning names them."""
    remedy = " and ".join(
        "an exposure with --ead" if kind == "ead" else f"the {kind.upper()} model with --model" for kind in missing
    )
    # Two EAD models read --drawn and --limit for their own predictions.
    options = ["model"] if compared_kind == "ead" else _OPTIONS_OF_EXPECTED_LOSS
    in_vain = [key for key in options if getattr(spec, key) not in (None, ())]
    table.runtime.notices.extend(unused_option(key, f"until you also give {remedy}") for key in in_vain)
    if not in_vain:
        table.runtime.notices.note("expected_loss_not_computed", f"For expected loss, give {remedy}.")
