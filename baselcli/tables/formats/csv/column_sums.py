"""Sums of the columns of a text file, by which a line of totals or subtotals is told from a row of data."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Floats
from baselcli.tables.cells.labels import trimmed
from baselcli.tables.cells.numbers import WrittenNumbers, plain_numbers
from baselcli.tables.formats.csv.partition import CsvPartition


def summands(cells: pa.Array, mark: str) -> Floats:
    """Read cells as numbers under a decimal mark, with 0 for anything that is no finite number."""
    text = trimmed(cells, [""])
    values = plain_numbers(text) if mark == "." else None
    if values is None:
        values = WrittenNumbers(text).read(mark)
    return np.where(np.abs(values) < 1e300, values, 0)


@dataclass(frozen=True)
class CsvColumnSums:
    """The sum of each column, and how many of its terms are not zero."""

    sums: Floats
    terms: Floats

    def __add__(self, other: "CsvColumnSums") -> "CsvColumnSums":
        return CsvColumnSums(self.sums + other.sums, self.terms + other.terms)

    @classmethod
    def zero(cls, width: int) -> "CsvColumnSums":
        return cls(np.zeros(width), np.zeros(width))

    @classmethod
    def of(cls, values: Floats) -> "CsvColumnSums":
        """Sum an array of shape (rows, columns)."""
        return cls(values.sum(0), np.count_nonzero(values, 0))

    @classmethod
    def of_partition(cls, partition: CsvPartition, names: Sequence[str], mark: str) -> "CsvColumnSums":
        [batch] = partition.read((), names)
        return cls.of(np.stack([summands(column, mark) for column in batch.columns], 1))
