"""The check of a model's inputs against the range on which it was developed.

A model gives each of its terms the `DevelopmentRange` of the term's column, and the term checks whatever it reads. So
every prediction leaves its counts in the audit of the rows, and `audit_notices` turns them into one warning.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from baselcli.errors import counted
from baselcli.formulas.arrays import Floats, Mask
from baselcli.notices import Level, Notice, note, warning

FAR_OUTSIDE = note("far_outside_range", "far outside the development range")
MAX_SHARE_FAR_OUTSIDE = 0.01
"""Above this share of the rows, far values draw a warning even where bands or caps keep them from the prediction."""


@dataclass(frozen=True)
class DevelopmentRange:
    """The least and the greatest value of a column in the development sample, and how the model reads the column."""

    low: float
    high: float
    special_codes: tuple[float, ...]
    extrapolates: bool
    """Whether a value can move the prediction without bound, because no band, floor or cap holds it."""

    def is_far(self, x: Floats) -> Mask:
        """Mark the values that lie beyond the range by more than its width. A special code is not marked."""
        width = self.high - self.low
        is_far = (x < self.low - width) | (x > self.high + width)
        if self.special_codes and is_far.any():
            return is_far & ~np.isin(x, self.special_codes)
        return is_far


@dataclass(frozen=True, kw_only=True)
class RangeCount(Notice):
    """The key under which an audit counts the rows that were checked against a range, or some of them."""

    code: str = FAR_OUTSIDE.code
    level: Level = FAR_OUTSIDE.level
    text: str = FAR_OUTSIDE.text
    range: DevelopmentRange
    rows: Literal["checked", "far", "far in a scenario"]
    """A row is far in a scenario if its own value is not, but the value that was put in its place is."""


class FarValues(NamedTuple):
    """The values of one column that are far outside its development range."""

    column: str
    range: DevelopmentRange
    rows: int
    checked_rows: int

    @property
    def is_material(self) -> bool:
        """Whether the values reach the prediction through a slope, or are many."""
        return self.range.extrapolates or self.rows > MAX_SHARE_FAR_OUTSIDE * self.checked_rows


def far_values(audit: Mapping[tuple[str, Notice], int], *, in_scenario: bool = False) -> list[FarValues]:
    """Return the far values of each column: the rows' own, or else those that a stress or a scenario gave them.

    Several models may read a column, each with its own range. The one that the values matter most to is returned.
    """
    wanted = "far in a scenario" if in_scenario else "far"
    by_column: dict[str, list[FarValues]] = {}
    for (column, what), rows in audit.items():
        if isinstance(what, RangeCount) and what.rows == wanted:
            checked_rows = audit[column, RangeCount(range=what.range, rows="checked")]
            by_column.setdefault(column, []).append(FarValues(column, what.range, rows, checked_rows))
    return [max(by_column[column], key=lambda far: (far.is_material, far.rows)) for column in sorted(by_column)]


def outside_range_warnings(audit: Mapping[tuple[str, Notice], int]) -> list[Notice]:
    """Return the one warning about all material far values, if there are any."""
    sentences = []
    if in_rows := [far for far in far_values(audit) if far.is_material]:
        sentences += [f"{far.column} is far outside its development range, {_extent(far)}." for far in in_rows]
        sentences.append(
            f"Check the unit; for a code, pass --na {in_rows[0].column}=CODE; or give the model's term a `floor` and "
            "a `cap`."
        )
    if in_scenario := [far for far in far_values(audit, in_scenario=True) if far.is_material]:
        sentences += [
            f"A scenario or shock takes {far.column} far outside its development range, {_extent(far)}."
            for far in in_scenario
        ]
        sentences.append("Check the unit of the scenario: the model has no evidence for such values.")
    return [warning("outside_development_range", " ".join(sentences))] if sentences else []


def _extent(far: FarValues) -> str:
    return f"{far.range.low:g} to {far.range.high:g}, in {far.rows:,} of {counted(far.checked_rows, 'row')}"
