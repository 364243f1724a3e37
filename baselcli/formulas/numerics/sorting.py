"""Sorting whole numbers quickly."""

import numpy as np

from baselcli.formulas.arrays import Integers

_MAX_SLOTS_PER_KEY = 8


def stable_order(keys: Integers) -> Integers:
    """Return the stable sorting order of keys that are not negative, several times faster than NumPy's argsort.

    Keys that lie close together and are all different need no comparing: each is put in the slot of its number. Other
    keys are sorted with their positions packed into the low bits.
    """
    largest = int(keys.max(initial=0))
    if largest < _MAX_SLOTS_PER_KEY * len(keys) < 1 << 31:
        slots = np.full(largest + 1, -1, np.int32)
        slots[keys] = np.arange(len(keys), dtype=np.int32)
        if len(order := slots[slots >= 0]) == len(keys):
            return order.astype(np.intp)
    place_bits = len(keys).bit_length()
    if largest.bit_length() + place_bits > 63:
        return np.argsort(keys, kind="stable")
    packed = np.left_shift(keys, place_bits, dtype=np.int64)
    packed |= np.arange(len(keys))
    packed.sort()
    return packed & ((1 << place_bits) - 1)
