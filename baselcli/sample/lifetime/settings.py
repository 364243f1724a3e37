"""What the rows of a table mean to a lifetime model."""

from collections.abc import Collection
from dataclasses import replace

from baselcli.errors import InputError
from baselcli.model import HazardModel, inherit_missing_codes, missing_column_error, recorded_section
from baselcli.sample.lifetime.exits import ExitFlag
from baselcli.sample.lifetime.loan_periods import LoanPeriodKeys, check_loan_periods, spacing_of_periods
from baselcli.sample.settings import Sample
from baselcli.specs import Spec
from baselcli.tables import Table

_USUAL_ID_COLUMNS = ("id", "loan_id", "account_id", "account")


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
    """Return the sample whose outcome is a default in the period, once its rows and its periods are checked.

    The weights, the clusters and the column of events come from the flags, or else from the model's record.
    """
    fitted_event = str(recorded_section(model, "spec").get("event", "event"))
    column = table.column(event or fitted_event, "--event")
    sample = Sample.of(table, spec, [model], needs_outcome=False)
    _check_periods(table, spec, model, column)
    return replace(sample, outcome=ExitFlag.of_default(column))


def _check_periods(table: Table, spec: Spec, model: HazardModel, event: str) -> None:
    """Refuse rows that cannot be, and periods of another length than the model's."""
    fitted_id = recorded_section(model, "spec").get("id")
    id_names = (str(fitted_id), *_USUAL_ID_COLUMNS) if fitted_id else _USUAL_ID_COLUMNS
    loan_id = next(filter(None, map(table.find, id_names)), None)
    if loan_id:
        age = table.column(getattr(spec, "age", None) or model.age, "--age")
        date = table.optional_column(getattr(spec, "date", None), "--date")
        length = check_loan_periods(table, LoanPeriodKeys(loan_id, age, event), date)
    else:
        length = spacing_of_periods(table)
    if length and length.frequency != model.frequency:
        raise InputError(
            f"{length.describe(table)}, but the model gives the hazard of a {model.frequency}. "
            "Fit and test the model on periods of one length."
        )
