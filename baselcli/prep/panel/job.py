"""Turning the sums of each section and period into a panel of default rates.

With `basis: flow`, an account is at risk until the month in which it enters default, and the rate is new defaults over
the average amount at risk. So `default_rate × average_balance × accounts` is exactly the money that defaulted.
"""

from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.errors import InputError, counted, listed, quoted
from baselcli.formulas.arrays import Floats, Integers
from baselcli.history import History, check_coverage, check_whole_history
from baselcli.prep.panel.at_risk import PanelCounts, treat_special_rows
from baselcli.prep.panel.roll_up import PanelSums, RollUp
from baselcli.prep.panel.spec import PanelSpec
from baselcli.results import Block, Facts, Result, figure, shown_as
from baselcli.tables import MONTHS_IN, RowValues, Sink, Table, add_up, period_label, to_arrow


@dataclass(frozen=True, kw_only=True)
class PanelResult(Result):
    """The extent of the panel. The last four figures are counted over the whole history, and not only its periods."""

    n: int = figure("Rows", "count", "The number of rows in the panel.")
    sections: int = figure("Regions or segments", "count", "The number of sections that have a row.")
    first_period: str = figure("First period", "text", "The earliest period in the panel.")
    last_period: str = figure("Last period", "text", "The latest period in the panel.")
    default_money: float = figure(
        "Defaulted balance", "money", "The sum over all rows of default rate times average balance times accounts."
    )
    repeat_defaults: int = figure("Repeat defaults", "count", "The number of defaults of an account that had cured.")
    left_in_arrears: int = figure(
        "Left in arrears", "count", "The number of accounts that left 30 days or more past due, without a default."
    )
    with_long_holes: int = figure(
        "Long holes", "count", "The number of accounts with a hole that could hide a default."
    )
    blank_balances: int = figure("Blank balances", "count", "The number of the history's rows without a balance.")

    @property
    @shown_as("Periods", "text")
    def periods(self) -> str:
        """The first and the last period of the panel."""
        return f"{self.first_period} to {self.last_period}"

    def describe(self) -> list[Block]:
        return [Facts.of("Panel", self, "n", "sections", "periods", "default_money", "repeat_defaults")]


def build_panel(table: Table, spec: PanelSpec, sink: Sink) -> PanelResult:
    """Write the default rates, averages and economic series of each section and period."""
    read_later = [table.find(name) for name in (spec.section, spec.balance, *spec.mean, *spec.on) if name]
    history = History(table, spec, read_later)
    periods, months_by_period = _usable_periods(history, spec)
    roll_up = RollUp.of(history, spec, periods)
    series = []
    if spec.series:
        series = spec.series_grids(table, spec.section, spec.date, roll_up.sections.names, periods, spec.frequency)

    task = partial(treat_special_rows, spec.basis == "stock", table.runtime.scratch)
    outcomes, _ = history.map_accounts(task, {"balance": roll_up.balance_column})
    files, bucket_counts = zip(*outcomes, strict=True)
    counts: PanelCounts = reduce(add_up, bucket_counts)
    sums = table.sum(partial(roll_up.sum_chunk, RowValues(files)), roll_up.needs, "Rolling up")

    cells_with_rows = np.flatnonzero(sums.account_months)
    cells = cells_with_rows[~np.isnan(months_by_period[cells_with_rows % len(periods)])]
    if not len(cells):
        raise InputError(f"No row of {table.name} is left for the panel. {_why_no_rows(spec, sums, counts)}")
    sections, period_places = np.divmod(cells, len(periods))
    rates, default_money = _default_rates(sums, cells, months_by_period[period_places], spec)
    figures = [
        *rates.items(),
        *_averages(roll_up, sums, cells),
        *((name, grid[sections, period_places]) for name, grid in series),
    ]

    period_labels = [period_label(periods[place], spec.frequency) for place in period_places]
    columns: list[tuple[str, Any]] = [("period", period_labels), *figures]
    if roll_up.sections.column:
        columns.insert(0, (roll_up.sections.column, pa.array(roll_up.sections.names).take(sections)))
    _write_panel(columns, sink)

    history.check_currency(grouped_by=roll_up.sections.column)
    _report_on_rows(table, sums, counts)
    if spec.basis == "flow":
        check_whole_history(history, counts.uncertain_defaults, counts.new_defaults)
    else:
        check_coverage(history, history.months)
    _warn_of_blank_figures(table, dict(figures))
    return PanelResult(
        n=len(cells),
        sections=len(set(sections)),
        first_period=min(period_labels),
        last_period=max(period_labels),
        default_money=default_money,
        repeat_defaults=counts.repeat_defaults,
        left_in_arrears=counts.uncertain_defaults.left_in_arrears,
        with_long_holes=counts.uncertain_defaults.long_holes,
        blank_balances=counts.blank_balances,
    )


