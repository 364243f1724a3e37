"""Rows as a model reads them, with a count of every value that was filled in, capped or otherwise replaced."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from baselcli.formulas.arrays import Floats, Mask
from baselcli.model.ranges import (
    FAR_OUTSIDE,
    DevelopmentRange,
    RangeCount,
    RangeFinding,
    outside_range_warnings,
    range_findings,
)
from baselcli.notices import Notice
from baselcli.tables import Chunk, Labels

Audit = dict[tuple[str, Notice], int]
"""The number of rows, by column and by what was done to them. Audits add up over chunks.

The text of such a notice completes the sentence "Rows ...". It is also a value in the JSON of `score`.
Read an audit through `audit_notices` or `row_counts`, because it also holds the working counts of the range check.
"""


def row_counts(audit: Audit) -> Audit:
    """Return the rows that were filled in, capped or flagged, and last those whose own values are far out of range."""
    treated = {(column, what): rows for (column, what), rows in audit.items() if not isinstance(what, RangeCount)}
    return treated | {(far.column, FAR_OUTSIDE): far.rows for far in _own_far_values(audit)}


def _own_far_values(audit: Audit) -> list[RangeFinding]:
    return [found for found in range_findings(audit) if found.what.fault == "far" and not found.what.in_scenario]


def audit_notices(audit: Audit) -> list[Notice]:
    """Return one notice for each thing that was done to rows, with the count in each column.

    Every prediction checks its inputs against the model's `ranges`, so `audit_notices(rows.audit)` after
    `model.predict(rows)` includes the warning `outside_development_range` where it applies.
    """
    warned_of = {(far.column, FAR_OUTSIDE) for far in _own_far_values(audit) if far.is_material}
    counts: dict[Notice, list[str]] = {}
    for (column, what), rows in row_counts(audit).items():
        if (column, what) not in warned_of:
            counts.setdefault(what, []).append(f"{column} {rows:,}")
    notices = [replace(what, text=f"Rows {what.text}: {', '.join(columns)}.") for what, columns in counts.items()]
    return notices + outside_range_warnings(audit)


@dataclass
class AuditedRows:
    """A chunk as a model sees it. Each column is parsed once, and each replacement of a value is counted."""

    chunk: Chunk
    strict: bool = False
    """Whether a level that the model has not seen is refused."""
    audit: Audit = field(default_factory=dict)
    _numbers: dict[str, Floats] = field(default_factory=dict)
    _labels: dict[str, Labels] = field(default_factory=dict)
    _replaced: frozenset[str] = frozenset()
    """The columns whose numbers are not the rows' own, but those of a stress, a scenario or a downturn."""

    def numbers(self, column: str) -> Floats:
        if column not in self._numbers:
            self._numbers[column] = self.chunk.numbers(column)
        return self._numbers[column]

    def labels(self, column: str) -> Labels:
        if column not in self._labels:
            self._labels[column] = self.chunk.labels(column)
        return self._labels[column]

    def replace_numbers(self, column: str, values: Floats) -> None:
        """Make every model score these rows as if the column held these values."""
        self._numbers[column] = values
        self._replaced |= {column}

    def with_numbers(self, column: str, values: Floats) -> "AuditedRows":
        """Return a view of the rows in which a column holds these values. The view shares the audit."""
        return replace(self, _numbers=self._numbers | {column: values}, _replaced=self._replaced | {column})

    def with_derived(self, column: str, values: Floats, sources: Collection[str]) -> "AuditedRows":
        """Return a view with a column that is worked out from others. It is the rows' own if those are."""
        view = self.with_numbers(column, values)
        return replace(view, _replaced=self._replaced - {column}) if self._replaced.isdisjoint(sources) else view

    def only(self, kept: Mask) -> "AuditedRows":
        """Return some of the rows. They keep the values that were replaced, and start an audit of their own."""
        numbers = {column: values[kept] for column, values in self._numbers.items()}
        return AuditedRows(self.chunk.filter(kept), self.strict, _numbers=numbers, _replaced=self._replaced)

    def count(self, column: str, what: Notice, mask: Mask) -> bool:
        """Record that `what` was done to the marked rows of a column, and return whether there are any."""
        marked = int(np.count_nonzero(mask))
        if marked:
            self._record(column, what, marked)
        return marked > 0

    def check_range(self, column: str, development_range: DevelopmentRange) -> None:
        """Count the values of a column that do not fit its range, and tell the rows' own from a scenario's."""
        self._record(column, RangeCount(range=development_range), len(self.chunk))
        faults = development_range.faults(self.numbers(column))
        own_faults = faults
        if faults and column in self._replaced:
            has_own_values = column in self.chunk.batch.schema.names
            own_faults = development_range.faults(self.chunk.numbers(column)) if has_own_values else {}
        for fault, marked in faults.items():
            is_own = own_faults.get(fault, np.zeros_like(marked))
            self.count(column, RangeCount(range=development_range, fault=fault), marked & is_own)
            self.count(column, RangeCount(range=development_range, fault=fault, in_scenario=True), marked & ~is_own)

    def merge_audits(self, *parts: "AuditedRows") -> None:
        """Record what was done to parts of these rows. No row may be in two of the parts."""
        for column, what in dict.fromkeys(key for part in parts for key in part.audit):
            self._record(column, what, sum(part.audit.get((column, what), 0) for part in parts))

    def _record(self, column: str, what: Notice, rows: int) -> None:
        # Several terms may read one column, and a row must not be counted once for each of them.
        self.audit[column, what] = max(rows, self.audit.get((column, what), 0))


def with_constant_columns(values: Mapping[str, float], rows: AuditedRows) -> AuditedRows:
    """Return the rows as if each of these columns held one value. What is done to them is not counted again."""
    for column, value in values.items():
        rows = rows.with_numbers(column, np.full(len(rows.chunk), value))
    return replace(rows, audit={})
