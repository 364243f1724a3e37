"""`validate diff`: change control for model files."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from baselcli.errors import InputError
from baselcli.formulas.arrays import Array, Floats
from baselcli.model import (
    Model,
    ModelSource,
    Rows,
    StoredModel,
    StressModel,
    bound,
    grade_positions,
    model_content,
    open_model,
    open_model_file,
    predict,
    predicted_columns,
    recorded,
    source_name,
)
from baselcli.results import whole
from baselcli.sample import WeightSpec, weight_column
from baselcli.scoring import Exposure, ExposureSpec, open_models
from baselcli.specs import Repeated, option
from baselcli.tables import Chunk, Needs, Runtime, Table
from baselcli.validate.comparison.diff.result import Change, DiffResult, Impact
from baselcli.validate.pipeline.columns import Column, Predicted, Stored


class DiffSpec(ExposureSpec, WeightSpec):
    model: Annotated[tuple[ModelSource, ...], Repeated] = option(
        (), "For expected loss, a model of another kind, such as the LGD model for two PD models. May repeat.", "MODEL"
    )


def validate_diff(
    old: ModelSource, new: ModelSource, table: Table | None, runtime: Runtime, spec: DiffSpec
) -> DiffResult:
    models = [open_model_file(source, runtime) for source in (old, new)]
    if models[0].kind != models[1].kind:
        raise InputError(
            f"{source_name(old)} has `kind: {models[0].kind}` and {source_name(new)} `kind: {models[1].kind}`. "
            "Compare two of a kind."
        )
    changes = _changes(*map(_settings, models))
    development = _changes(
        *(dict(_flattened({key: recorded(model, key) for key in ("spec", "reading", "data")})) for model in models)
    )
    impact = None
    if table and not isinstance(models[0], Model):
        command = "`ecl`" if models[0].kind == "lifetime" else "`stress forecast`"
        raise InputError(
            f"A model of `kind: {models[0].kind}` gives no single figure for a row, so leave out DATA. "
            f"For the impact of the change, run {command} with each."
        )
    if table:
        pair = [bound(open_model(source, runtime, Model), table, spec.drawn, spec.limit) for source in (old, new)]
        impact = _impact(table, pair, spec)
    return DiffResult(changed=len(changes), changes=changes, development=development, impact=impact)


def _flattened(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = {str(number): item for number, item in enumerate(value, 1)}
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, f"{path}.{key}" if path else str(key))
    else:
        yield path, ", ".join(map(str, value)) if isinstance(value, list) else value


def _by_name(parts: Any, contents: list[dict[str, Any]]) -> dict[str, Any]:
    """Terms are matched by name, as their order does not matter."""
    named: dict[str, Any] = {}
    for part, content in zip(parts, contents, strict=True):
        name = part.name
        while name in named:
            name += "'"
        named[name] = {key: value for key, value in content.items() if key not in ("column", "transform", "lag")}
    return named


def _settings(model: StoredModel) -> dict[str, Any]:
    content = model_content(model)
    content.pop("provenance", None)
    if isinstance(model, StressModel):
        content["drivers"] = _by_name(model.drivers, content["drivers"])
        return dict(_flattened(content))
    if model.terms:
        content["terms"] = _by_name(model.terms, content["terms"])
    for key in ("no_loss", "near_limit", "prepayment"):
        if (stage := getattr(model, key, None)) and stage.terms:
            content[key]["terms"] = _by_name(stage.terms, content[key]["terms"])
    return dict(_flattened(content))


def _changes(old: dict[str, Any], new: dict[str, Any]) -> list[Change]:
    return [Change(key, old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)]


@dataclass(frozen=True)
class _ImpactSums:
    n: float
    old: float
    new: float
    absolute_change: float
    regraded: float
    loss_old: float
    loss_new: float
    downturn_old: float
    downturn_new: float
    largest_change: float

    def __add__(self, other: "_ImpactSums") -> "_ImpactSums":
        total = _ImpactSums(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))
        return replace(total, largest_change=max(self.largest_change, other.largest_change))


def _grade_names(model: Model, pd: Floats) -> Array:
    return np.array([each.grade for each in model.master_scale or ()])[grade_positions(model, pd)]


def _has_downturn(model: Model) -> bool:
    return bool(model.calibration and model.calibration.downturn_scale)


def _downturn(model: Model, rows: Rows) -> Floats:
    return predicted_columns(model, rows)[f"downturn_{model.kind}"]


def _impact_sums(models: list[Model], others: list[Column], weight: str | None, chunk: Chunk) -> _ImpactSums:
    """`others` are the two further factors of expected loss, or none."""
    rows, weights = Rows(chunk), chunk.weights(weight)
    old, new = (predict(model, rows) for model in models)
    money = weights if others else np.zeros(len(chunk))
    for other in others:
        money = money * (chunk.required(other.column, 0, 1) if isinstance(other, Stored) else other.values(rows))
    regraded = 0.0
    if all(model.master_scale for model in models):
        regraded = weights @ (_grade_names(models[0], old) != _grade_names(models[1], new))
    change = np.abs(new - old)
    sums = (weights.sum(), weights @ old, weights @ new, weights @ change, regraded, money @ old, money @ new)
    downturns = [weights @ _downturn(model, rows) if _has_downturn(model) else 0 for model in models]
    return _ImpactSums(*map(float, (*sums, *downturns, change.max(initial=0))))


def _other_factors(table: Table, kind: str, spec: DiffSpec) -> list[Column]:
    """Those of PD, LGD and EAD that are not compared; none unless both are known."""
    models = open_models(spec.model, table, spec)
    if kind in models:
        raise InputError(f"--model has `kind: {kind}`, like the two that are compared. Give a model of another kind.")
    found: dict[str, Column | None] = {}
    for rate in (each for each in ("pd", "lgd") if each != kind):
        stored = table.find(f"predicted_{rate}")
        from_table = Stored(stored) if stored else None
        found[rate] = Predicted(models[rate], models[rate].output) if rate in models else from_table
    if kind != "ead":
        found["ead"] = Exposure.of(spec, table, by_default=True, model=models.get("ead"))
    elif spec.ead or spec.ccf is not None:
        raise InputError("The EAD models give the exposure, so leave out --ead and --ccf.")
    if lacking := [name for name, column in found.items() if column is None]:
        ways = (
            "an exposure with --ead" if name == "ead" else f"the {name.upper()} model with --model" for name in lacking
        )
        table.runtime.note(f"For expected loss, give {' and '.join(ways)}.")
        return []
    return list(filter(None, found.values()))


def _impact(table: Table, models: list[Model], spec: DiffSpec) -> Impact:
    others, weight = _other_factors(table, models[0].kind, spec), weight_column(table, spec, models)
    has_loss = bool(others)
    needs = sum((each.needs for each in others), models[0].needs + models[1].needs + Needs([weight]))
    sums = table.sum(partial(_impact_sums, models, others, weight), needs, "Scoring")
    if not sums.n:
        raise InputError(f"{table.name} has no rows.")
    return Impact(
        n=whole(sums.n),
        mean_old=sums.old / sums.n,
        mean_new=sums.new / sums.n,
        mean_absolute_change=sums.absolute_change / sums.n,
        largest_change=sums.largest_change,
        regraded_share=sums.regraded / sums.n if all(model.master_scale for model in models) else None,
        mean_downturn_old=sums.downturn_old / sums.n if _has_downturn(models[0]) else None,
        mean_downturn_new=sums.downturn_new / sums.n if _has_downturn(models[1]) else None,
        expected_loss_old=sums.loss_old if has_loss else None,
        expected_loss_new=sums.loss_new if has_loss else None,
        expected_loss_change=sums.loss_new / sums.loss_old - 1 if sums.loss_old else None,
        form="money" if models[0].kind == "ead" else "percent",
    )
