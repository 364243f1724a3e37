"""A column as its distinct cells. Most columns of a loan file repeat a few, and each then needs reading only once."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.formulas.arrays import Array, Floats, Integers, Mask

_TRIAL_ROWS = (1 << 9, 1 << 13)


class Distinct(NamedTuple):
    """Row i holds `cells[codes[i]]`. Every cell occurs, `counts` times, and may be null."""

    cells: pa.Array
    codes: Integers
    counts: Integers

    @classmethod
    def of(cls, column: pa.DictionaryArray) -> "Distinct":
        cells, indices = column.dictionary, column.indices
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
        """From one item for each distinct cell to one for each row."""
        return by_cell.take(self.codes)


class Counted(NamedTuple):
    """Numbers, each of which stands for `counts` rows or, without those, for one. A number may come more than once."""

    values: Floats
    counts: Floats | None

    def where(self, marks: Mask) -> "Counted":
        return Counted(self.values[marks], None if self.counts is None else self.counts[marks])


def merged_counts(cells: pa.Array, counts: Integers) -> tuple[pa.Array, Integers]:
    """Each cell once, with the sum of its counts. None is null."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary, np.bincount(encoded.indices.to_numpy(), counts).astype(np.int64)


def string_bytes(text: pa.Array) -> tuple[Array, Integers]:
    """Cell i of an array of strings is `data[offsets[i]:offsets[i + 1]]`."""
    if not len(text):
        return np.zeros(0, np.uint8), np.zeros(1, np.intp)
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets, np.int32)[text.offset : text.offset + len(text) + 1].astype(np.intp)
    return np.frombuffer(data or b"", np.uint8)[bounds[0] : bounds[-1]], bounds - bounds[0]


def repeats(column: pa.Array) -> bool:
    """Whether its first rows repeat enough for a dictionary to pay."""
    trials = (column[:rows] for rows in _TRIAL_ROWS)
    return any(2 * len(trial.unique()) <= len(trial) for trial in trials)


def compacted(column: pa.Array) -> pa.Array:
    """Text as a dictionary of its distinct cells, if it repeats."""
    if not pa.types.is_string(column.type) or not repeats(column):
        return column
    encoded = column.dictionary_encode("encode")
    if len(encoded.dictionary) >= 1 << 15:
        return encoded
    return pa.DictionaryArray.from_arrays(encoded.indices.cast(pa.int16(), safe=False), encoded.dictionary, safe=False)
