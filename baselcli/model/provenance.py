"""Reading the record of how a model was fitted and calibrated. A model that was typed by hand has no such record."""

from collections.abc import Sequence
from typing import Any

from baselcli.model.model_file import ModelFile
from baselcli.tables import Reading


def recorded_value(model: ModelFile, path: Sequence[str]) -> Any:
    """Return the value at a path of keys in the provenance, or None if there is none."""
    value: Any = model.provenance
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def recorded_section(model: ModelFile, *path: str) -> dict[str, Any]:
    """Return the section at a path of keys in the provenance. It is empty if there is none."""
    section = recorded_value(model, path)
    return section if isinstance(section, dict) else {}


def recorded_figure(model: ModelFile, *path: str) -> float | None:
    """Return the number at a path of keys in the provenance, or None if there is none."""
    figure = recorded_value(model, path)
    return float(figure) if isinstance(figure, int | float) else None


def fit_command(model: ModelFile) -> str:
    """Return the name of the command that fits a model of this kind, for a message that names one of its flags."""
    kind = vars(model)["kind"]
    return f"{kind} fit" if kind in ("lifetime", "stress") else f"fit-{kind}"


def missing_codes(model: ModelFile, column: str) -> tuple[str, ...]:
    """Return the codes that `--na` made missing in this column when the model was fitted."""
    return Reading.of(na=recorded_section(model, "reading").get("na")).missing_codes(column)


def calibration_records(model: ModelFile) -> list[dict[str, Any]]:
    """Return the record of each calibration, the latest first."""
    records = []
    path = ["calibration"]
    while record := recorded_section(model, *path):
        records.append(record)
        path.append("earlier")
    return records


def non_default_share(model: ModelFile) -> float | None:
    """Return the share of non-defaults that the development sample kept, if a calibration was told it."""
    for record in calibration_records(model):
        share = (record.get("spec") or {}).get("non_default_share")
        if isinstance(share, int | float):
            return float(share)
    return None
