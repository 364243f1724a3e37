"""Finding the as-of date, up to which the ledger is complete: the latest date that is not a typing error."""

from functools import partial
from typing import NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Array, Integers
from baselcli.prep.workout.dates import NEVER, WrittenDates
from baselcli.prep.workout.defaults import DefaultsTable
from baselcli.prep.workout.ledger import LedgerTable
from baselcli.tables import Chunk, Needs

_MIN_BUSY_LEDGER_ROWS = 20
_MAX_STRAY_SHARE = 0.01
_RECENT_GAPS = 20
_DAYS_IN_HALF_A_YEAR = 183
_DAYS_IN_FIVE_YEARS = 1826


class _DateCounts(NamedTuple):
    """The distinct days of a table in rising order, each with its number of rows and the position of the first."""

    days: Array
    rows: Integers
    first_positions: Integers

    @classmethod
    def of(cls, days: Array, positions: Integers) -> "_DateCounts":
        return cls(days, np.ones(len(days), np.int64), positions)._combined_by_day()

    def merge(self, other: "_DateCounts") -> "_DateCounts":
        return _DateCounts(*map(np.append, self, other))._combined_by_day()

    def _combined_by_day(self) -> "_DateCounts":
        days, day_indices = np.unique(self.days, return_inverse=True)
        first_positions = np.full(len(days), np.iinfo(np.int64).max)
        np.minimum.at(first_positions, day_indices, self.first_positions)
        return _DateCounts(days, np.bincount(day_indices, self.rows, len(days)).astype(np.int64), first_positions)


def infer_as_of_date(defaults: DefaultsTable, ledger: LedgerTable, cutoff: int) -> np.datetime64:
    """Return the latest credible date of a default, a cure or a cash flow, and tell the user that it was taken."""
    default_dates = _count_default_dates(defaults)
    flow_dates = _count_flow_dates(ledger)
    all_dates = default_dates.merge(flow_dates)
    as_of = last_credible_day(all_dates.days, all_dates.rows, cutoff)

    notices = defaults.table.runtime.notices
    is_stray = all_dates.days > as_of
    if not is_stray.any():
        notices.note(
            "as_of_inferred",
            f"The ledger is taken as complete up to {as_of}, the latest date in the files. Set that with --as-of.",
        )
        return as_of

    stray_rows = all_dates.rows[is_stray].sum()
    is_in_ledger = (flow_dates.days > as_of).any()
    table, dates = (ledger.table, flow_dates) if is_in_ledger else (defaults.table, default_dates)
    first_line = table.locate(dates.first_positions[dates.days > as_of].min())
    notices.warn(
        "stray_dates",
        f"The ledger is taken as complete up to {as_of}, passing over {counted(stray_rows, 'date')} "
        f"far after all the others, up to {all_dates.days.max()} ({first_line}). Fix the date, or pass --as-of.",
    )
    return as_of


def last_credible_day(days: Array, rows: Integers, cutoff: int) -> np.datetime64:
    """Return the latest day apart from strays, which are a few rows that follow a long gap without any.

    `days` are distinct and in rising order, and `rows` has the number of rows on each. In a busy ledger, a gap is long
    if it exceeds half a year and three times any recent gap. In a small one, where gaps are natural, it must exceed
    five years and the cutoff.
    """
    rows_so_far = np.cumsum(rows)
    total_rows = rows_so_far[-1]
    gaps = np.diff(days).astype(int)
    is_busy = total_rows >= _MIN_BUSY_LEDGER_ROWS
    max_strays = max(2, _MAX_STRAY_SHARE * total_rows) if is_busy else 1
    only_strays_follow = (total_rows - rows_so_far[:-1] <= max_strays) & (rows_so_far[:-1] > 1)
    for step in np.flatnonzero(only_strays_follow):
        if gaps[step] > max(_DAYS_IN_FIVE_YEARS, 31 * cutoff):
            return days[step]
        longest_recent_gap = gaps[max(0, step - _RECENT_GAPS) : step].max(initial=0)
        if is_busy and step > 1 and gaps[step] > max(_DAYS_IN_HALF_A_YEAR, 3 * longest_recent_gap):
            return days[step]
    return days[-1]


def _count_default_dates(defaults: DefaultsTable) -> _DateCounts:
    """Count the dates of default and of cure together."""
    columns = (defaults.columns["default_date"], defaults.columns.get("cured"))
    task = partial(_default_dates_in, *columns)
    return defaults.table.sum(task, Needs(text=columns), "Reading dates", _DateCounts.merge)


def _default_dates_in(default_column: str, cure_column: str | None, chunk: Chunk) -> _DateCounts:
    cure = WrittenDates.read(chunk, cure_column)
    is_cured = cure.first < NEVER - 366  # Any date in the year 9999 stands for never.
    default_dates = _DateCounts.of(WrittenDates.required(chunk, default_column).last, chunk.positions)
    return default_dates.merge(_DateCounts.of(cure.last[is_cured], chunk.positions[is_cured]))


def _count_flow_dates(ledger: LedgerTable) -> _DateCounts:
    task = partial(_flow_dates_in, ledger.date_column)
    return ledger.table.sum(task, Needs(text=[ledger.date_column]), "Reading dates", _DateCounts.merge)


def _flow_dates_in(date_column: str, chunk: Chunk) -> _DateCounts:
    return _DateCounts.of(WrittenDates.required(chunk, date_column).last, chunk.positions)
