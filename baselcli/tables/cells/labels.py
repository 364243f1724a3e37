"""When two cells are the same level or the same identifier. One rule for CSV and Parquet alike."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Integers, Mask
from baselcli.formulas.numerics.hashing import hash_bytes
from baselcli.tables.cells.distinct import string_bytes
from baselcli.tables.cells.stored_types import decimal_text, timestamp_text

_WHOLE_FLOAT = r"^(-?[0-9]+)\.0$"


class Labels(NamedTuple):
    """Row i holds `values[codes[i]]`, or is missing where its code is -1. The values are distinct, and all occur."""

    codes: Integers
    values: list[str]

    def lookup(self, by_value: Iterable[object], missing: object) -> Array:
        """Spread one item for each of `values` over the rows."""
        return np.array([*by_value, missing]).take(self.codes)


def level_key(label: str) -> str:
    """Levels match whatever their case, outer spaces and way of coding accents, and `1.0` is `1`. `01` is not."""
    return re.sub(_WHOLE_FLOAT, r"\1", normalize("NFC", label.strip())).lower()


def merge_spellings(counts: Mapping[str, float]) -> dict[str, str]:
    """Each level's key, with its most frequent spelling."""
    spellings: dict[str, str] = {}
    for label in sorted(counts, key=lambda label: (-counts[label], label)):
        spellings.setdefault(level_key(label), label)
    return spellings


def natural_order(label: str) -> list[tuple[int, float, str]]:
    """A sort key under which `G2` comes before `G10`, and -1 before 0.5."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", label):
        return [(0, float(label), label)]
    return [
        (0, float(part), "") if part.isdecimal() else (1, 0, part)
        for part in re.findall(r"[0-9]+|[^0-9]+", label.lower())
    ]


def as_text(column: pa.Array) -> pa.Array:
    """Any column as the text that a CSV file would hold."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_decimal(column.type):  # Arrow writes a zero of ten decimals as 0E-10.
        return pc.replace_substring_regex(column.cast(pa.string()), r"^0E[-+][0-9]+$", "0")
    if pa.types.is_floating(column.type):
        values = column.to_numpy(zero_copy_only=False)
        if np.count_nonzero(missing := np.isnan(values)) > column.null_count:
            column = pa.array(values, mask=missing)
        # Arrow writes a float from 1e10 up with an exponent, which would disguise an account number.
        large = (np.abs(values) >= 1e10) & (np.abs(values) <= 2.0**53) & (values == np.floor(values))
        if large.any():
            whole = pa.array(np.where(large, values, 0).astype(np.int64)).cast(pa.string())
            return pc.if_else(pa.array(large), whole, column.cast(pa.string()))
    return column.cast(pa.string())


def with_nulls(column: pa.Array, is_missing: Mask | pa.Array) -> pa.Array:
    """Given a single None in place of an array of them, Arrow 20 garbles text that is a slice of a longer column."""
    return pc.if_else(is_missing, pa.nulls(len(column), column.type), column)


def trimmed(column: pa.Array, missing_words: Collection[str]) -> pa.Array:
    """As text without outer spaces, null where missing."""
    if pa.types.is_decimal(column.type):
        text = decimal_text(column)
    elif pa.types.is_timestamp(column.type):
        text = timestamp_text(column)
    else:
        text = as_text(column)
        data, offsets = string_bytes(text)
        is_printed_ascii = len(data) and data.view(np.int8).min() > ord(" ")
        if not is_printed_ascii:
            text = pc.utf8_trim_whitespace(text)
        elif np.diff(offsets).min() > max(map(len, missing_words), default=0):
            return text
    missing = pc.is_in(text, pa.array(missing_words, pa.string()))
    return with_nulls(text, missing) if missing.true_count else text


def identifiers(column: pa.Array, missing_words: Collection[str]) -> pa.Array:
    """Trimmed text in which `7.0` is `7`. Case and leading zeros count."""
    text = trimmed(column, missing_words)
    has_whole_floats = (string_bytes(text)[0] == ord(".")).any() and pc.ends_with(text, ".0").true_count
    return pc.replace_substring_regex(text, _WHOLE_FLOAT, r"\1") if has_whole_floats else text


def to_labels(column: pa.Array, missing_words: Collection[str]) -> Labels:
    if pa.types.is_signed_integer(column.type) and len(column) and not column.null_count:
        flags = column.to_numpy()
        if (flags.min(), flags.max()) == (0, 1) and not {"0", "1"} & set(missing_words):
            return Labels(flags, ["0", "1"])  # A 0/1 target is its own codes.
    # Only the distinct cells are cleaned; cleaning may merge some, so they are encoded a second time.
    raw = (column.dictionary_decode() if pa.types.is_dictionary(column.type) else column).dictionary_encode("encode")
    clean = identifiers(raw.dictionary, missing_words).dictionary_encode()
    codes = clean.indices.fill_null(-1).to_numpy()[raw.indices.to_numpy()]
    return Labels(codes, clean.dictionary.to_pylist())


def hash_text(text: pa.Array) -> Array:
    """A stable uint64 for each cell of a string array; null hashes as the empty string."""
    encoded = text.fill_null("").dictionary_encode()
    text = encoded.dictionary.cast(pa.large_string())
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
    return hash_bytes(np.frombuffer(data or b"", np.uint8), bounds)[encoded.indices.to_numpy()]
