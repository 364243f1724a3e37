"""What the rows of a table mean to a lifetime model."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from baselcli.errors import InputError, quoted, suggestion
from baselcli.model import HazardModel, inherit_missing_codes, recorded
from baselcli.sample.lifetime.exits import ExitFlag
from baselcli.sample.settings import Sample
from baselcli.specs import Spec
from baselcli.tables import Table


def bound_hazards(
    model: HazardModel, table: Table, age: str | None = None, optional: Collection[str] = ()
) -> HazardModel:
    """The model with its columns spelt as the table spells them. The table takes on the model's missing-value codes.

    `age` is the table's name for the age, where it differs. The table may lack the `optional` columns.
    """
    names = {column: table.find(column) for column in model.columns}
    names[model.age] = table.column(age or model.age, "--age")
    for column, found in names.items():
        if found:
            inherit_missing_codes(model, table, found)
        elif column not in optional:
            hint = suggestion(column, table.columns)
            raise InputError(f"{table.name} has no column {quoted(column)}, which the lifetime model needs. {hint}")
    return model.renamed(lambda column: names[column] or column)


def hazard_sample(table: Table, spec: Spec, model: HazardModel, event: str | None = None) -> Sample:
    """Weights, clusters and the column of events come from the flags, or else from the model's record. The outcome is
    a default."""
    models: list[Any] = [model]
    column = table.column(event or str(recorded(model, "spec").get("event", "event")), "--event")
    return replace(Sample.of(table, spec, models, needs_outcome=False), outcome=ExitFlag.of_default(column))
