"""Finding values that lie far outside the range on which a model was developed."""

import numpy as np

from baselcli.model.audit import Audit, AuditedRows
from baselcli.model.kinds.base import Model
from baselcli.model.kinds.hazard import HazardModel
from baselcli.model.terms import BandTerm, NumericInput, term_inputs
from baselcli.notices import Notice, note, warning

FAR_OUTSIDE = note("far_outside_range", "far outside the development range")
MAX_SHARE_FAR_OUTSIDE = 0.01
"""Above this share of the rows, far values draw a warning even where bands or caps keep them from the prediction."""


def count_far_outside(model: Model | HazardModel, rows: AuditedRows) -> None:
    """Count the values that lie beyond the development range by more than its width. A special code is not counted."""
    if isinstance(model, Model):
        rows = model.with_derived_columns(rows)
    for column, (low, high) in (model.ranges or {}).items():
        readers = _number_readers(model, column)
        if not readers:
            continue
        x = rows.numbers(column)
        width = high - low
        is_far = (x < low - width) | (x > high + width)
        if is_far.any():
            special_codes = [code for reader in readers for code in reader.special]
            rows.count(column, FAR_OUTSIDE, is_far & ~np.isin(x, special_codes))


def range_warnings(model: Model | HazardModel, audit: Audit, rows: int) -> list[Notice]:
    """Return a warning for each column whose far values reach the prediction through a slope, or are many."""
    warnings = []
    for column, (low, high) in (model.ranges or {}).items():
        far_rows = audit.get((column, FAR_OUTSIDE), 0)
        if not far_rows:
            continue
        if far_rows > MAX_SHARE_FAR_OUTSIDE * rows or any(map(_extrapolates, _number_readers(model, column))):
            text = (
                f"{column} is far outside its development range, {low:g} to {high:g}, in {far_rows:,} of {rows:,} "
                f"rows. Check its unit; for a code, pass --na {column}=CODE; or fit with --floor and --cap."
            )
            warnings.append(warning("outside_development_range", text))
    return warnings


def _number_readers(model: Model | HazardModel, column: str) -> list[NumericInput | BandTerm]:
    """Return the parts of the model that read this column as a number."""
    readers = term_inputs(model.all_terms)
    return [reader for reader in readers if isinstance(reader, NumericInput | BandTerm) and reader.column == column]


def _extrapolates(reader: NumericInput | BandTerm) -> bool:
    """Return whether a value can move the prediction without bound."""
    if isinstance(reader, BandTerm) or reader.transform in ("is_missing", "is_special"):
        return False
    return reader.floor is None or reader.cap is None
