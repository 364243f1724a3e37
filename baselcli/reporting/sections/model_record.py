"""Reading the record that a model file keeps of its fit. A person may have edited it, so any of it may be unusable."""

from typing import Any

from pydantic import TypeAdapter, ValidationError

from baselcli.advice import naming_command
from baselcli.model import ModelFile, recorded_value


def parsed(wanted_type: Any, content: Any) -> Any:
    """Return a part of the record as the wanted type, or None if it does not fit that type."""
    try:
        return TypeAdapter(wanted_type).validate_python(content)
    except ValidationError:
        return None


def recorded_as(wanted_type: Any, model: ModelFile, *path: str) -> Any:
    """Return what the model's provenance holds under these keys as the wanted type, or else None."""
    return parsed(wanted_type, recorded_value(model, path))


def recorded_texts(model: ModelFile, key: str, fit_command: str) -> list[str]:
    """Return the fit's `notes` or its `warnings`. A model file keeps their texts, and not their codes.

    Every flag that they advise is one of the fit, so it is written with that command.
    """
    return [naming_command(text, fit_command) for text in recorded_as(list[str], model, "result", key) or []]
