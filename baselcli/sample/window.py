"""The outcome window of a PD sample, as its `default_date` column shows it."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError
from baselcli.sample.outcomes import DefaultFlag
from baselcli.tables import Chunk, Needs, Table, months_of

DEFAULT_DATE = "default_date"
MIN_DATED_DEFAULTS = 30
"""With this many defaults, the longest time to default misses the window by a fifth about once in 1,000 samples."""
_NAMED_LIKE_A_DATE = re.compile(r"(?i)date|month|period|as.?of|snapshot|quarter|year|cohort")


@dataclass(frozen=True)
class TimesToDefault:
    """How long after their as-of date the defaults of a sample came."""

    defaults: dict[int, int]
    """The number of defaults for each number of months."""

    @property
    def longest(self) -> int:
        return max(self.defaults)

    @property
    def window(self) -> int | None:
        """The outcome window in months, or None if too few defaults are dated to tell."""
        return self.longest if sum(self.defaults.values()) >= MIN_DATED_DEFAULTS else None

    def beyond(self, months: int) -> int:
        """Return the number of defaults that came after more than so many months."""
        return sum(count for elapsed, count in self.defaults.items() if elapsed > months)


def times_to_default(table: Table, outcome: DefaultFlag, as_of: str | None = None) -> TimesToDefault | None:
    """Return the months from the as-of date to each default, or None if the defaults are not dated.

    If `as_of` names no column, the as-of date is the latest date in the table that comes before every default.
    """
    default_date = table.find(DEFAULT_DATE)
    if default_date is None:
        return None
    date_columns = [as_of] if as_of else filter(_NAMED_LIKE_A_DATE.search, table.columns)
    candidates = []
    for column in date_columns:
        try:
            needs = outcome.needs + Needs(text=[column, default_date])
            defaults = table.sum(partial(_count_by_months, outcome, column, default_date), needs, "Reading dates")
        except InputError:
            continue  # Despite its name the column holds no dates, or the job has no need of them.
        if not defaults:
            continue
        precedes_defaults = min(defaults) >= 0 and max(defaults) > 0
        if as_of or precedes_defaults:
            candidates.append(TimesToDefault(defaults))
    return min(candidates, key=lambda times: times.longest, default=None)


def outcome_window(table: Table, outcome: DefaultFlag) -> int | None:
    """Return the number of months within which the sample counts a default, or None if the table does not show it."""
    times = times_to_default(table, outcome)
    return times.window if times else None


def _count_by_months(outcome: DefaultFlag, as_of: str, default_date: str, chunk: Chunk) -> dict[int, int]:
    defaults = chunk.filter(outcome.values(chunk) == 1)
    start = defaults.dates(as_of)
    end = defaults.dates(default_date)
    is_dated = ~np.isnat(start) & ~np.isnat(end)
    months, counts = np.unique(months_of(end[is_dated]) - months_of(start[is_dated]), return_counts=True)
    return dict(zip(months.tolist(), counts.tolist(), strict=True))
