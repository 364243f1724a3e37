"""Rows as a model reads them, with a count of every value that was filled in, capped or otherwise replaced."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from baselcli.formulas.arrays import Floats, Mask
from baselcli.notices import Notice
from baselcli.tables import Chunk, Labels

Audit = dict[tuple[str, Notice], int]
"""The number of rows, by column and by what was done to them. Audits add up over chunks.

The text of such a notice completes the sentence "Rows ...". It is also a value in the JSON of `score`.
"""


def audit_notices(audit: Audit) -> list[Notice]:
    """Return one notice for each thing that was done to rows, with the count in each column."""
    counts: dict[Notice, list[str]] = {}
    for (column, what), rows in audit.items():
        counts.setdefault(what, []).append(f"{column} {rows:,}")
    return [replace(what, text=f"Rows {what.text}: {', '.join(columns)}.") for what, columns in counts.items()]


@dataclass
class AuditedRows:
    """A chunk as a model sees it. Each column is parsed once, and each replacement of a value is counted."""

    chunk: Chunk
    strict: bool = False
    """Whether a level that the model has not seen is refused."""
    audit: Audit = field(default_factory=dict)
    _numbers: dict[str, Floats] = field(default_factory=dict)
    _labels: dict[str, Labels] = field(default_factory=dict)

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

    def with_numbers(self, column: str, values: Floats) -> "AuditedRows":
        """Return a view of the rows in which a column holds these values. The view shares the audit."""
        return AuditedRows(self.chunk, self.strict, self.audit, self._numbers | {column: values}, self._labels)

    def only(self, kept: Mask) -> "AuditedRows":
        """Return some of the rows. They keep the values that were replaced, and start an audit of their own."""
        numbers = {column: values[kept] for column, values in self._numbers.items()}
        return AuditedRows(self.chunk.filter(kept), self.strict, _numbers=numbers)

    def count(self, column: str, what: Notice, mask: Mask) -> bool:
        """Record that `what` was done to the marked rows of a column, and return whether there are any."""
        marked = int(np.count_nonzero(mask))
        if marked:
            self._record(column, what, marked)
        return marked > 0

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
