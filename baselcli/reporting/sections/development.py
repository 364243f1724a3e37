"""The parts of a report that come from the model file alone."""

from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import TypeAdapter, ValidationError

from baselcli.calibration import CalibrationFigures, EadCalibrationFigures
from baselcli.errors import counted, listed
from baselcli.fit import (
    Coefficient,
    Ranked,
    RankedEad,
    Step,
    ead_ranking_grid,
    ranking_grid,
    regression_grids,
    selection_tests,
)
from baselcli.model import (
    AnyTerm,
    HazardModel,
    Model,
    ModelFile,
    NumericTerm,
    Predictor,
    StoredModel,
    StressModel,
    bin_points,
    calibration_records,
    exact,
    recorded,
    recorded_figure,
    recorded_value,
)
from baselcli.reporting import outline
from baselcli.reporting.outline import Part
from baselcli.results import LIGHT_BLUE, Block, Chart, Facts, Format, Grid, Paragraph, Series, formatted, grid_of
from baselcli.stress import PooledCoefficient, coefficient_grid
from baselcli.validate import Finding

_FIT_FIGURES: dict[str, tuple[str, Format]] = {
    "n": ("Rows", "count"),
    "clusters": ("Clusters", "count"),
    "auc": ("AUC", "ratio"),
    "auc_corrected": ("AUC to expect on new rows", "ratio"),
    "r2": ("R²", "ratio"),
    "adj_r2": ("Adjusted R²", "ratio"),
    "within_r2": ("R² within sections", "ratio"),
    "residual_autocorrelation": ("Residual autocorrelation", "ratio"),
    "log_likelihood": ("Log-likelihood", "fixed"),
}
_SAMPLE_SETTINGS = {
    "target": "Outcome",
    "event": "Value that means default",
    "unit": "Unit",
    "predicts": "The outcome is",
    "resolved": "Marks resolved workouts",
    "include_open": "Open workouts count as they stand",
    "projected": "Open workouts count at their projected LGD",
    "weight": "Weights",
    "sampling_weights": "The weights undo sampling",
    "cluster": "Rows depend on each other within",
}
_SUBJECTS = {
    "pd": "the probability of default (PD)",
    "lgd": "the loss given default (LGD)",
    "ead": "the exposure at default (EAD) of a credit line",
}
_FACTORS = {
    "ccf": "the share of the undrawn amount that is drawn by default (the conversion factor)",
    "limit": "the exposure as a share of the limit",
    "switch": "the conversion factor below a utilisation of {:.0%}, and the exposure over the limit from there on",
}


def _parsed(kind: Any, content: Any) -> Any:
    """A section of the provenance, which may have been edited by hand; None if it no longer fits."""
    try:
        return TypeAdapter(kind).validate_python(content)
    except ValidationError:
        return None


def recorded_as(kind: Any, model: ModelFile, *path: str) -> Any:
    return _parsed(kind, recorded_value(model, path))


def recorded_coefficients(model: ModelFile) -> dict[str, Any]:
    kind: Any = dict[str, PooledCoefficient] if isinstance(model, StressModel) else dict[str, Coefficient]
    return recorded_as(kind, model, "result", "coefficients") or {}


def recorded_remarks(model: ModelFile, key: str) -> list[str]:
    return recorded_as(list[str], model, "result", key) or []


def was_edited(model: StoredModel) -> bool:
    """Whether the coefficients that are applied differ from those that the fit recorded."""
    estimates = {each.estimate for each in recorded_coefficients(model).values()}
    if isinstance(model, StressModel):
        applied = [
            model.intercept,
            *model.sections.values(),
            *(b for d in model.drivers for b in (d.slopes.values() if d.slopes else [d.coefficient])),
        ]
    elif isinstance(model, HazardModel) and model.prepayment:
        of_prepayment = recorded_as(dict[str, Coefficient], model, "result", "prepayment", "coefficients") or {}
        estimates |= {each.estimate for each in of_prepayment.values()}
        applied = _applied(model.intercept, model.terms) + _applied(model.prepayment.intercept, model.prepayment.terms)
    else:
        applied = _applied(model.predictor.intercept, model.terms or model.predictor.terms)
    return bool(estimates) and set(applied) - {0} != estimates - {0}


