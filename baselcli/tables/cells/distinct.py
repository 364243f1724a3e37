"""A column as its distinct cells. Most columns of a loan file repeat a few, and each then needs reading only once."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Floats, Integers, Mask

_TRIAL_ROWS = (1 << 9, 1 << 13)
_MAX_INT16_CODES = 1 << 15


class DistinctCells(NamedTuple):
    """A column in which row i holds `cells[codes[i]]`. Every cell occurs, `counts` times, and may be null."""

    cells: pa.Array
    codes: Integers
    counts: Integers

    @classmethod
    def of(cls, column: pa.DictionaryArray) -> "DistinctCells":
        """Take a dictionary column apart. Entries that no row uses are dropped."""
        cells = column.dictionary
        indices = column.indices
        if indices.null_count:
            indices = indices.cast(pa.int32()).fill_null(len(cells))
            cells = pa.concat_arrays([cells, pa.nulls(1, cells.type)])
        codes = indices.to_numpy().astype(np.intp)
        counts = np.bincount(codes, minlength=len(cells))
        if counts.all():
            return cls(cells, codes, counts)
        occurs = counts > 0
        return cls(cells.filter(occurs), (np.cumsum(occurs) - 1).take(codes), counts[occurs])

    def spread(self, by_cell: Array | pa.Array) -> Array | pa.Array:
        """Turn one item for each distinct cell into one item for each row."""
        return by_cell.take(self.codes)


class CountedNumbers(NamedTuple):
    """Numbers, each of which stands for `counts` rows or, without those, for one. A number may come more than once."""

    values: Floats
    counts: Floats | None

    def where(self, marks: Mask) -> "CountedNumbers":
        return CountedNumbers(self.values[marks], None if self.counts is None else self.counts[marks])


def merged_counts(cells: pa.Array, counts: Integers) -> tuple[pa.Array, Integers]:
    """Return each distinct cell once, with the sum of its counts. No cell may be null."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary, np.bincount(encoded.indices.to_numpy(), counts).astype(np.int64)


def _buffers(text: pa.Array) -> tuple[Array, Array]:
    """Return the bytes of the cells of a non-empty array of strings, and the bounds of each in Arrow's buffer."""
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets, np.int32)[text.offset : text.offset + len(text) + 1]
    return np.frombuffer(data or b"", np.uint8)[bounds[0] : bounds[-1]], bounds


def joined_bytes(text: pa.Array) -> Array:
    """Return the bytes of all the cells of an array of strings, end to end, without copying them."""
    return _buffers(text)[0] if len(text) else np.zeros(0, np.uint8)


def string_bytes(text: pa.Array) -> tuple[Array, Integers]:
    """Return `joined_bytes` and the cells' offsets in them. Cell i is `data[offsets[i]:offsets[i + 1]]`."""
    if not len(text):
        return np.zeros(0, np.uint8), np.zeros(1, np.intp)
    data, bounds = _buffers(text)
    return data, bounds.astype(np.intp) - bounds[0]


def repeats(column: pa.Array) -> bool:
    """Say whether a column's first rows repeat enough for a dictionary to pay."""
    trials = (column[:rows] for rows in _TRIAL_ROWS)
    return any(2 * len(trial.unique()) <= len(trial) for trial in trials)


def compacted(column: pa.Array) -> pa.Array:
    """Return text that repeats as a dictionary of its distinct cells, and any other column as it is."""
    if not pa.types.is_string(column.type) or not repeats(column):
        return column
    encoded = column.dictionary_encode("encode")
    if len(encoded.dictionary) >= _MAX_INT16_CODES:
        return encoded
    return pa.DictionaryArray.from_arrays(encoded.indices.cast(pa.int16(), safe=False), encoded.dictionary, safe=False)
