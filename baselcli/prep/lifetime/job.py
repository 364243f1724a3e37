"""`prep lifetime`: from monthly history to a row for each loan and month at risk, to spells, or to today's book."""

from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, Self

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.history import History, HistorySpec, check_whole_history
from baselcli.prep.lifetime.at_risk import AgeCounts, Follower, SpellCounts, Standing, Stretch
from baselcli.prep.lifetime.result import LifetimeRowsResult
from baselcli.scenario import JOINS, MAX_SECTIONS, SeriesSpec
from baselcli.specs import Names, Text, Topic, option
from baselcli.tables import (
    Carrier,
    Chunk,
    Needs,
    Part,
    PartWriter,
    RowValues,
    Segments,
    Sink,
    Table,
    add_up,
    date_option,
    drain,
    last_day,
    month_of,
    months_of,
    period_label,
    to_arrow,
)

LIFE = Topic("A loan's life")
_MANY_OUT_OF_STEP = 0.2
_MANY_AT_ZERO = 0.01


class LifetimeRowsSpec(SeriesSpec, HistorySpec):
    spells: bool = option(False, "Write one row a loan, with entry, exit and event, for `lifetime curves`.")
    book: Text | None = option(None, "Write the loans of this month, with age, dpd and defaulted, for `ecl`.", "MONTH")
    keep: Names | None = option(None, "Input columns to carry into the output, besides --id. Default: all.", "A,B")
    age: Text | None = LIFE.option(
        None, "Column of the months since origination. Default: age, if there is one.", "COL"
    )
    opened: Text | None = LIFE.option(None, "Instead of --age: column of the date of origination.", "COL")
    months_left: Text | None = LIFE.option(
        None, "Column of the months to maturity. A loan that leaves at maturity has not prepaid.", "COL"
    )
    zero_is_repaid: bool = LIFE.option(False, "A loan is repaid when its balance goes to 0 for good, if rows go on.")
    repeat_defaults: bool = LIFE.option(False, "A loan that cures is at risk again. Default: only until its first.")
    section: Text | None = JOINS.option(None, "Column of the region, if the series differ by region.", "COL")

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if self.age and self.opened:
            raise ValueError("Give --age or --opened, not both")
        if self.spells and (self.book or self.series):
            raise ValueError("--spells has no calendar months, so it takes neither --book nor --series")
        return self


@dataclass(frozen=True)
class _Economy:
    """Each series as sections by months, from the `first` month."""

    sections: Segments
    grids: dict[str, Floats]
    first: int

    def columns(self, sections: Integers, months: Integers) -> dict[str, Floats]:
        return {name: grid[sections, months - self.first] for name, grid in self.grids.items()}


