"""Hashes that are the same on every machine, for draws and shuffles that must not depend on row order."""

import numpy as np

from baselcli.formulas.arrays import Array, Floats

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], np.uint64)


def mix(keys: Array) -> Array:
    """Scramble 64-bit keys into evenly spread ones, by the finaliser of SplitMix64."""
    z = keys.astype(np.uint64) + _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def hash_floats(values: Floats) -> Array:
    """Hash numbers so that equal ones agree: −0.0 hashes as 0.0, and all NaNs hash alike."""
    return mix(np.where(np.isnan(values), np.nan, values + 0.0).view(np.uint64))


def hash_bytes(data: Array, offsets: Array) -> Array:
    """Return a hash of each string, where string i is `data[offsets[i]:offsets[i + 1]]`."""
    lengths = np.diff(offsets)
    position = np.arange(offsets[0], offsets[-1]) - np.repeat(offsets[:-1], lengths)
    running = np.zeros(len(position) + 1, np.uint64)
    np.cumsum(mix(position * 256 + data[offsets[0] : offsets[-1]]), out=running[1:])
    return mix(np.diff(running[offsets - offsets[0]]))


def hash_words(data: Array, offsets: Array) -> Array:
    """Hash strings eight bytes at a time, which is quicker than `hash_bytes`.

    This is for grouping only. No random draw may depend on it, so that it can change without changing a result.
    """
    padded = np.concatenate([data, np.zeros(8, np.uint8)])
    words = np.ndarray(len(data) + 1, "<u8", padded, strides=(1,))
    starts, left = offsets[:-1], np.diff(offsets)
    hashes, rows = np.zeros(len(left), np.uint64), np.arange(len(left))
    while len(rows):
        hashes[rows] = mix(hashes[rows] ^ (words[starts] & _FIRST_BYTES[np.minimum(left, 8)]))
        goes_on = left > 8
        rows, starts, left = rows[goes_on], starts[goes_on] + 8, left[goes_on] - 8
    return hashes


def uniform(hashes: Array, seed: int) -> Floats:
    """Return a random number in [0, 1) for each hash, which depends on the hash and the seed alone."""
    return (mix(hashes ^ mix(np.array([seed], np.uint64))) >> np.uint64(11)) * 2.0**-53
