"""A transition matrix as an agency prints it: in percent, rounded, with a column NR and no row for default."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Array
from baselcli.ratings.grade_scale import MOST_GRADES, Matrix, Scale, ScaleSpec
from baselcli.tables import Chunk, Needs, Table, level_key

LARGEST_GAP = 0.005
"""What rounding can do to a row's sum."""
_DASHES = ("-", "–", "—")
_OR_ESTIMATE = "For a history of grades, pass --id and --period."


def _cells(first: str, columns: Sequence[str], chunk: Chunk) -> list[Array]:
    cells = np.stack([chunk.numbers(column) for column in columns], axis=1)
    for place, column in enumerate(columns):
        chunk.refuse(cells[:, place] < 0, column, "but a chance cannot be negative. Fix the cell.")
    return [np.asarray(chunk.required_identifiers(first)), np.nan_to_num(cells)]


def read_matrix(table: Table, spec: ScaleSpec) -> Matrix:
    """The first column has the opening grade, and each other column is a closing one. A blank or a dash is 0."""
    first, *columns = table.columns
    if len(columns) < 2 or table.count() > len(columns) or len(columns) > MOST_GRADES:
        raise InputError(f"{table.name} is no matrix with a row and a column for each grade. {_OR_ESTIMATE}")
    for column in columns:
        table.read_as_missing(column, _DASHES)
    rows, cells = table.gather(partial(_cells, first, columns), Needs(columns, [first]))
    keys = [level_key(row) for row in rows]
    if unknown := [row for row, key in zip(rows, keys, strict=True) if key not in map(level_key, columns)]:
        raise InputError(f"{table.name} has a row {quoted(unknown[0])} but no such column. {_OR_ESTIMATE}")
    if len(set(keys)) < len(keys) or not keys:
        raise InputError(f"{table.name} must have one row for each grade. {_OR_ESTIMATE}")

    sums = cells.sum(axis=1)
    whole = 100 if np.median(sums) > 10 else 1
    gaps = np.abs(sums / whole - 1)
    if gaps.max() > LARGEST_GAP + 1e-12:
        raise InputError(
            f"{table.name}: the row {quoted(rows[gaps.argmax()])} sums to {sums[gaps.argmax()]:.6g}, not {whole}, "
            "which is more than rounding explains. Fix it, or add the column NR of withdrawn ratings."
        )
    if whole == 100:
        table.runtime.note(f"{table.name} is read as percentages.")
    if (rounded := gaps > 1e-9).any():
        table.runtime.note(f"Rescaled to sum to 1, from at most {gaps.max():.2g} off: {listed(rows[rounded])}.")

    scale = Scale.of(columns, spec, table.runtime)
    moves = np.zeros((scale.default_state + 1,) * 2)
    np.add.at(moves, np.ix_(scale.states(keys), scale.states(columns)), cells / sums[:, None])
    return Matrix.of(moves, scale, spec.unrated, table.runtime)
