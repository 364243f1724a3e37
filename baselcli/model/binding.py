"""Binding a model to a table: finding its columns there, and reading their missing values as its fit did."""

from typing import TypeVar

from baselcli.errors import InputError, listed, quoted, suggestion
from baselcli.model.credit_line import find_drawn
from baselcli.model.kinds.base import Model
from baselcli.model.kinds.ead import EadModel
from baselcli.model.model_file import ModelFile
from baselcli.model.provenance import missing_codes
from baselcli.tables import Table

SomeModel = TypeVar("SomeModel", bound=Model)


def bind_to_table(model: SomeModel, table: Table, drawn: str | None = None, limit: str | None = None) -> SomeModel:
    """Return the model with its columns spelt as the table spells them. The table takes on its missing-value codes.

    `drawn` and `limit` are the table's names for those columns of an EAD model, where they differ.
    """
    names_in_table: dict[str, str | None] = {}
    if isinstance(model, EadModel):
        # Not every command has these flags, so an error names one only if it was given.
        names_in_table = {
            model.drawn: find_drawn(table, drawn or model.drawn) or table.optional_column(drawn, "--drawn"),
            model.limit: table.optional_column(limit, "--limit"),
        }

    def find(column: str) -> str:
        name = names_in_table.get(column) or table.find(column)
        if name is None:
            raise missing_column_error(table, column, model.kind.upper())
        return name

    for column in model.columns:
        inherit_missing_codes(model, table, find(column))
    return model.renamed(find)


def missing_column_error(table: Table, column: str, kind: str) -> InputError:
    """Return the error for a table that lacks a column of a model. `kind` is a word such as PD or lifetime."""
    hint = suggestion(column, table.columns)
    return InputError(f"{table.name} has no column {quoted(column)}, which the {kind} model needs. {hint}")


def inherit_missing_codes(model: ModelFile, table: Table, column: str) -> None:
    """Make the table read as missing whatever `--na` made missing in this column when the model was fitted."""
    new_codes = table.read_as_missing(column, missing_codes(model, column))
    if new_codes:
        table.runtime.notices.note(
            "missing_codes_from_model",
            f"As in the model's fit, {column} is missing where it holds {listed(new_codes)}.",
        )
