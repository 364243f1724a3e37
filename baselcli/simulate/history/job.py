"""`simulate history`: a book of mortgages or cards of any size, as the five tables that a bank would have."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Literal, Self

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from baselcli.simulate.history.cards import Cards, true_ccf_coefficients
from baselcli.simulate.history.economy import Economy
from baselcli.simulate.history.mortgages import ZIP_CODES_PER_REGION, Mortgages, region_names, zip_codes
from baselcli.simulate.history.result import SimulateHistoryResult
from baselcli.simulate.history.servicer.accounts import ServicerBook
from baselcli.simulate.history.servicer.borrowers import WINDOW, true_coefficients
from baselcli.simulate.history.servicer.ledger import workout_tables
from baselcli.simulate.history.servicer.monthly_history import monthly_history, true_pds
from baselcli.specs import DEFAULT_SEED, Seed, Spec, Text, option
from baselcli.tables import Part, PartWriter, Runtime, Sink, date_option, drain, month_of, period_label

TABLES = ("history", "defaults", "cashflows", "economy", "regions")
_BATCH_ROWS = 1_000_000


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
            raise ValueError("--realistic writes mortgages; leave it out for cards")
        return self


def book_sinks(
    runtime: Runtime, folder: str | Path | None, history_format: str = "csv", *, realistic: bool = False
) -> dict[str, Sink]:
    """Only the tables with a row an account and month are large enough to be worth another format."""
    endings = dict.fromkeys(TABLES, "csv") | {"history": history_format}
    if realistic:
        endings["true_pd"] = history_format
    return {
        name: Sink(runtime, None if folder is None else Path(folder) / f"{name}.{ending}")
        for name, ending in endings.items()
    }


def simulate_history(runtime: Runtime, spec: SimulateHistorySpec, sinks: Mapping[str, Sink]) -> SimulateHistoryResult:
    """`sinks` are those of `book_sinks`."""
    first = month_of(date_option(spec.start, "--start").start)
    economy = Economy.drawn(spec.regions, spec.months, np.random.default_rng([spec.seed, 0]))
    months, regions = [period_label(first + step) for step in range(spec.months)], region_names(spec.regions)
    series = {name: grid.ravel() for name, grid in vars(economy).items()}
    sinks["economy"].write(
        pa.table({"region": np.repeat(regions, spec.months), "month": months * spec.regions, **series})
    )
    sinks["regions"].write(
        pa.table({"zip": zip_codes(spec.regions), "region": np.repeat(regions, ZIP_CODES_PER_REGION)})
    )
    of_accounts = {name: sink for name, sink in sinks.items() if name not in ("economy", "regions")}
    writers = {name: sink.part_writer for name, sink in of_accounts.items()}
    size = _BATCH_ROWS // (spec.months + WINDOW if spec.realistic else spec.months)
    batches = [range(start, min(start + size, spec.book_size)) for start in range(0, spec.book_size, size)]
    parts = runtime.map(partial(_batch, spec, first, economy, writers), batches, "Simulating")
    drain(list(of_accounts.values()), parts)
    return SimulateHistoryResult(
        rows={name: sink.rows for name, sink in sinks.items()},
        first_month=months[0],
        last_month=months[-1],
        true_coefficients=true_coefficients() if spec.realistic else None,
        true_ccf=true_ccf_coefficients() if spec.product == "cards" else None,
    )


def _batch(
    spec: SimulateHistorySpec, first_month: int, economy: Economy, writers: Mapping[str, PartWriter], accounts: range
) -> tuple[list[Part], int]:
    first_account = accounts.start + 1
    rng = np.random.default_rng([spec.seed, first_account])
    if spec.realistic:
        book = ServicerBook(first_account, len(accounts), first_month, economy, rng)
        tables = {"history": monthly_history(book), **workout_tables(book), "true_pd": true_pds(book)}
    else:
        product = Cards if spec.product == "cards" else Mortgages
        tables = product(first_account, len(accounts), first_month, economy, rng).tables()
    return [write(tables[name]) for name, write in writers.items()], len(accounts)
