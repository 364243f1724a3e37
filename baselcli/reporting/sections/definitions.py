"""The section on definitions: what the model file records of its outcome and its sample."""

from collections.abc import Sequence

from baselcli.model import ModelFile, recorded_figure, recorded_section
from baselcli.reporting import outline
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.sections.model_record import recorded_as
from baselcli.results import Fact, Facts

_OPTION_LABELS = {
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


def recorded_definitions(model: ModelFile) -> dict[str, Fact]:
    """Return each definition that the model's fit recorded, by its key in the record."""
    options = recorded_section(model, "spec")
    missing_codes = recorded_as(list[str], model, "reading", "na")
    definitions: dict[str, Fact] = {
        "target": ("Outcome", options.get("target"), "text"),
        "window": ("Months in which a default counts", recorded_figure(model, "data", "window"), "count"),
    }
    for key, label in _OPTION_LABELS.items():
        definitions[key] = (label, options.get(key), "text")
    definitions["na"] = ("Codes for a missing value", ", ".join(missing_codes) if missing_codes else None, "text")
    return {key: (label, value, form) for key, (label, value, form) in definitions.items() if value is not None}


def definitions_part(definitions: Sequence[Fact]) -> ReportPart:
    return ReportPart.of(outline.DEFINITIONS, [Facts("As the model file records them", definitions)])
