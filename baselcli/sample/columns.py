"""Reading the columns of `SampleRows`. They were checked when the rows were made, so nothing is parsed again."""

from collections.abc import Callable
from functools import partial

import numpy as np

from baselcli.formulas.arrays import Floats, Integers
from baselcli.tables import Chunk

ACTUAL = "actual"
"""The column of each row's outcome."""
WEIGHT = "weight"
"""The column of weights, which only a weighted sample has."""
CLUSTER = "cluster"
"""The column that numbers the clusters within a chunk, which only a sample with clusters has."""

ValuesOfRows = Callable[[Chunk], Floats]
"""A function that gives a number for each row, such as its prediction."""
GroupsOfRows = Callable[[Chunk], Integers]
"""A function that gives the number of each row's group, counted from 0."""


def column_of(chunk: Chunk, name: str) -> Floats:
    return chunk.raw(name).to_numpy()


def optional_column_of(chunk: Chunk, name: str) -> Floats | None:
    return column_of(chunk, name) if name in chunk.batch.schema.names else None


def codes_of(chunk: Chunk, name: str) -> Integers:
    """Return a column of group numbers as integers."""
    return column_of(chunk, name).astype(np.intp)


def weights_of(chunk: Chunk) -> Floats:
    """Return each row's weight, which is 1 in an unweighted sample."""
    weights = optional_column_of(chunk, WEIGHT)
    return np.ones(len(chunk)) if weights is None else weights


def values_in(column: str) -> ValuesOfRows:
    """Return the function that reads this column from a chunk."""
    return partial(column_of, name=column)


def one_group(chunk: Chunk) -> Integers:
    """Put every row in group 0."""
    return np.zeros(len(chunk), np.intp)
