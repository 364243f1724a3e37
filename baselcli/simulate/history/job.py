"""`simulate history`: a book of mortgages or cards of any size, as the five tables that a bank would have."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from baselcli.results import IF_SET, NOT_IN_JSON, Block, Grid, Result, figure
from baselcli.simulate.history.accounts import AccountBatch
from baselcli.simulate.history.cards import CardSimulation, true_ccf_coefficients
from baselcli.simulate.history.economy import ZIP_CODES_PER_REGION, Economy, region_names, zip_codes
from baselcli.simulate.history.mortgages import MortgageSimulation
from baselcli.simulate.history.servicer.accounts import ServicerBook
from baselcli.simulate.history.servicer.borrowers import PD_HORIZON, true_pd_coefficients
from baselcli.simulate.history.servicer.ledger import workout_tables
from baselcli.simulate.history.servicer.monthly_history import monthly_history, true_pd_table
from baselcli.specs import DEFAULT_SEED, Seed, Spec, Text, option
from baselcli.tables import (
    OutputPart,
    PartWriter,
    Runtime,
    Sink,
    month_of,
    parse_date_option,
    period_label,
    write_parts,
)

TABLES = ("history", "defaults", "cashflows", "economy", "regions")
_ACCOUNT_MONTHS_PER_BATCH = 1_000_000


class SimulateHistorySpec(Spec):
    product: Literal["mortgages", "cards"] = option(
        "mortgages", "Cards have a limit, and a known drawdown in the year before a default."
    )
    book_size: int = option(10_000, "Accounts, including those opened along the way.", "N", ge=1, le=10**9)
    months: int = option(96, "Length of the history.", "N", ge=2, le=480)
    start: Text = option("2016-01", "First month.", "MONTH")
    regions: int = option(8, "Number of regions.", "N", ge=1, le=99)
    seed: Seed = option(DEFAULT_SEED, "Seed of the draws.", "N")
    realistic: bool = option(
        False, "Write the book as servicers keep it, with codes, holes and long workouts, and its true PDs and LGDs."
    )

    @model_validator(mode="after")
    def _realistic_mortgages(self) -> Self:
        if self.realistic and self.product != "mortgages":
            raise ValueError("--realistic writes mortgages; leave it out with --product cards")
        return self


@dataclass(frozen=True, kw_only=True)
class SimulateHistoryResult(Result):
    """The size of each simulated table, and the true coefficients that a model should find in them."""

    rows: dict[str, int]
    first_month: str = figure("First month", "text", "The first month of the history.")
    last_month: str = figure("Last month", "text", "The last month of the history.")
    true_coefficients: dict[str, float] | None = field(default=None, metadata=IF_SET)
    """In a realistic book, these give the log-odds of a default within a year in which no driver changes."""
    true_ccf: dict[str, float] | None = field(default=None, metadata=IF_SET)
    """In a card book, these coefficients give the expected CCF, which is linear in its drivers."""
    frames: dict[str, Any] | None = field(default=None, metadata=NOT_IN_JSON, repr=False)
    """In the Python API, these are the tables as pandas frames, unless they went to files."""

    def describe(self) -> list[Block]:
        title = f"Simulated book, {self.first_month} to {self.last_month}"
        return [Grid(title, [("Table", "text"), ("Rows", "count")], list(self.rows.items()))]


def book_sinks(
    runtime: Runtime, folder: str | Path | None, history_format: str = "csv", *, realistic: bool = False
) -> dict[str, Sink]:
    """Return a sink for each table of the book, by the table's name.

    Only the tables with a row for each account and month are large enough to be worth a format other than CSV.
    """
    extensions = dict.fromkeys(TABLES, "csv") | {"history": history_format}
    if realistic:
        extensions["true_pd"] = history_format
    return {
        name: Sink(runtime, None if folder is None else Path(folder) / f"{name}.{extension}")
        for name, extension in extensions.items()
    }


def simulate_history(runtime: Runtime, spec: SimulateHistorySpec, sinks: Mapping[str, Sink]) -> SimulateHistoryResult:
    """Simulate a book, and write its tables to the sinks that `book_sinks` made."""
    first_month = month_of(parse_date_option(spec.start, "--start").start)
    month_labels = [period_label(first_month + step) for step in range(spec.months)]
    economy = Economy.drawn(spec.regions, spec.months, np.random.default_rng([spec.seed, 0]))
    sinks["economy"].write(_economy_table(economy, month_labels))
    sinks["regions"].write(_regions_table(spec.regions))

    account_sinks = {name: sink for name, sink in sinks.items() if name not in ("economy", "regions")}
    writers = {name: sink.part_writer for name, sink in account_sinks.items()}
    parts = runtime.map(partial(_write_batch, spec, first_month, economy, writers), _batches(spec), "Simulating")
    write_parts(list(account_sinks.values()), parts)
    return SimulateHistoryResult(
        rows={name: sink.rows for name, sink in sinks.items()},
        first_month=month_labels[0],
        last_month=month_labels[-1],
        true_coefficients=true_pd_coefficients() if spec.realistic else None,
        true_ccf=true_ccf_coefficients() if spec.product == "cards" else None,
    )


def _economy_table(economy: Economy, month_labels: list[str]) -> pa.Table:
    """Return the macroeconomic series, with a row for each region and month."""
    regions = np.repeat(region_names(economy.regions), economy.months)
    series = {name: values.ravel() for name, values in vars(economy).items()}
    return pa.table({"region": regions, "month": month_labels * economy.regions, **series})


def _regions_table(regions: int) -> pa.Table:
    """Return the region of each zip code."""
    return pa.table({"zip": zip_codes(regions), "region": np.repeat(region_names(regions), ZIP_CODES_PER_REGION)})


def _batches(spec: SimulateHistorySpec) -> list[range]:
    """Divide the accounts into batches. These depend on the spec alone, so any number of threads gives one book."""
    simulated_months = spec.months + PD_HORIZON if spec.realistic else spec.months
    size = _ACCOUNT_MONTHS_PER_BATCH // simulated_months
    return [range(start, min(start + size, spec.book_size)) for start in range(0, spec.book_size, size)]


def _write_batch(
    spec: SimulateHistorySpec, first_month: int, economy: Economy, writers: Mapping[str, PartWriter], accounts: range
) -> tuple[list[OutputPart], int]:
    """Simulate one batch, and return its part of each table and its number of accounts."""
    tables = _simulate_batch(spec, AccountBatch.of(accounts, first_month, economy, spec.seed))
    return [write(tables[name]) for name, write in writers.items()], len(accounts)


def _simulate_batch(spec: SimulateHistorySpec, batch: AccountBatch) -> dict[str, pa.Table]:
    if spec.realistic:
        book = ServicerBook(batch)
        return {"history": monthly_history(book), **workout_tables(book), "true_pd": true_pd_table(book)}
    if spec.product == "cards":
        return CardSimulation(batch).tables()
    return MortgageSimulation(batch).tables()