@dataclass(frozen=True)
class _Writer:
    spec: LifetimeRowsSpec
    date: str
    verdicts: RowValues
    economy: _Economy
    carrier: Carrier
    write: PartWriter

    def __call__(self, chunk: Chunk) -> tuple[list[Part], dict[str, int]]:
        """Counts the rows in which each series has no value."""
        found, values = self.verdicts.read(chunk, len(Stretch._fields))
        chunk, values = chunk.filter(found), values[:, found].astype(np.int64)
        sources: Integers = np.arange(len(chunk))
        months = months_of(chunk.dates(self.date))
        if self.spec.book:
            loans = Standing(*values)
            opened, added = loans.opened, {"age": months - loans.opened, "dpd": loans.dpd, "defaulted": loans.defaulted}
        elif self.spec.spells:
            opened, length, event = values
            added = {"entry": months - opened, "exit": months - opened + length, "event": event}
        else:
            sources, months, opened, added = _month_by_month(Stretch(*values), months)
        series = self.economy.columns(self.economy.sections.codes(chunk)[sources], months)
        added = {"vintage": 1970 + opened // 12, **series, **added}
        carried = self.carrier(chunk).take(sources)
        columns = {name: carried[name] for name in carried.schema.names if name not in added}
        batch = pa.record_batch(columns | {name: to_arrow(each) for name, each in added.items()})
        return [self.write(batch)], {name: int(np.isnan(each).sum()) for name, each in series.items()}


def _month_by_month(stretch: Stretch, snapshots: Integers) -> tuple[Integers, Integers, Floats, dict[str, Any]]:
    """A snapshot that is followed by a hole stands for each month of it. The event is on the last."""
    lengths = stretch.months.astype(np.intp)
    sources = np.repeat(np.arange(len(lengths)), lengths)
    to_come = np.cumsum(lengths)[sources] - 1 - np.arange(len(sources))
    months, opened = (snapshots + lengths)[sources] - to_come, stretch.opened[sources]
    distinct, places = np.unique(months, return_inverse=True)
    added = {
        "period": pa.array([period_label(month) for month in distinct], pa.string()).take(places),
        "age": months - opened,
        "event": np.where(to_come == 0, stretch.event[sources], 0).astype(np.int8),
    }
    return sources, months, opened, added


def lifetime_rows(table: Table, spec: LifetimeRowsSpec, sink: Sink) -> LifetimeRowsResult:
    history, amounts = History(table, spec), _amounts(table, spec)
    follower = Follower(frozenset(amounts), spec.repeat_defaults, spec.zero_is_repaid, table.runtime.scratch)
    economy = _economy(history, spec)
    task: Any = partial(follower.spells, spec.spells)
    if spec.book:
        task = partial(follower.standing, _book_month(history, spec.book))
    outcomes, findings = history.follow(task, amounts, dates={"opened"})
    ages, counts = reduce(add_up, (found[1:] for found in outcomes))
    _check_ages(history, amounts, ages)

    kept = table.columns if spec.keep is None else [history.id, *(table.column(name, "--keep") for name in spec.keep)]
    carrier = Carrier.plan(table, sink, list(dict.fromkeys(kept)))
    writer = _Writer(
        spec, history.date, RowValues([found[0] for found in outcomes]), economy, carrier, sink.part_writer
    )
    needs = carrier.needs + economy.sections.needs + Needs(text=[history.date])
    for name, gaps in table.consume(writer, needs, partial(drain, [sink]), "Writing").items():
        if gaps:
            table.runtime.warn(
                f"{name} has no value in {counted(gaps, 'row')}. Check the series' periods and sections."
            )
    added = {"vintage", *economy.grids, *(("entry", "exit", "event") if spec.spells else ("period", "event"))}
    if replaced := [name for name in kept if name in added]:
        table.runtime.note(f"{table.name} already has {listed(replaced)}; the output holds the new values.")

    if spec.book:
        return LifetimeRowsResult(n=sink.rows, accounts=findings.accounts, defaults=counts)
    _remark(history, spec, counts, findings.accounts)
    return LifetimeRowsResult(
        n=sink.rows,
        accounts=findings.accounts,
        defaults=counts.defaults,
        spells=counts.spells,
        months_at_risk=counts.months,
        prepaid=counts.prepaid,
        matured=counts.matured if spec.months_left else None,
        late_entries=counts.late_entries,
        never_at_risk=counts.never_at_risk,
        later_defaults=counts.later_defaults,
    )


def _amounts(table: Table, spec: LifetimeRowsSpec) -> dict[str, str]:
    age = table.optional_column(spec.age, "--age") or table.find("age")
    if spec.opened and age == "age":
        raise InputError(f'The loan\'s age would replace the column "age" of {table.name}. Pass --rename age=NAME.')
    columns = {
        "opened": table.optional_column(spec.opened, "--opened"),
        "age": None if spec.opened else age,
        "months_left": table.optional_column(spec.months_left, "--months-left"),
        "balance": table.column(spec.balance, "--balance") if spec.zero_is_repaid else table.find(spec.balance),
    }
    return {name: column for name, column in columns.items() if column}


def _economy(history: History, spec: LifetimeRowsSpec) -> _Economy:
    table, months = history.table, range(history.months[0], history.months[-1] + 1)
    sections = Segments.of(table, spec.section, "--section", MAX_SECTIONS)
    grids = spec.series_grids(table, spec.section, spec.date, sections.names, months, "month")
    names = [name for name, _ in grids]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two series are named {quoted(repeated[0])}. Rename one at its source.")
    return _Economy(sections, dict(grids), months.start)


def _book_month(history: History, text: str) -> int:
    month = month_of(last_day(date_option(text, "--book")).astype(object))
    if month not in history.rows_by_month:
        raise InputError(
            f"There are no rows for --book {period_label(month)}: {history.table.name} runs from "
            f"{period_label(history.months[0])} to {period_label(history.months[-1])}."
        )
    return month


def _check_ages(history: History, amounts: dict[str, str], ages: AgeCounts) -> None:
    table, column = history.table, amounts.get("age") or amounts.get("opened")
    if column is None:
        table.runtime.warn(
            f"Age is counted from each account's first row, which makes the "
            f"{counted(history.rows_by_month[history.months[0]], 'account')} of the first month look new. "
            "If they are older, pass --age COL or --opened COL."
        )
    elif ages.out_of_step > _MANY_OUT_OF_STEP * ages.steps:
        raise InputError(
            f"{table.name}: column {quoted(column)} is no loan's "
            + ("age in months, as it does not rise by 1 a month" if "age" in amounts else "origination, as it changes")
            + ". Name the right column with --age or --opened; give a borrower's age another name with --rename."
        )
    elif ages.unknown:
        raise InputError(
            f"{table.name}: for {counted(ages.unknown, 'account')}, column {quoted(column)} is always blank, or puts "
            "the origination after the first row. Fill it in, or leave them out with `prep convert --where`."
        )
    elif ages.out_of_step:
        table.runtime.note(
            f"{column} is out of step with the calendar in {counted(ages.out_of_step, 'row')}; "
            "age runs on from each account's first row."
        )


def _remark(history: History, spec: LifetimeRowsSpec, counts: SpellCounts, accounts: int) -> None:
    table, runtime = history.table, history.table.runtime
    doubts = counts.doubts if spec.repeat_defaults else counts.doubts._replace(quick_repeats=0)
    check_whole_history(table, spec, history.rows_by_month, doubts, counts.defaults)
    if not counts.months:
        runtime.warn("No account is performing in one month and seen in a later one, so none is at risk.")
    if counts.prepaid and not spec.months_left:
        runtime.note("A loan that leaves up to date counts as prepaid. If some reach maturity, pass --months-left COL.")
    if counts.months_in_holes:
        runtime.note(
            f"Missing from the history but at risk: {counted(counts.months_in_holes, 'month')}. Each has the columns "
            "of the snapshot before it."
        )
    if not spec.zero_is_repaid and counts.ending_at_zero > _MANY_AT_ZERO * accounts:
        runtime.warn(
            f"Still at risk, with no balance at the end: {counted(counts.ending_at_zero, 'account')}. "
            "If such loans are repaid, and not idle credit lines, pass --zero-is-repaid."
        )
