"""Telling whether a column of LGDs is in fractions or in percentages."""

from functools import partial

import numpy as np

from baselcli.errors import InputError, counted, quoted
from baselcli.tables import Chunk, Needs, Table, Totals, sum_all

MAX_SHARE_ABOVE_TWO = 0.25
"""A few LGDs above 2 are credible. If more than this share of the non-zero values are, they look like percentages."""


def check_unit(table: Table, column: str, unit: str | None) -> None:
    """Refuse a column that seems not to be in this unit."""
    problem = unit_problem(table, column, unit)
    if problem:
        raise InputError(problem)


def unit_problem(table: Table, column: str, unit: str | None) -> str | None:
    """Return a message if the column seems not to be in this unit. Without a unit, fractions are expected."""
    if unit == "fraction":
        return None
    counts = table.sum(partial(_count_by_size, column), Needs([column]))
    place = f"{table.name}: column {quoted(column)}"
    if unit is None and counts.above_two > MAX_SHARE_ABOVE_TWO * counts.nonzero:
        return (
            f"{place} looks like percentages: {counted(counts.above_two, 'value')} above 2. "
            "Pass --unit percent, or --unit fraction if they are not."
        )
    if unit == "percent" and counts.nonzero and not counts.above_one:
        return f"{place} has no value above 1, so it is in fractions already (45% reads as 0.45). Pass --unit fraction."
    return None


def _count_by_size(column: str, chunk: Chunk) -> Totals:
    sizes = np.abs(chunk.numbers(column))
    return sum_all(len(chunk), nonzero=sizes > 0, above_one=sizes > 1, above_two=sizes > 2)
