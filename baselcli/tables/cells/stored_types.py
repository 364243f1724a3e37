"""Typed cells, from Parquet or a frame, brought to what the same cells would be in a CSV file."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from baselcli.formulas.arrays import Array, Floats

_FILLING_ZEROS = r"\.0*$|(\.[0-9]*[1-9])0+$"
_EXACT_POWERS_OF_TEN = 10.0 ** np.arange(23)


def is_number_type(stored: pa.DataType) -> bool:
    return pa.types.is_floating(stored) or pa.types.is_integer(stored) or pa.types.is_decimal(stored)


def is_bytes_type(stored: pa.DataType) -> bool:
    return pa.types.is_binary(stored) or pa.types.is_large_binary(stored) or pa.types.is_fixed_size_binary(stored)


def is_string_type(stored: pa.DataType) -> bool:
    return pa.types.is_string(stored) or pa.types.is_large_string(stored) or pa.types.is_string_view(stored)


def as_floats(stored: pa.Array) -> Floats:
    """Return numbers or booleans as floats, with NaN for null. Each is the float that its digits would be read as."""
    if pa.types.is_float64(stored.type):
        return stored.to_numpy(zero_copy_only=False)
    if pa.types.is_decimal(stored.type):
        return stored.cast(pa.string()).cast(pa.float64()).to_numpy(zero_copy_only=False)
    if pa.types.is_float32(stored.type):
        return _widened(stored.to_numpy(zero_copy_only=False))
    if pa.types.is_float16(stored.type):
        return stored.to_numpy(zero_copy_only=False).astype(str).astype(float)
    return stored.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def _widened(singles: Array) -> Floats:
    """Widen 32-bit floats so that 0.7 stays 0.7. As 0.699999988 it would lie on the other side of a band's edge.

    This finds the fewest digits that round to each value, as printing it would, but several times faster.
    """
    values = singles.astype(float)
    sizes = np.abs(values)
    is_moderate = (sizes >= 1e-12) & (sizes < 1e6)
    rows = np.flatnonzero(is_moderate)
    whole_digits = np.floor(np.log10(sizes[rows])).astype(np.intp) + 1
    for digits in range(6, 10):
        scale = _EXACT_POWERS_OF_TEN[digits - whole_digits]
        rounded = np.rint(values[rows] * scale) / scale
        fits = rounded.astype(np.float32) == singles[rows]
        values[rows[fits]] = rounded[fits]
        rows = rows[~fits]
        whole_digits = whole_digits[~fits]
    is_exact = (sizes <= 2**24) & (values == np.floor(values))
    is_extreme = ~is_moderate & ~is_exact & np.isfinite(values)
    if is_extreme.any():
        values[is_extreme] = pa.array(singles[is_extreme]).cast(pa.string()).cast(pa.float64()).to_numpy()
    return values


def decimal_text(stored: pa.Array) -> pa.Array:
    """Return decimals as text without the zeros that only fill the type's scale, so `7.0000000000` is `7`."""
    text = pc.replace_substring_regex(stored.cast(pa.string()), r"^0E[-+][0-9]+$", "0")
    return pc.replace_substring_regex(text, _FILLING_ZEROS, r"\1")


def wall_clock(stored: pa.Array) -> pa.Array:
    """Return timestamps as the clocks of their own zone showed them, whatever this machine's zone is."""
    plain = pa.timestamp(stored.type.unit)
    if stored.type.tz in (None, "UTC"):
        return stored.cast(plain)
    try:
        return pc.local_timestamp(stored)
    except pa.ArrowInvalid:  # On Windows, Arrow may have no table of zones. pandas brings one.
        return pa.array(stored.to_pandas().dt.tz_localize(None), plain)


def timestamp_text(stored: pa.Array) -> pa.Array:
    """Return timestamps as text without the zeros that only fill the type's unit. Midnight gives a bare date."""
    text = pc.replace_substring_regex(wall_clock(stored).cast(pa.string()), _FILLING_ZEROS, r"\1")
    return pc.replace_substring_regex(text, " 00:00:00$", "")
