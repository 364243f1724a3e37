"""A portfolio file, which has a row for each section with its number of accounts and their average balance."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.book import CURRENCY, check_one_currency
from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Array, Floats
from baselcli.specs import Spec, Text, Topic
from baselcli.tables import ALL_ROWS_SEGMENT, Chunk, Needs, Table, level_key

COLUMNS = Topic("Column names")
Bounds = tuple[float, float]
"""The least and the greatest value that a column may hold."""


class SectionPortfolioSpec(Spec):
    """The names of the columns of a portfolio file."""

    section: Text | None = COLUMNS.option(
        None, "Column of the region or segment. Default: section, or the model's.", "COL"
    )
    accounts: Text = COLUMNS.option("accounts", "Column of the number of accounts.", "COL")
    average_balance: Text = COLUMNS.option("average_balance", "Column of the average balance.", "COL")


@dataclass(frozen=True)
class SectionPortfolio:
    """A portfolio by section. Each array has an entry for each of `sections`."""

    sections: list[str]
    accounts: Floats
    balances: Floats
    other_columns: dict[str, Floats]


def read_portfolio(
    table: Table, spec: SectionPortfolioSpec, model_section: str | None, other_columns: Mapping[str, Bounds]
) -> SectionPortfolio:
    """Read a portfolio, with any further columns. `model_section` is the last name to try for the sections' column."""
    section = spec.section or table.find("section") or model_section
    if section or table.count() > 1:  # A portfolio of one row needs no name.
        section = table.column(section or "section", "--section")
    accounts = table.column(spec.accounts, "--accounts")
    balance = table.column(spec.average_balance, "--average-balance")
    bounds: dict[str, Bounds] = dict.fromkeys([accounts, balance], (0.0, np.inf))
    for column, column_bounds in other_columns.items():
        bounds.setdefault(column, column_bounds)

    names, *values = table.gather(partial(_read_rows, section, bounds), Needs(list(bounds), [section]))
    _check_one_row_a_section(table, names)
    check_currency(table)
    columns = dict(zip(bounds, values, strict=True))
    return SectionPortfolio(
        sections=names.tolist(),
        accounts=columns[accounts],
        balances=columns[balance],
        other_columns={column: columns[column] for column in other_columns},
    )


def check_currency(table: Table) -> None:
    """Warn if the sections' balances are in several currencies."""
    if column := CURRENCY.find(table):
        check_one_currency(table, column)


def _read_rows(section: str | None, bounds: Mapping[str, Bounds], chunk: Chunk) -> list[Array]:
    """Return each row's section, followed by the values of the columns."""
    names = np.asarray(chunk.required_identifiers(section)) if section else np.full(len(chunk), ALL_ROWS_SEGMENT)
    return [names, *(chunk.required(column, low, high) for column, (low, high) in bounds.items())]


def _check_one_row_a_section(table: Table, names: Array) -> None:
    keys, counts = np.unique([level_key(name) for name in names], return_counts=True)
    if not len(names) or counts.max() > 1:
        problem = f"a duplicate section, {quoted(keys[np.argmax(counts)])}" if len(names) else "no rows"
        raise InputError(f"{table.name} has {problem}. A portfolio has one row a section.")
