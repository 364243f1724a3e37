"""`prep panel`: account history rolled up to one row a section and period.

With `basis: flow`, an account is at risk until the month in which it enters default, and the rate is new defaults over
the average amount at risk. So `default_rate × average_balance × accounts` is exactly the money that defaulted.
"""

from functools import partial, reduce
from typing import Annotated, Any, Literal, Self

import numpy as np
import pyarrow as pa
from pydantic import model_validator

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Floats
from baselcli.history import History, HistorySpec, check_coverage, check_whole_history
from baselcli.prep.panel.roll_up import Marks, RollUp, Sums, mark_rows, section_codes
from baselcli.prep.panel_result import PanelResult
from baselcli.scenario import JOINS, MAX_SECTIONS, SeriesSpec
from baselcli.specs import Names, Pairs, Text, option
from baselcli.tables import (
    MONTHS_IN,
    Condition,
    Data,
    Frequency,
    RowValues,
    Segments,
    Sink,
    Table,
    add_up,
    join,
    open_beside,
    period_label,
    to_arrow,
)


class PanelSpec(SeriesSpec, HistorySpec):
    section: Text | None = option(
        None, "Column of the region or segment, in the history or in --join. Default: the whole book as one.", "COL"
    )
    frequency: Frequency = option("quarter", "Length of a period.")
    basis: Literal["flow", "stock"] = option("flow", "Count new defaults, or all accounts that are in default.")
    mean: Names = option((), "Columns to average.", "A,B")
    share: Annotated[dict[str, Text], Pairs] = option(
        {}, "Add the share of accounts that meet a condition. May repeat.", "NAME=SQL"
    )
    join: Data = JOINS.option(None, "Look-up table that gives the region, such as from postcode to city.", "TABLE")
    on: Names = JOINS.option((), "Key columns of the look-up, in both tables.", "COL")

    @model_validator(mode="after")
    def _whole_join(self) -> Self:
        if (self.join is None) != (not self.on):
            raise ValueError("--join and --on go together")
        if self.on and not self.section:
            raise ValueError("--join looks up the region or segment, so it needs --section COL")
        return self


def panel(table: Table, spec: PanelSpec, sink: Sink) -> PanelResult:
    summed = [table.find(name) for name in (spec.section, spec.balance, *spec.mean, *spec.on) if name]
    history, runtime = History(table, spec, read_later=summed), table.runtime
    periods, months_seen = _whole_periods(table, spec, history.months)
    roll_up = _plan(history, spec, periods)
    series = spec.series_grids(table, spec.section, spec.date, roll_up.sections.names, periods, spec.frequency)

    mark = partial(mark_rows, spec.basis == "stock", runtime.scratch)
    outcomes, _ = history.follow(mark, {"balance": roll_up.balance})
    marks: Marks = reduce(add_up, (found for _, found in outcomes))
    sums = table.sum(partial(roll_up, RowValues([file for file, _ in outcomes])), roll_up.needs, "Rolling up")

    months = np.tile(months_seen, len(roll_up.sections.names))
    cells = np.flatnonzero((sums.rows > 0) & ~np.isnan(months))
    if not len(cells):
        raise InputError(f"No row of {table.name} is left for the panel. {_why_no_rows(spec, sums, marks)}")
    # A flow adds up over the period's months, and a stock is their average.
    months_added = months if spec.basis == "flow" else 1
    figures = [
        ("accounts", sums.rows / months),
        ("average_balance", _ratio(sums.balance, sums.rows)),
        ("default_rate", _ratio(sums.defaulted_balance * months_added, sums.balance)),
        ("default_rate_by_count", _ratio(sums.defaults * months_added, sums.rows)),
    ]
    for name, average in zip([*roll_up.means, *roll_up.shares], sums.averages, strict=True):
        figures.append((name, _ratio(average.total, average.rows)))
    figures = [(name, grid.ravel()[cells]) for name, grid in (*figures, *series)]

    sections, steps = np.divmod(cells, len(periods))
    labels = [period_label(periods[step], spec.frequency) for step in steps]
    columns: list[tuple[str, Any]] = [("period", labels), *figures]
    if roll_up.sections.column:
        columns.insert(0, (roll_up.sections.column, pa.array(roll_up.sections.names).take(sections)))
    _write(columns, sink)

    _remark(history, spec, marks, sums, dict(figures))
    return PanelResult(
        n=len(cells),
        sections=len(set(sections)),
        first_period=min(labels),
        last_period=max(labels),
        default_money=float((sums.defaulted_balance * months_added / months)[cells].sum()),
        repeat_defaults=marks.repeat_defaults,
        left_in_arrears=marks.doubts.left_in_arrears,
        with_long_holes=marks.doubts.long_holes,
        blank_balances=marks.blank_balances,
    )


