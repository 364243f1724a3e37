"""The parts of a report that come from the model file alone."""

import shlex
from collections.abc import Iterator
from typing import Any

from pydantic import TypeAdapter, ValidationError

from baselcli.fit.regression import Coefficient
from baselcli.fit.result import regression_grids
from baselcli.fit.selection import Step
from baselcli.model.points import bin_points
from baselcli.model.schema import Model
from baselcli.model.storage import recorded
from baselcli.model.stress_schema import StressModel
from baselcli.model.terms import NumericTerm, Predictor
from baselcli.results import Block, Facts, Grid, Paragraph, grid_of
from baselcli.specs import flag_name
from baselcli.stress.fit_result import PooledCoefficient, coefficient_grid

_FIT_FIGURES = {
    "n": "Rows",
    "auc": "AUC",
    "r2": "R²",
    "adj_r2": "Adjusted R²",
    "within_r2": "R² within sections",
    "residual_autocorrelation": "Residual autocorrelation",
    "log_likelihood": "Log-likelihood",
}


def _parsed(kind: Any, content: Any) -> Any:
    """A section of the provenance, which may have been edited by hand; None if it no longer fits."""
    try:
        return TypeAdapter(kind).validate_python(content)
    except ValidationError:
        return None


def recorded_coefficients(model: Model | StressModel) -> dict[str, Any]:
    kind: Any = dict[str, PooledCoefficient] if isinstance(model, StressModel) else dict[str, Coefficient]
    return _parsed(kind, recorded(model, "result").get("coefficients")) or {}


def recorded_remarks(model: Model | StressModel, key: str) -> list[str]:
    return _parsed(list[str], recorded(model, "result").get(key)) or []


def was_edited(model: Model | StressModel) -> bool:
    """Whether the coefficients that are applied differ from those that the fit recorded."""
    estimates = {each.estimate for each in recorded_coefficients(model).values()}
    if isinstance(model, StressModel):
        applied = [
            model.intercept,
            *model.sections.values(),
            *(b for d in model.drivers for b in (d.slopes.values() if d.slopes else [d.coefficient])),
        ]
    else:
        applied = [model.predictor.intercept]
        for term in model.predictor.terms:
            applied += (
                [term.coefficient]
                if isinstance(term, NumericTerm) or term.coefficient != 1
                else [value or 0 for _, value in term.outcomes]
            )
    return bool(estimates) and set(applied) - {0} != estimates - {0}


def development_blocks(model: Model | StressModel) -> list[Block]:
    result, coefficients = recorded(model, "result"), recorded_coefficients(model)
    if not coefficients:
        return [Paragraph("The model file has no record of a fit, as with a vendor's or a judgmental model.")]
    stages = {"": result}
    if isinstance(result.get("no_loss"), dict):
        stages = {": chance of no loss": result["no_loss"], ": severity": result}
    blocks: list[Block] = []
    for name, stage in stages.items():
        dropped = _parsed(dict[str, str], stage.get("dropped")) or {}
        if isinstance(model, StressModel):
            blocks += [
                coefficient_grid(coefficients, model.section),
                Grid("Dropped", [("Feature", "text"), ("Reason", "text")], list(dropped.items())),
            ]
        else:
            found, steps = (
                _parsed(dict[str, Coefficient], stage.get("coefficients")) or {},
                _parsed(list[Step], stage.get("steps")) or [],
            )
            blocks += regression_grids(found, steps, dropped, "r2" in result, name)
        blocks += [] if dropped else [Paragraph(f"No feature was dropped{name}.")]
    if not any(getattr(each, "sign", None) for each in coefficients.values()) and not recorded(model, "spec").get(
        "sign"
    ):
        blocks.append(Paragraph("No expected signs were stated, so none was checked."))
    figures = Facts.of_known(
        "Fit on the development sample",
        [(label, _parsed(float, result.get(key)), "number") for key, label in _FIT_FIGURES.items()],
    )
    return [*blocks, figures, *map(Paragraph, recorded_remarks(model, "notes"))]


def _term_rows(model: Model, predictor: Predictor) -> Iterator[tuple[Any, ...]]:
    yield "intercept", "", predictor.intercept, "", ""
    for term in predictor.terms:
        if isinstance(term, NumericTerm):
            rules = ", ".join(
                f"{key} {value:.6g}" for key in ("missing", "floor", "cap") if (value := getattr(term, key)) is not None
            )
            yield term.name, rules, term.coefficient, "", ""
            continue
        for at, (label, value) in enumerate(term.outcomes):
            points = bin_points(model, term, value) if model.scorecard and value is not None and not term.times else ""
            yield (
                term.name * (not at),
                label,
                "" if at else term.coefficient,
                "refused" if value is None else value,
                points,
            )


def applied_blocks(model: Model) -> list[Block]:
    """The model as `score` applies it."""
    blocks: list[Block] = []
    for title, predictor in (("Terms", model.predictor), ("Terms of the chance of no loss", model.no_loss)):
        if predictor:
            columns: Any = [
                ("Term", "text"),
                ("Bin or rule", "text"),
                ("Coefficient", "number"),
                ("Value", "number"),
                ("Points", "fixed"),
            ][: 4 + bool(model.scorecard)]
            blocks.append(Grid(title, columns, [row[: len(columns)] for row in _term_rows(model, predictor)]))
    settings = model.calibration.stated() if model.calibration else {}
    blocks.append(
        Facts("Calibration", [(key.replace("_", " ").capitalize(), value, "number") for key, value in settings.items()])
    )
    return [
        *blocks,
        grid_of(
            "Master scale",
            model.master_scale or [],
            {"grade": ("Grade", "text"), "below": ("Below", "percent"), "pd": ("PD", "percent")},
        ),
    ]


def command_line(words: list[str], options: dict[str, Any]) -> str:
    for key, value in options.items():
        if isinstance(value, dict):
            words += [word for name, item in value.items() for word in (flag_name(key), f"{name}={_joined(item)}")]
        elif key == "na":
            words += [f"--na={item}" for item in value]
        else:
            words += [flag_name(key)] if value is True else [flag_name(key), _joined(value)]
    return shlex.join(["baselcli", *words])


def _joined(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    return ",".join('"' + str(item).replace('"', '""') + '"' if "," in str(item) else str(item) for item in value)


def fit_commands(model: Model | StressModel, data: str, name: str) -> list[str]:
    if not (spec := recorded(model, "spec")):
        return []
    command = {"pd": ["fit-pd"], "lgd": ["fit-lgd"], "stress": ["stress", "fit"]}[model.kind]
    calibration = recorded(model, "calibration")
    fitted = "fitted.yaml" if calibration else name
    lines = [command_line([*command, data], spec | recorded(model, "reading") | {"output": fitted})]
    if isinstance(calibration.get("spec", {}), dict) and calibration:
        lines.append(
            command_line(["calibrate", fitted, "CALIBRATION_DATA"], calibration.get("spec", {}) | {"output": name})
        )
    return lines