def _usable_periods(history: History, spec: PanelSpec) -> tuple[range, Floats]:
    """Return the history's periods, and the number of months seen in each. That is NaN if the period cannot be used.

    A stock needs one month of a period. A flow needs every month, and the month before each, because a new default
    shows only against the month before.
    """
    table = history.table
    months_in_period = MONTHS_IN[spec.frequency]
    periods = range(history.months[0] // months_in_period, history.months[-1] // months_in_period + 1)
    if spec.basis == "stock":
        months_seen = history.months
        months_needed = 1
    else:
        months_seen = [month for month in history.months if month - 1 in history.rows_by_month]
        months_needed = months_in_period

    period_places = np.array(months_seen, int) // months_in_period - periods.start
    months_by_period = np.bincount(period_places, minlength=len(periods))
    is_usable = months_by_period >= months_needed
    if not is_usable.any():
        raise InputError(
            f"{table.name} does not cover a whole {spec.frequency} and the month before it. "
            "For sparse snapshots, pass --basis stock."
        )
    if left_out := [period_label(periods[place], spec.frequency) for place in np.flatnonzero(~is_usable)]:
        table.runtime.notices.note(
            "incomplete_periods",
            f"Left out {listed(left_out)}: the file lacks a month of the period, or the month before it.",
        )
    return periods, np.where(is_usable, months_by_period, np.nan)


def _default_rates(
    sums: PanelSums, cells: Integers, months: Floats, spec: PanelSpec
) -> tuple[dict[str, Floats], float]:
    """Return the panel's four standard columns, and the total defaulted balance. Each cell has `months` months."""
    account_months = sums.account_months[cells]
    balance = sums.balance[cells]
    # A flow adds up over the period's months, and a stock is their average.
    months_added = months if spec.basis == "flow" else 1
    defaults = sums.defaults[cells] * months_added
    defaulted_balance = sums.defaulted_balance[cells] * months_added
    columns = {
        "accounts": account_months / months,
        "average_balance": balance / account_months,
        "default_rate": _ratio_or_nan(defaulted_balance, balance),
        "default_rate_by_count": defaults / account_months,
    }
    return columns, float((defaulted_balance / months).sum())


def _averages(roll_up: RollUp, sums: PanelSums, cells: Integers) -> list[tuple[str, Floats]]:
    """Return the name and the values in these cells of each mean, and then of each share."""
    names = [*roll_up.mean_columns, *roll_up.shares]
    return [
        (name, _ratio_or_nan(average.total[cells], average.known_rows[cells]))
        for name, average in zip(names, sums.averages, strict=True)
    ]


def _ratio_or_nan(numerator: Floats, denominator: Floats) -> Floats:
    return numerator / np.where(denominator != 0, denominator, np.nan)


def _why_no_rows(spec: PanelSpec, sums: PanelSums, counts: PanelCounts) -> str:
    if sums.rows_without_section:
        return "None has a section: check --section" + (" and the keys of --on." if spec.on else ".")
    if counts.never_a_balance:
        return "None has a balance: check --balance."
    return "None is at risk: check the definition of default."


def _write_panel(columns: list[tuple[str, Any]], sink: Sink) -> None:
    names = [name for name, _ in columns]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The panel would have two columns named {quoted(repeated[0])}. Rename one at its source.")
    sink.write(pa.table({name: to_arrow(values) for name, values in columns}))


def _report_on_rows(table: Table, sums: PanelSums, counts: PanelCounts) -> None:
    """Account for the rows that were left out, or whose balance comes from another month."""
    notices = table.runtime.notices
    if sums.rows_without_section:
        notices.warn("rows_without_section", f"Left out {counted(sums.rows_without_section, 'row')} without a section.")
    if counts.never_a_balance:
        notices.warn(
            "accounts_without_balance",
            f"Left out {counted(counts.never_a_balance, 'row')} of accounts that never have a balance.",
        )
    if filled_rows := counts.blank_balances - counts.never_a_balance:
        notices.note(
            "blank_balances_filled",
            f"The balance is blank in {counted(filled_rows, 'row')}; taken as the account's last balance before, "
            "or else its first after.",
        )
    if counts.written_down:
        notices.note(
            "ead_from_another_month",
            f"The balance is 0 at {counted(counts.written_down, 'default')}; the balance before is what defaulted.",
        )


def _warn_of_blank_figures(table: Table, figures: dict[str, Floats]) -> None:
    blank_counts = {name: np.isnan(values).sum() for name, values in figures.items()}
    if blanks := [f"{name} in {counted(rows, 'row')}" for name, rows in blank_counts.items() if rows]:
        table.runtime.notices.warn("panel_column_without_value", f"The panel has no value for {listed(blanks)}.")
