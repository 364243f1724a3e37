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
MAX_SHARE_OF_FRACTIONS = 0.5
"""A few values may be a hundredth of the usual ones by chance. If most are, the column is in the wrong unit."""

RangeFault = Literal["far", "fraction"]
"""A value is far from the range, or it is a fraction where the model was developed on percentages."""


@dataclass(frozen=True)
class DevelopmentRange:
    """The least and the greatest value of a column in the development sample, and how the model reads the column."""

    low: float
    high: float
    special_codes: tuple[float, ...]
    extrapolates: bool
    """Whether a value can move the prediction without bound, because no band, floor or cap holds it."""

    def faults(self, x: Floats) -> dict[RangeFault, Mask]:
        """Mark the values that have each fault. A special code has none, and a fault that no value has is left out.

        A value is far if it lies beyond the range by more than the range's width. That misses an LTV of 0.8 in a range
        of 40 to 100, so a value well below the range is also marked if 100 times it is inside.
        """
        width = self.high - self.low
        is_far = (x < self.low - width) | (x > self.high + width)
        marks: dict[RangeFault, Mask] = {"far": is_far}
        if self.low > 0 and (is_small := x < self.low / 2).any():
            marks["fraction"] = is_small & ~is_far & (x >= self.low / 100) & (x <= self.high / 100)
        return {fault: marked & ~np.isin(x, self.special_codes) for fault, marked in marks.items() if marked.any()}


@dataclass(frozen=True, kw_only=True)
class RangeCount(Notice):
    """The key under which an audit counts the rows with a fault or, without a `fault`, all that were checked."""

    code: str = FAR_OUTSIDE.code
    level: Level = FAR_OUTSIDE.level
    text: str = FAR_OUTSIDE.text
    range: DevelopmentRange
    fault: RangeFault | None = None
    in_scenario: bool = False
    """Whether the fault is not in the row's own value, but in the one that a scenario or a shock put in its place."""


class RangeFinding(NamedTuple):
    """The rows in which a column has one fault."""

    column: str
    what: RangeCount
    rows: int
    checked_rows: int

    @property
    def is_material(self) -> bool:
        """Whether the values are many, or are far and reach the prediction through a slope."""
        if self.what.fault == "fraction":
            return self.rows > MAX_SHARE_OF_FRACTIONS * self.checked_rows
        return self.what.range.extrapolates or self.rows > MAX_SHARE_FAR_OUTSIDE * self.checked_rows

    @property
    def sentence(self) -> str:
        """The finding, as the warning states it."""
        subject = f"Under the scenario or shock, {self.column}" if self.what.in_scenario else self.column
        fault = "far outside" if self.what.fault == "far" else "about a hundredth of"
        ends = f"{self.what.range.low:g} to {self.what.range.high:g}"
        rows = f"{self.rows:,} of {counted(self.checked_rows, 'row')}"
        return f"{subject} is {fault} its development range, {ends}, in {rows}."


def range_findings(audit: Mapping[tuple[str, Notice], int]) -> list[RangeFinding]:
    """Return what the range check found, in the order of the columns' names.

    Several models may read a column, each with its own range. The finding that matters most stands for them all.
    """
    findings = [
        RangeFinding(column, what, rows, audit[column, RangeCount(range=what.range)])
        for (column, what), rows in audit.items()
        if isinstance(what, RangeCount) and what.fault
    ]
    findings.sort(key=lambda finding: (finding.column, finding.is_material, finding.rows, finding.sentence))
    return list({(found.column, found.what.fault, found.what.in_scenario): found for found in findings}.values())


def outside_range_warnings(audit: Mapping[tuple[str, Notice], int]) -> list[Notice]:
    """Return the one warning about all material findings, if there are any."""
    findings = [finding for finding in range_findings(audit) if finding.is_material]
    in_rows = [finding for finding in findings if not finding.what.in_scenario]
    in_scenario = [finding for finding in findings if finding.what.in_scenario]
    sentences = [finding.sentence for finding in in_rows]
    if far_columns := [finding.column for finding in in_rows if finding.what.fault == "far"]:
        sentences.append(
            f"Check the unit; for a code, pass --na {far_columns[0]}=CODE; or give the model's term a `floor` and "
            "a `cap`."
        )
    elif in_rows:
        sentences.append("The model expects percentages there, and not fractions.")
    if in_scenario:
        sentences += [finding.sentence for finding in in_scenario]
        sentences.append("Check the scenario's unit: the model has no evidence for such values.")
    return [warning("outside_development_range", " ".join(sentences))] if sentences else []
