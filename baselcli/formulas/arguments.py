"""Checking the arguments of the public formulas, which take numbers, lists or arrays."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats, Integers, Mask

NumberOrArray = Any
"""A Python number if every argument was a single value, and otherwise a NumPy array."""


def number_or_array(values: ArrayLike) -> NumberOrArray:
    """Return a single value as a Python float, int, bool or str, and several values as an array."""
    array = np.asarray(values)
    return array if array.ndim else array.item()


def checked_numbers(
    name: str, values: ArrayLike | None, low: float = 0, high: float = np.inf, *, tolerance: float = 0
) -> Floats:
    """Return an argument as an array of floats, and refuse a value outside `low` to `high`.

    None becomes NaN, which stands for a missing value. `tolerance` allows for rounding in a computed argument.
    """
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number, or a list or an array of numbers.") from None
    is_outside = (numbers < low - tolerance) | (numbers > high + tolerance)
    if is_outside.any():
        bounds = f"below {low:g}" if high == np.inf else f"outside {low:g} to {high:g}"
        advice = " Give a fraction, as in 0.05 for 5%." if high == 1 else ""
        raise InputError(f"{name} holds {numbers[is_outside][0]:g}, which is {bounds}.{advice}")
    return numbers


def checked_flags(name: str, values: ArrayLike) -> Mask:
    """Return an argument as an array of booleans. It may hold True and False, or 1 and 0. A missing value is False."""
    array = np.asarray(values)
    if array.dtype == bool:
        return array
    if not all(value in (0, 1, None) or value != value for value in set(array.ravel().tolist())):
        raise InputError(f"{name} must be True or False, or 1 or 0.")
    return np.asarray(array == 1)


def checked_choice(name: str, value: str, choices: Sequence[str]) -> None:
    """Refuse an argument that is not one of the choices."""
    if value not in choices:
        raise InputError(f"{name} cannot be {quoted(value)}. {suggestion(str(value), choices)}")


def choice_key(text: str) -> str:
    """Return a name as the choices spell it, so that `Real estate` becomes `real_estate`."""
    return re.sub(r"[\s-]+", "_", text.strip().lower())


def checked_codes(name: str, values: Any, choices: Sequence[str], if_missing: str | None = None) -> Integers:
    """Return the place of each value among the choices. A whole number is taken to be such a place already.

    None and NaN stand for the choice `if_missing`. Without one, they are refused.
    """
    array = np.asarray(values)
    if array.dtype.kind in "iu":
        if ((array < 0) | (array >= len(choices))).any():
            raise InputError(f"{name} must be one of: {', '.join(choices)}.")
        return array
    labels, label_of_value = np.unique(array.astype(str), return_inverse=True)
    keys = [
        if_missing if if_missing and label in ("None", "nan", "<NA>", "") else choice_key(label) for label in labels
    ]
    for key in keys:
        checked_choice(name, key, choices)
    codes = np.array([choices.index(key) for key in keys], np.intp)
    return codes[label_of_value].reshape(array.shape)
