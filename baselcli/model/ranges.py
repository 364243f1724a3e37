"""Values that a model never saw the like of in development."""

import numpy as np

from baselcli.model.hazard import HazardModel
from baselcli.model.prediction import as_seen_by
from baselcli.model.schema import Model
from baselcli.model.terms import Audit, BandTerm, Factor, Rows
from baselcli.notices import Notice, note, warning

FAR_OUTSIDE = note("far_outside_range", "far outside the development range")
_MANY = 0.01


def _number_readers(model: Model | HazardModel, column: str) -> list[Factor | BandTerm]:
    parts = (part for term in model.all_terms for part in (term, term.times))
    return [part for part in parts if isinstance(part, Factor | BandTerm) and part.column == column]


def count_far_outside(model: Model | HazardModel, rows: Rows) -> None:
    """Count the values that lie beyond the development range by more than its width. A special code does not."""
    rows = as_seen_by(model, rows) if isinstance(model, Model) else rows
    for column, (low, high) in (model.ranges or {}).items():
        if readers := _number_readers(model, column):
            x, width = rows.numbers(column), high - low
            if (is_far := (x < low - width) | (x > high + width)).any():
                codes = [code for reader in readers for code in reader.special]
                rows.count(column, FAR_OUTSIDE, is_far & ~np.isin(x, codes))


def _extrapolates(reader: Factor | BandTerm) -> bool:
    if isinstance(reader, BandTerm) or reader.transform in ("is_missing", "is_special"):
        return False
    return reader.floor is None or reader.cap is None


def range_warnings(model: Model | HazardModel, audit: Audit, rows: int) -> list[Notice]:
    """For far values that a slope carries into the prediction, or that are over 1% of the rows."""
    warnings = []
    for column, (low, high) in (model.ranges or {}).items():
        far = audit.get((column, FAR_OUTSIDE), 0)
        if far > _MANY * rows or (far and any(map(_extrapolates, _number_readers(model, column)))):
            warnings.append(
                warning(
                    "outside_development_range",
                    f"{column} is far outside its development range, {low:g} to {high:g}, in {far:,} of {rows:,} rows. "
                    f"Check its unit; for a code, pass --na {column}=CODE; or fit with --floor and --cap.",
                )
            )
    return warnings
