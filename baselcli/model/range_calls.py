"""The range check as two calls. No caller needs them: every prediction checks, and `audit_notices` warns."""

from baselcli.model.audit import Audit, AuditedRows
from baselcli.model.kinds.base import Model
from baselcli.model.kinds.hazard import HazardModel
from baselcli.model.ranges import outside_range_warnings
from baselcli.model.terms import LevelTerm, term_inputs
from baselcli.notices import Notice


def count_far_outside(model: Model | HazardModel, rows: AuditedRows) -> None:
    """Check the rows against the model's ranges, as any prediction does."""
    if isinstance(model, Model):
        rows = model.with_derived_columns(rows)
    for reader in term_inputs(model.all_terms):
        if not isinstance(reader, LevelTerm) and reader.column in (model.ranges or {}):
            reader.read(rows)


def range_warnings(model: Model | HazardModel, audit: Audit, rows: int) -> list[Notice]:
    """Return the warning about far values that `audit_notices` also gives."""
    return outside_range_warnings(audit)