def _applied(intercept: float, terms: Iterable[AnyTerm]) -> list[float]:
    applied = [intercept]
    for term in terms:
        if isinstance(term, NumericTerm) or term.coefficient != 1:
            applied.append(term.coefficient)
        else:
            applied += [value or 0 for _, value in term.outcomes]
    return applied


def description(model: StoredModel) -> str:
    """What the model is, in a sentence or two."""
    if isinstance(model, StressModel):
        drivers = listed((driver.name for driver in model.drivers), 8)
        by = f"{model.section} and {model.frequency}" if model.section else model.frequency
        return f"The model predicts {model.target} by {by}, with the {model.link} link, from {drivers}."
    if isinstance(model, HazardModel):
        exits = "default and of prepayment" if model.prepayment else "default"
        paths = f" A forecast needs a path for {listed(model.drivers)}." if model.drivers else ""
        return (
            f"The model predicts the chance of {exits} in each {model.frequency} of a loan's life, by {model.method} "
            f"regression on {listed(model.columns, 8)}.{paths}"
        )
    window = recorded_figure(model, "data", "window")
    subject = _SUBJECTS[model.kind] + (f" within {window:g} months" if window else "")
    method = "a table of rules" if model.method == "rules" else f"{model.method} regression"
    text = f"The model predicts {subject} by {'a scorecard' if model.scorecard else method}"
    features = list(dict.fromkeys(term.column for term in model.all_terms))
    text += f" on {counted(len(features), 'feature')}" + (f": {listed(features, 8)}." if features else ".")
    if model.factor:
        text += f" It estimates {_FACTORS[model.factor].format(model.switch_at)}."
    return text + (f" Its master scale has {counted(len(model.master_scale), 'grade')}." if model.master_scale else "")


def definitions_part(model: ModelFile) -> Part:
    spec, window = recorded(model, "spec"), recorded_figure(model, "data", "window")
    items: list[tuple[str, Any, Format]] = [(label, spec.get(key), "text") for key, label in _SAMPLE_SETTINGS.items()]
    if isinstance(model, HazardModel):
        items = [item for item in items if item[0] != _SAMPLE_SETTINGS["event"]]
        items[:0] = [("A row is a loan's", model.frequency, "text"), ("Its age is in", model.age, "text")]
    items.insert(1, ("Months in which a default counts", window, "count"))
    codes = recorded_as(list[str], model, "reading", "na")
    items.append(("Codes for a missing value", ", ".join(codes) if codes else None, "text"))
    return Part.of(outline.DEFINITIONS, [Facts.of_known("As the model file records them", items)])


def development_part(model: StoredModel) -> Part:
    result, coefficients = recorded(model, "result"), recorded_coefficients(model)
    applied = [] if isinstance(model, StressModel) else applied_blocks(model)
    if not coefficients:
        text = "The model file has no record of a fit, as with a vendor's or a judgmental model."
        return Part.of(outline.DEVELOPMENT, [Paragraph(text), *applied])
    blocks: list[Block] = [
        ranking_grid(
            "Methods tried, by cross-validated MSE", recorded_as(list[Ranked], model, "result", "ranking") or []
        ),
        ead_ranking_grid(recorded_as(list[RankedEad], model, "result", "ranking") or []),
    ]
    stages = {"": result}
    if isinstance(result.get("no_loss"), dict):
        stages = {": chance of 0": result["no_loss"], ": the size above 0": result}
    if isinstance(result.get("near_limit"), dict):
        stages[": near the limit"] = result["near_limit"]
    if isinstance(result.get("prepayment"), dict):
        stages = {": default": result, ": prepayment": result["prepayment"]}
    for name, stage in stages.items():
        dropped = _parsed(dict[str, str], stage.get("dropped")) or {}
        if isinstance(model, StressModel):
            reasons = Grid("Dropped", [("Feature", "text"), ("Reason", "text")], list(dropped.items()))
            blocks += [coefficient_grid(coefficients, model.section), reasons]
        else:
            found = _parsed(dict[str, Coefficient], stage.get("coefficients")) or {}
            steps = _parsed(list[Step], stage.get("steps")) or []
            blocks += regression_grids(found, steps, dropped, "r2" in result, name, _selection_tests(model))
    if not recorded(model, "spec").get("sign"):
        blocks.append(Paragraph("No expected signs were stated, so none was checked."))
    figures = [(label, _parsed(float, result.get(key)), form) for key, (label, form) in _FIT_FIGURES.items()]
    blocks += [Facts.of_known("The fit", figures), *map(Paragraph, recorded_remarks(model, "notes"))]
    wrong = [term for term, each in coefficients.items() if getattr(each, "sign", None) == "wrong sign"]
    return Part.of(
        outline.DEVELOPMENT, blocks, [Finding("amber", f"{term} has the wrong sign.") for term in wrong], applied
    )


