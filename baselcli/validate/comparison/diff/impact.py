"""The impact of a change of model on a table of loans: on their predictions, their grades and their expected loss."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats
from baselcli.model import AuditedRows, EadModel, Model, PdModel
from baselcli.results import whole
from baselcli.sample import weight_column
from baselcli.scoring import Exposure, open_models
from baselcli.tables import Chunk, Needs, Table, Totals, sum_all
from baselcli.validate.comparison.diff.result import ChangeImpact
from baselcli.validate.comparison.diff.spec import DiffSpec
from baselcli.validate.pipeline.columns import ColumnSource, ModelPrediction


def measure_impact(table: Table, old: Model, new: Model, spec: DiffSpec) -> ChangeImpact:
    """Score the table with both models, and compare the results."""
    factors = _other_loss_factors(table, old.kind, spec)
    weight = weight_column(table, spec, [old, new])
    needs = sum((factor.needs for factor in factors), old.needs + new.needs + Needs([weight]))
    sums: _ImpactSums = table.sum(partial(_sum_impact, old, new, factors, weight), needs, "Scoring")
    totals = sums.totals
    if not totals.n:
        raise InputError(f"{table.name} has no rows.")

    means = {name: totals.mean(name) for name in totals.sums}
    loss_old = totals.sums.get("loss_old")
    return ChangeImpact(
        n=whole(totals.n),
        mean_old=means["old"],
        mean_new=means["new"],
        mean_absolute_change=means["absolute_change"],
        largest_change=sums.largest_change,
        regraded_share=means.get("regraded"),
        mean_downturn_old=means.get("downturn_old"),
        mean_downturn_new=means.get("downturn_new"),
        expected_loss_old=loss_old,
        expected_loss_new=totals.sums.get("loss_new"),
        expected_loss_change=totals.loss_new / loss_old - 1 if loss_old else None,
        form="money" if isinstance(old, EadModel) else "percent",
    )


@dataclass(frozen=True)
class _StoredRate:
    """A column of PDs or LGDs, which must have a value from 0 to 1 in every row."""

    column: str

    @property
    def needs(self) -> Needs:
        return Needs([self.column])

    def values(self, rows: AuditedRows) -> Floats:
        return rows.chunk.required(self.column, 0, 1)


def _other_loss_factors(table: Table, compared_kind: str, spec: DiffSpec) -> list[ColumnSource]:
    """Return the two of PD, LGD and EAD that are not being compared, or neither unless both are known."""
    models = open_models(spec.model, table, spec)
    if compared_kind in models:
        raise InputError(
            f"--model has `kind: {compared_kind}`, like the two that are compared. Give a model of another kind."
        )
    factors = {kind: _rate_source(table, kind, models.get(kind)) for kind in ("pd", "lgd") if kind != compared_kind}
    if compared_kind != "ead":
        factors["ead"] = Exposure.of(spec, table, by_default=True, model=models.get("ead"))
    elif spec.ead or spec.ccf is not None:
        raise InputError("The EAD models give the exposure, so leave out --ead and --ccf.")

    if missing := [_how_to_give(kind) for kind, factor in factors.items() if factor is None]:
        table.runtime.notices.note("expected_loss_not_computed", f"For expected loss, give {' and '.join(missing)}.")
        return []
    return [factor for factor in factors.values() if factor is not None]


def _rate_source(table: Table, kind: str, model: Model | None) -> ColumnSource | None:
    """Return the PD or LGD of a model, or else the column that `score` adds, if the table has it."""
    if model:
        return ModelPrediction.of(model)
    column = table.find(f"predicted_{kind}")
    return _StoredRate(column) if column else None


def _how_to_give(kind: str) -> str:
    return "an exposure with --ead" if kind == "ead" else f"the {kind.upper()} model with --model"


@dataclass(frozen=True)
class _ImpactSums:
    totals: Totals
    """A sum that the models do not allow, such as `regraded` without master scales, is absent."""
    largest_change: float

    def __add__(self, other: "_ImpactSums") -> "_ImpactSums":
        return _ImpactSums(self.totals + other.totals, max(self.largest_change, other.largest_change))


def _sum_impact(
    old_model: Model, new_model: Model, factors: list[ColumnSource], weight: str | None, chunk: Chunk
) -> _ImpactSums:
    rows = AuditedRows(chunk)
    weights = chunk.weights(weight)
    old = old_model.predict(rows)
    new = new_model.predict(rows)
    change = np.abs(new - old)
    measures: dict[str, Array] = {"old": old, "new": new, "absolute_change": change}
    if factors:
        first, second = factors
        other_factors = first.values(rows) * second.values(rows)
        measures["loss_old"] = other_factors * old
        measures["loss_new"] = other_factors * new
    old_grades = _grade_names(old_model, old)
    new_grades = _grade_names(new_model, new)
    if old_grades is not None and new_grades is not None:
        measures["regraded"] = old_grades != new_grades
    for name, model in (("downturn_old", old_model), ("downturn_new", new_model)):
        if model.calibration and model.calibration.downturn_scale:
            measures[name] = model.predicted_columns(rows)[f"downturn_{model.kind}"]
    return _ImpactSums(sum_all(len(chunk), weights, **measures), float(change.max(initial=0)))


def _grade_names(model: Model, pds: Floats) -> Array | None:
    """Return the name of each PD's grade, or None if the model has no master scale."""
    if not isinstance(model, PdModel) or not model.master_scale:
        return None
    names = np.array([grade.grade for grade in model.master_scale])
    return names[model.grade_positions(pds)]
