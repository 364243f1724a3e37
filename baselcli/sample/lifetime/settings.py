"""What the rows of a table mean to a lifetime model."""

from collections.abc import Collection
from dataclasses import replace

from baselcli.model import HazardModel, inherit_missing_codes, missing_column_error, recorded_section
from baselcli.sample.lifetime.exits import ExitFlag
from baselcli.sample.settings import Sample
from baselcli.specs import Spec
from baselcli.tables import Table


def bind_hazards_to_table(
    model: HazardModel, table: Table, age: str | None = None, optional: Collection[str] = ()
) -> HazardModel:
    """Return the model with its columns spelt as the table spells them. The table takes on its missing-value codes.

    `age` is the table's name for the age, where it differs. The table may lack the `optional` columns.
    """
    names_in_table = {column: table.find(column) for column in model.columns}
    names_in_table[model.age] = table.column(age or model.age, "--age")
    for column, name in names_in_table.items():
        if name:
            inherit_missing_codes(model, table, name)
        elif column not in optional:
            raise missing_column_error(table, column, "lifetime")
    return model.renamed(lambda column: names_in_table[column] or column)


def hazard_sample(table: Table, spec: Spec, model: HazardModel, event: str | None = None) -> Sample:
    """Return the sample whose outcome is a default in the period.

    The weights, the clusters and the column of events come from the flags, or else from the model's record.
    """
    fitted_event = str(recorded_section(model, "spec").get("event", "event"))
    column = table.column(event or fitted_event, "--event")
    sample = Sample.of(table, spec, [model], needs_outcome=False)
    return replace(sample, outcome=ExitFlag.of_default(column))