def _plan(history: History, spec: PanelSpec, periods: range) -> RollUp:
    table = history.table
    source = table if spec.join is None else open_beside(table, spec.join)
    sections, lookup = Segments.of(source, spec.section, "--section", MAX_SECTIONS), None
    if spec.on:
        lookup = join(table, source, spec.on, partial(section_codes, sections), sections.needs)
    return RollUp(
        sections=sections,
        lookup=lookup,
        date=history.date,
        balance=table.column(spec.balance, "--balance"),
        means=[table.column(name, "--mean") for name in spec.mean],
        shares={name: Condition.on(table, text, f"--share {name}") for name, text in spec.share.items()},
        periods=periods,
        months_in_period=MONTHS_IN[spec.frequency],
    )


def _whole_periods(table: Table, spec: PanelSpec, months: list[int]) -> tuple[range, Floats]:
    """The periods, and the months that each one's sums are spread over: NaN for one that cannot be used."""
    length = MONTHS_IN[spec.frequency]
    periods = range(months[0] // length, months[-1] // length + 1)
    # A new default shows only against the month before.
    seen = months if spec.basis == "stock" else [month for month in months if month - 1 in months]
    counts = np.bincount(np.array(seen, int) // length - periods.start, minlength=len(periods)).astype(float)
    months_needed = 1 if spec.basis == "stock" else length
    counts[counts < months_needed] = np.nan
    if np.isnan(counts).all():
        raise InputError(
            f"{table.name} does not cover a whole {spec.frequency} and the month before it. "
            "For sparse snapshots, pass --basis stock."
        )
    if lost := [
        period_label(period, spec.frequency) for period, count in zip(periods, counts, strict=True) if np.isnan(count)
    ]:
        table.runtime.note(f"Left out {listed(lost)}: the file lacks a month of the period, or the month before it.")
    return periods, counts


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom != 0, bottom, np.nan)


def _why_no_rows(spec: PanelSpec, sums: Sums, marks: Marks) -> str:
    if sums.without_section:
        return "None has a section: check --section" + (" and the keys of --on." if spec.on else ".")
    if marks.never_a_balance:
        return "None has a balance: check --balance."
    return "None is at risk: check the definition of default."


def _write(columns: list[tuple[str, Any]], sink: Sink) -> None:
    names = [name for name, _ in columns]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The panel would have two columns named {quoted(repeated[0])}. Rename one at its source.")
    sink.write(pa.table({name: to_arrow(values) for name, values in columns}))


def _remark(history: History, spec: PanelSpec, marks: Marks, sums: Sums, figures: dict[str, Floats]) -> None:
    table, runtime = history.table, history.table.runtime
    if sums.without_section:
        runtime.warn(f"Left out {counted(sums.without_section, 'row')} without a section.")
    if marks.never_a_balance:
        runtime.warn(f"Left out {counted(marks.never_a_balance, 'row')} of accounts that never have a balance.")
    if filled := marks.blank_balances - marks.never_a_balance:
        runtime.note(
            f"The balance is blank in {counted(filled, 'row')}; taken as the account's last balance before, "
            "or else its first after."
        )
    if marks.written_down:
        runtime.note(
            f"The balance is 0 at {counted(marks.written_down, 'default')}; the balance before is what defaulted."
        )
    if spec.basis == "flow":
        check_whole_history(table, spec, history.rows_by_month, marks.doubts, marks.defaults)
    else:
        check_coverage(table, spec, history.rows_by_month, used=set(history.months))
    for name, values in figures.items():
        if gaps := np.isnan(values).sum():
            runtime.warn(f"{name} has no value in {counted(gaps, 'row')} of the panel.")
