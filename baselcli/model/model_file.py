"""What the files of all kinds of model have in common."""

from typing import Any, Literal

from pydantic import Field

from baselcli.specs import Spec

FORMAT = 1
"""The version of the format of model files."""
Unit = Literal["fraction", "percent"]


class ModelFile(Spec):
    """The base of every kind of model."""

    format: Literal[1]
    provenance: dict[str, Any] = Field(default_factory=dict)
    """The record of how the model was made. Predictions never use it."""


def hundred_percent(unit: Unit | None) -> float:
    """Return the number that stands for 100% in a unit."""
    return 100.0 if unit == "percent" else 1.0
