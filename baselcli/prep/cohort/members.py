"""The members of each cohort, and what happens to them in the performance window.

An account that leaves the book or has a hole in its history stays in the cohort, as a non-default.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baselcli.book import DAYS_IN_MONTH
from baselcli.formulas.arrays import Floats, Integers, Mask
from baselcli.history import NO_ROW, Accounts, Timeline
from baselcli.prep.added_columns import dates_from_days
from baselcli.prep.cohort.spec import CohortSpec
from baselcli.tables import Chunk, RowValues

CohortCounts = dict[str, Integers]
"""Under the name of a field of `CohortWaterfall`, its count in each cohort. They add up over buckets."""

_DATE_COLUMNS = ("default_date", "exit_date")
_LOOKBACK_COLUMNS = ("times_30", "times_60", "worst_dpd")


class _Members(NamedTuple):
    """The rows of the as-of months that are not in default."""

    rows: Integers
    default_rows: Integers
    """For each member, the first row in its window with a cause of default, or NO_ROW."""

    @classmethod
    def of(cls, timeline: Timeline, as_of_rows: Integers, window: int) -> "_Members":
        rows = as_of_rows[~timeline.in_default[as_of_rows]]
        next_default = timeline.earliest(timeline.triggered, rows)
        is_in_window = timeline.months[next_default] <= timeline.months[rows] + window
        return cls(rows, np.where(is_in_window, next_default, NO_ROW))

    @property
    def has_default(self) -> Mask:
        return self.default_rows != NO_ROW


def find_members(
    spec: CohortSpec, as_of_months: list[int], folder: Path, accounts: Accounts
) -> tuple[str, CohortCounts, int]:
    """Write the values that `member_columns` reads for each member in one bucket, and count the accounts by cohort.

    The last count is of the performing accounts that are in no cohort only because they skip its as-of month.
    """
    on_book = np.flatnonzero(np.isin(accounts.months, as_of_months))
    members = _Members.of(accounts, on_book, spec.window)
    rows = members.rows
    has_default = members.has_default
    last_rows = accounts.last_row(rows)
    leaves = ~has_default & (accounts.months[last_rows] < accounts.months[rows] + spec.window)

    default_dates = np.where(has_default, accounts.column("day", members.default_rows), np.nan)
    exit_dates = np.where(leaves, accounts.column("day", last_rows), np.nan)
    values = [default_dates, exit_dates]
    if spec.lookback:
        values += _past_delinquency(accounts, rows, spec.lookback)

    non_defaults = rows[~has_default]
    non_default_keys = accounts.keys[non_defaults]
    leaves_in_arrears = accounts.last_known_arrears(last_rows[leaves]) >= DAYS_IN_MONTH
    counts = _count_by_cohort(
        accounts,
        as_of_months,
        in_default=on_book[accounts.triggered[on_book]],
        on_probation=on_book[accounts.on_probation[on_book]],
        kept=rows,
        defaults=rows[has_default],
        closed=rows[leaves],
        left_in_arrears=rows[leaves][leaves_in_arrears],
        with_holes=non_defaults[accounts.holes().fall_within(non_default_keys, spec.window)],
        with_long_holes=non_defaults[
            accounts.holes(could_hide_default=True).fall_within(non_default_keys, spec.window)
        ],
    )
    skipping = sum(int((~accounts.in_default[accounts.rows_before_skipping(month)]).sum()) for month in as_of_months)
    return RowValues.write(folder, accounts.column("position", rows), values), counts, skipping


def count_obligors(spec: CohortSpec, as_of_months: list[int], obligors: Timeline) -> CohortCounts:
    """Count the performing obligors of each cohort in one bucket, and those of them that default."""
    on_book = np.flatnonzero(np.isin(obligors.months, as_of_months))
    members = _Members.of(obligors, on_book, spec.window)
    defaulting_rows = members.rows[members.has_default]
    return _count_by_cohort(obligors, as_of_months, obligors=members.rows, obligor_defaults=defaulting_rows)


def member_columns(row_values: RowValues, has_lookback: bool, chunk: Chunk) -> tuple[dict[str, Any], int]:
    """Return the columns that are added to a chunk of the members' rows, and the number of those rows."""
    lookback_names = _LOOKBACK_COLUMNS if has_lookback else ()
    names = (*_DATE_COLUMNS, *lookback_names)
    _, columns = row_values.read(chunk, len(names))
    values = dict(zip(names, columns, strict=True))
    added: dict[str, Any] = {name: values[name] for name in lookback_names}
    added["default"] = (~np.isnan(values["default_date"])).astype(np.int8)
    added |= {name: dates_from_days(values[name]) for name in _DATE_COLUMNS}
    return added, len(chunk)


def _past_delinquency(accounts: Accounts, rows: Integers, lookback: int) -> list[Floats]:
    """Return `times_30`, `times_60` and `worst_dpd` over the `lookback` months up to and including each row."""
    past = accounts.span(rows, first=1 - lookback, last=0)
    worst_dpd = accounts.arrears[rows]
    for rows_back in range(1, lookback):
        worst_dpd = np.fmax(worst_dpd, accounts.arrears[np.maximum(rows - rows_back, past.start)])
    return [past.count_of(accounts.arrears >= 30), past.count_of(accounts.arrears >= 60), worst_dpd]


def _count_by_cohort(timeline: Timeline, as_of_months: list[int], **rows_by_name: Integers) -> CohortCounts:
    """For each named set of rows, return how many of them are in each as-of month."""
    return {
        name: np.bincount(np.searchsorted(as_of_months, timeline.months[rows]), minlength=len(as_of_months))
        for name, rows in rows_by_name.items()
    }
