"""The outcome window of a PD sample, as its `default_date` column shows it."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError
from baselcli.sample.outcomes import DefaultFlag
from baselcli.tables import Chunk, Needs, Table, months_of

DEFAULT_DATE = "default_date"
ENOUGH_DEFAULTS = 30
"""With this many, the longest wait falls short of the window by a fifth about once in a thousand samples."""
_LIKE_A_DATE = re.compile(r"(?i)date|month|period|as.?of|snapshot|quarter|year|cohort")


@dataclass(frozen=True)
class Waits:
    """The number of defaults for each number of months from the as-of date to the default."""

    defaults: dict[int, int]

    @property
    def longest(self) -> int:
        return max(self.defaults)

    @property
    def window(self) -> int | None:
        """None where too few defaults are dated to tell."""
        return self.longest if sum(self.defaults.values()) >= ENOUGH_DEFAULTS else None

    def beyond(self, months: int) -> int:
        return sum(count for wait, count in self.defaults.items() if wait > months)


def _count_waits(outcome: DefaultFlag, as_of: str, default_date: str, chunk: Chunk) -> dict[int, int]:
    chunk = chunk.filter(outcome.values(chunk) == 1)
    start, end = chunk.dates(as_of), chunk.dates(default_date)
    dated = ~np.isnat(start) & ~np.isnat(end)
    waits, counts = np.unique(months_of(end[dated]) - months_of(start[dated]), return_counts=True)
    return dict(zip(waits.tolist(), counts.tolist(), strict=True))


def waits_to_default(table: Table, outcome: DefaultFlag, as_of: str | None = None) -> Waits | None:
    """None if the defaults are not dated. Without `as_of`, that date is the latest one which precedes every default."""
    if (default_date := table.find(DEFAULT_DATE)) is None:
        return None
    found = []
    for column in [as_of] if as_of else filter(_LIKE_A_DATE.search, table.columns):
        try:
            needs = outcome.needs + Needs(text=[column, default_date])
            defaults = table.sum(partial(_count_waits, outcome, column, default_date), needs, "Reading dates")
        except InputError:
            continue  # Despite its name it holds no dates, or the job has no need of them.
        if defaults and (as_of or (min(defaults) >= 0 and max(defaults) > 0)):
            found.append(Waits(defaults))
    return min(found, key=lambda waits: waits.longest, default=None)
