"""`prep defaults`: one row for each default in a history, with the account's columns as they were before it."""

from functools import partial, reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.errors import counted
from baselcli.formulas.arrays import Array, Floats, Integers
from baselcli.history import NO_ROW, Accounts, Doubts, History, HistorySpec, as_dates, check_whole_history
from baselcli.prep.defaults_result import DefaultCounts, DefaultsResult
from baselcli.specs import option
from baselcli.tables import Chunk, Needs, RowValues, Sink, Table, add_up, surveyed_columns, write_extended


class DefaultsSpec(HistorySpec):
    horizon: int = option(
        12, "Take the account's columns from this many months before the default.", "MONTHS", ge=0, le=1200
    )


class _Facts(NamedTuple):
    """About each default. Dates are days since 1970, and NaN is a blank."""

    number: Array
    default_date: Array
    ead: Floats
    cure_date: Floats
    cure_balance: Floats
    exit_date: Floats


def defaults(table: Table, spec: DefaultsSpec, sink: Sink) -> DefaultsResult:
    history = History(table, spec, read_later=[table.find(spec.balance), *surveyed_columns(table, sink, table.columns)])
    balance = table.column(spec.balance, "--balance")
    outcomes, _ = history.follow(partial(_list_defaults, spec.horizon, table.runtime.scratch), {"balance": balance})
    counts, doubts = reduce(add_up, ((counts, doubts) for _, counts, doubts in outcomes))

    verdicts = RowValues([file for file, _, _ in outcomes])
    references = verdicts.rows_of(table)
    added = partial(_added_columns, verdicts, history.id)
    write_extended(references, sink, added, Needs(text=[history.id]), label="Writing")

    check_whole_history(table, spec, history.rows_by_month, doubts, defaults=counts.n)
    _remark(table, spec, counts)
    return DefaultsResult(horizon=spec.horizon, **counts._asdict())


def reference_rows(accounts: Accounts, horizon: int) -> Integers:
    """For each episode, the last row that is at least `horizon` months before it. An account that has not been
    performing for so long gives its first performing row."""
    episodes = accounts.episodes
    long_enough_before = accounts.span(episodes.start, first=-horizon, last=-horizon).end - 1
    return np.maximum(long_enough_before, episodes.performing_since)


def _list_defaults(horizon: int, folder: Path, accounts: Accounts) -> tuple[str, DefaultCounts, Doubts]:
    episodes, reported = accounts.episodes, accounts.column("balance")
    start, balances = episodes.start, accounts.filled(reported)
    ead = accounts.exposure_at(start, balances)
    reference = reference_rows(accounts, horizon)

    # Rows that go on without any balance are what is left of a closed account, and no cure.
    balance_row = accounts.earliest(~np.isnan(reported), np.where(episodes.cure == NO_ROW, start, episodes.cure))
    cures = (episodes.cure != NO_ROW) & (balance_row != NO_ROW)
    leaves = ~cures & accounts.has_left(start)
    facts = _Facts(
        number=np.arange(len(start)) - np.searchsorted(start, accounts.first_row(start)) + 1,
        default_date=accounts.column("day", start),
        ead=ead,
        cure_date=np.where(cures, accounts.column("day", episodes.cure), np.nan),
        cure_balance=np.where(cures, np.maximum(balances[episodes.cure], 0), np.nan),
        exit_date=np.where(leaves, accounts.column("day", accounts.last_row(start)), np.nan),
    )
    has_date = accounts.continues[start]
    kept = has_date & (ead > 0)
    months_before = accounts.months[start] - accounts.months[reference]
    counts = DefaultCounts(
        n=int(kept.sum()),
        cured=int((kept & cures).sum()),
        left=int((kept & leaves).sum()),
        repeat_defaults=int((kept & episodes.is_repeat).sum()),
        total_ead=float(ead[kept].sum()),
        ead_from_another_month=int((kept & (ead != reported[start])).sum()),
        younger_than_horizon=int((kept & (months_before < horizon)).sum()),
        reference_month_missing=int((kept & (months_before > horizon)).sum()),
        already_in_default=int((~has_date).sum()),
        without_exposure=int((has_date & ~kept).sum()),
    )
    file = RowValues.write(folder, accounts.column("position", reference[kept]), [each[kept] for each in facts])
    return file, counts, Doubts.of(accounts)


def _added_columns(verdicts: RowValues, account: str, chunk: Chunk) -> tuple[dict[str, Any], int]:
    _, values = verdicts.read(chunk, len(_Facts._fields))
    facts = _Facts(*values)
    numbers = pa.array(facts.number.astype(np.int64)).cast(pa.string())
    added = {
        "default_id": pc.binary_join_element_wise(chunk.identifiers(account), numbers, "-"),
        "default_date": as_dates(facts.default_date),
        "ead": facts.ead,
        "cure_date": as_dates(facts.cure_date),
        "cure_balance": facts.cure_balance,
        "exit_date": as_dates(facts.exit_date),
    }
    return added, len(chunk)


def _remark(table: Table, spec: DefaultsSpec, counts: DefaultCounts) -> None:
    runtime = table.runtime
    if not counts.n:
        runtime.warn(f"No account of {table.name} enters default with a balance. Check the definition of default.")
    if counts.already_in_default:
        runtime.note(
            f"Left out {counted(counts.already_in_default, 'account')} in default from the first row, as the date and "
            "exposure of that default are unknown."
        )
    if counts.without_exposure:
        runtime.note(f"Left out {counted(counts.without_exposure, 'default')} with no balance above 0 to lose.")
    if counts.ead_from_another_month:
        runtime.note(
            f"The balance is 0 or blank at {counted(counts.ead_from_another_month, 'default')}; "
            "the exposure there is the balance before."
        )
    if counts.younger_than_horizon:
        runtime.note(
            f"The account had not been seen performing for {counted(spec.horizon, 'month')} before "
            f"{counted(counts.younger_than_horizon, 'default')}; the columns there are of its first performing month."
        )
    if counts.reference_month_missing:
        runtime.note(
            f"The month of the columns is missing for {counted(counts.reference_month_missing, 'default')}; "
            "they are of the last month before it."
        )