def _selection_tests(model: Model | HazardModel) -> str:
    penalty = recorded_as(str, model, "result", "penalty")
    return selection_tests(penalty, is_binned=model.scorecard is not None) if model.kind == "pd" else ""


def _rules(term: NumericTerm) -> str:
    rules = [f"{key} {value:.6g}" for key in ("missing", "floor", "cap") if (value := getattr(term, key)) is not None]
    return ", ".join([*rules, *(f"code {exact(code)}" for code in term.special)])


def _term_rows(predictor: Predictor, card: Model | None) -> Iterator[tuple[Any, ...]]:
    yield "intercept", "", predictor.intercept, "", ""
    for term in predictor.terms:
        if isinstance(term, NumericTerm):
            yield term.name, _rules(term), term.coefficient, "", ""
            continue
        for at, (label, value) in enumerate(term.outcomes):
            points = bin_points(card, term, value) if card and value is not None and not term.times else ""
            name, coefficient = ("", "") if at else (term.name, term.coefficient)
            yield name, label, coefficient, "refused" if value is None else value, points


def applied_blocks(model: Model | HazardModel) -> list[Block]:
    """The model as `score` or `ecl` applies it."""
    card = model if isinstance(model, Model) and model.scorecard else None
    columns: list[tuple[str, Format]] = [
        ("Term", "text"),
        ("Bin or rule", "text"),
        ("Coefficient", "number"),
        ("Value", "number"),
    ]
    if card:
        columns.append(("Points", "count" if card.has_whole_points else "fixed"))
    predictors: dict[str, Predictor | None] = {"The model as applied": model.predictor}
    if isinstance(model, HazardModel):
        predictors["Prepayment as applied"] = model.prepayment
    else:
        predictors["The chance of 0 as applied"] = model.no_loss
        predictors["The model near the limit as applied"] = model.near_limit
    caption = "A term adds its coefficient times its value, which for a number is the number itself."
    return [
        Grid(title, columns, [row[: len(columns)] for row in _term_rows(predictor, card)], caption)
        for title, predictor in predictors.items()
        if predictor
    ]


def calibration_part(model: Model) -> Part:
    """The settings that the file applies, and the evidence that its last calibration recorded."""
    if not (model.calibration or model.master_scale):
        return Part.of(outline.CALIBRATION, [Paragraph("The model has no calibration and no margin of conservatism.")])
    records = calibration_records(model)
    kind = EadCalibrationFigures if model.kind == "ead" else CalibrationFigures
    figures: CalibrationFigures | None = _parsed(kind, records[0].get("result")) if records else None
    blocks: list[Block] = [*figures.charts(), figures.summary(), *figures.grids()] if figures else []
    scale = model.master_scale or ()
    recorded_scale = [(each.grade, each.below, each.pd) for each in (figures.grades if figures else None) or ()]
    if [(each.grade, each.below, each.pd) for each in scale] != recorded_scale:
        bars = Series("", [each.grade for each in scale], [each.pd for each in scale], "bars", colour=LIGHT_BLUE)
        heads: dict[str, tuple[str, Format]] = {
            "grade": ("Grade", "text"),
            "below": ("Below", "percent"),
            "pd": ("PD", "percent"),
        }
        title = "Master scale as applied"
        blocks += [Chart(title, "Grade", "PD", [bars], y_format="percent"), grid_of(title, scale, heads)]
    settings = model.calibration.stated() if model.calibration else {}
    applied = "; ".join(f"{key.replace('_', ' ')} {_setting(value)}" for key, value in settings.items())
    return Part.of(
        outline.CALIBRATION, [Paragraph(f"The model file applies: {applied}."), *blocks] if applied else blocks
    )


def _setting(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {formatted(each)}" for name, each in value.items())
    return formatted(value)
