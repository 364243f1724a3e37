"""A portfolio by section: its accounts, average balance and default rate."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Array, Floats
from baselcli.specs import Spec, Text, Topic
from baselcli.tables import EVERYTHING, Chunk, Needs, Table, level_key

COLUMNS = Topic("Column names")


class PortfolioSpec(Spec):
    section: Text | None = COLUMNS.option(
        None, "Column of the region or segment. Default: section, or the model's.", "COL"
    )
    accounts: Text = COLUMNS.option("accounts", "Column of the number of accounts.", "COL")
    average_balance: Text = COLUMNS.option("average_balance", "Column of the average balance.", "COL")


@dataclass(frozen=True)
class Portfolio:
    sections: list[str]
    accounts: Floats
    balances: Floats
    others: dict[str, Floats]


def _rows(section: str | None, columns: Mapping[str, tuple[float, float]], chunk: Chunk) -> list[Array]:
    return [
        np.asarray(chunk.required_identifiers(section)) if section else np.full(len(chunk), EVERYTHING),
        *(chunk.required(name, *bounds) for name, bounds in columns.items()),
    ]


def read_portfolio(
    table: Table, spec: PortfolioSpec, model_section: str | None, others: Mapping[str, tuple[float, float]]
) -> Portfolio:
    """`others` are further columns to read, each with its least and greatest value."""
    section = spec.section or table.find("section") or model_section
    if section or table.count() > 1:  # A portfolio of one row needs no name.
        section = table.column(section or "section", "--section")
    amounts = [table.column(spec.accounts, "--accounts"), table.column(spec.average_balance, "--average-balance")]
    columns = dict.fromkeys(amounts, (0.0, np.inf)) | {
        name: bounds for name, bounds in others.items() if name not in amounts
    }
    names, *values = table.gather(partial(_rows, section, columns), Needs(list(columns), [section]))
    keys, counts = np.unique([level_key(name) for name in names], return_counts=True)
    if not len(names) or counts.max() > 1:
        problem = f"a duplicate section, {quoted(keys[np.argmax(counts)])}" if len(names) else "no rows"
        raise InputError(f"{table.name} has {problem}. A portfolio has one row a section.")
    by_name = dict(zip(columns, values, strict=True))
    accounts, balances = (by_name[name] for name in amounts)
    return Portfolio(names.tolist(), accounts, balances, {name: by_name[name] for name in others})
