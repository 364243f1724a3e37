"""A figure of a model file beside its replica, and the rule by which the two agree."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from baselcli.notices import Notice
from baselcli.results import NOT_IN_JSON, figure, shown_as

TOLERANCE = 1e-4
"""The difference that is allowed, as a share of a coefficient's standard error or of the size of any other figure."""
_ROUNDING = 1e-10


@dataclass(frozen=True)
class EstimatePair:
    """One estimate as the model file has it, and as the replica has it."""

    estimate: float | None = figure("Model", "number", "The value in the model file, or None if it was deleted there.")
    replicated: float = figure("Replica", "number", "The value that the second estimation gives.")
    std_error: float | None = figure("Std error", "number", "The standard error that the fit recorded.", optional=True)
    replicated_std_error: float | None = figure(
        "Replica's", "number", "The standard error that the second estimation gives.", optional=True
    )
    recorded: float | None = figure("Recorded", "number", "The value that the fit recorded.", optional=True)
    scale: float | None = field(default=None, metadata=NOT_IN_JSON)
    """The size against which a difference is measured, if there is no standard error and the figure may be near 0."""

    @property
    def difference(self) -> float:
        return math.nan if self.estimate is None else self.replicated - self.estimate

    @property
    def is_edited(self) -> bool:
        """Whether the file's value differs from the one that the fit recorded."""
        return self.recorded is not None and not self._is_near(self.recorded)

    @property
    def agrees(self) -> bool:
        """Whether the replica gives the file's value, and its standard error too."""
        return self._is_near(self.replicated) and self._std_errors_agree()

    @property
    @shown_as("Finding", "text")
    def finding(self) -> str:
        """Whether the estimate was deleted or edited in the file, or else differs from the replica."""
        if self.is_edited:
            return "deleted" if self.estimate is None else "edited"
        return "" if self.agrees else "differs"

    def _is_near(self, value: float) -> bool:
        """Return whether the file's value is this one, as nearly as two optimisers can be expected to come."""
        if self.estimate is None:
            return False
        std_error = self.std_error or self.replicated_std_error
        if std_error:
            allowed = TOLERANCE * std_error + _ROUNDING * abs(value)
        else:
            allowed = TOLERANCE * (self.scale or abs(value)) + _ROUNDING
        return abs(self.estimate - value) <= allowed

    def _std_errors_agree(self) -> bool:
        if self.std_error is None or self.replicated_std_error is None:
            return True
        # The standard errors of an exact fit are only rounding.
        negligible = 1e-6 * abs(self.replicated) + _ROUNDING
        if max(self.std_error, self.replicated_std_error) < negligible:
            return True
        return math.isclose(self.std_error, self.replicated_std_error, rel_tol=TOLERANCE)


@dataclass(frozen=True)
class Replica:
    """The outcome of estimating a model of any kind again."""

    software: str
    rows: int
    coefficients: dict[str, EstimatePair]
    figures: dict[str, EstimatePair] = field(default_factory=dict)
    """The estimated numbers that are not coefficients."""
    notices: Sequence[Notice] = ()


def number_in(record: Any, key: str) -> float | None:
    """Return a number from a part of the provenance, or None if it is not there."""
    value = record.get(key) if isinstance(record, dict) else None
    return float(value) if isinstance(value, int | float) else None


def pair_coefficients(
    stated: Mapping[str, float], values: Sequence[float], std_errors: Sequence[float], record: Mapping[str, Any]
) -> dict[str, EstimatePair]:
    """Set the file's coefficients beside the replica's `values`, which are in the same order.

    `record` is the fit's own table of coefficients. A term that was added to the file counts as recorded at 0, and one
    that was deleted from it has no estimate.
    """
    pairs = {}
    for (label, estimate), value, std_error in zip(stated.items(), values, std_errors, strict=False):
        pairs[label] = EstimatePair(
            estimate=estimate,
            replicated=float(value),
            std_error=number_in(record.get(label), "std_error"),
            replicated_std_error=float(std_error),
            recorded=number_in(record.get(label), "estimate") or 0.0,
        )
    for label, fitted in record.items():
        if label not in pairs:
            pairs[label] = EstimatePair(None, math.nan, recorded=number_in(fitted, "estimate"))
    return pairs


def with_prefix(prefix: str, pairs: Mapping[str, EstimatePair]) -> dict[str, EstimatePair]:
    """Return the pairs of a model's second regression, with that regression's name in front of each label."""
    return {f"{prefix}: {label}": pair for label, pair in pairs.items()}
