"""A transition matrix as an agency prints it: in percent, rounded, with a column NR and no row for default."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Array, Floats
from baselcli.ratings.scale import MAX_GRADES, RatingScale, ScaleSpec
from baselcli.ratings.transition_matrix import TransitionMatrix
from baselcli.tables import Chunk, Needs, Table, level_key

_MAX_ROUNDING_GAP = 0.005
"""The rounding of its cells can take a row's sum this far from 1."""
_DASHES = ("-", "–", "—")
_ADVICE_FOR_HISTORY = "For a history of grades, run `lifetime matrix --id COL --period COL`."


def read_matrix(table: Table, spec: ScaleSpec) -> TransitionMatrix:
    """Read a table whose first column has the opening grade, and whose other columns are the closing grades.

    A blank or a dash stands for 0.
    """
    first_column, *closing_grades = table.columns
    if not 2 <= len(closing_grades) <= MAX_GRADES or table.count() > len(closing_grades):
        raise InputError(f"{table.name} is no matrix with a row and a column for each grade. {_ADVICE_FOR_HISTORY}")
    for column in closing_grades:
        table.read_as_missing(column, _DASHES)
    read = partial(_read_rows, first_column, closing_grades)
    opening_grades, cells = table.gather(read, Needs(closing_grades, [first_column]))
    _check_opening_grades(table, opening_grades, closing_grades)
    chances = _rescaled_rows(table, opening_grades, cells)

    scale = RatingScale.of(closing_grades, spec, table.runtime)
    transitions = np.zeros((scale.state_count, scale.state_count))
    np.add.at(transitions, np.ix_(scale.states(opening_grades.tolist()), scale.states(closing_grades)), chances)
    return TransitionMatrix.of(transitions, scale, spec.unrated, table.runtime)


def _read_rows(first_column: str, closing_grades: Sequence[str], chunk: Chunk) -> list[Array]:
    """Return the opening grades, and the cells as (opening grades, closing grades)."""
    cells = np.stack([chunk.numbers(column) for column in closing_grades], axis=1)
    for place, column in enumerate(closing_grades):
        chunk.refuse(cells[:, place] < 0, column, "but a chance cannot be negative. Fix the cell.")
    return [np.asarray(chunk.required_identifiers(first_column)), np.nan_to_num(cells)]


def _check_opening_grades(table: Table, opening_grades: Array, closing_grades: Sequence[str]) -> None:
    """Refuse a row that has no column, a grade with two rows, and a table without rows."""
    closing_keys = {level_key(grade) for grade in closing_grades}
    for grade in opening_grades:
        if level_key(grade) not in closing_keys:
            raise InputError(f"{table.name} has a row {quoted(grade)} but no such column. {_ADVICE_FOR_HISTORY}")
    opening_keys = {level_key(grade) for grade in opening_grades}
    if not opening_keys or len(opening_keys) < len(opening_grades):
        raise InputError(f"{table.name} must have one row for each grade. {_ADVICE_FOR_HISTORY}")


def _rescaled_rows(table: Table, opening_grades: Array, cells: Floats) -> Floats:
    """Return the rows scaled to sum to exactly 1. Refuse a row that is further from 1, or 100, than rounding explains.

    Without this, a high power of the matrix would lose a part of each row.
    """
    row_sums = cells.sum(axis=1)
    is_in_percent = np.median(row_sums) > 10
    full_sum = 100 if is_in_percent else 1
    gaps = np.abs(row_sums / full_sum - 1)
    worst = gaps.argmax()
    if gaps[worst] > _MAX_ROUNDING_GAP + 1e-12:
        raise InputError(
            f"{table.name}: the row {quoted(opening_grades[worst])} sums to {row_sums[worst]:.6g}, not {full_sum}, "
            "which is more than rounding explains. Fix it, or add the column NR of withdrawn ratings."
        )
    if is_in_percent:
        table.runtime.notices.note("matrix_in_percent", f"{table.name} is read as percentages.")
    is_rounded = gaps > 1e-9
    if is_rounded.any():
        table.runtime.notices.note(
            "matrix_rows_rescaled",
            f"Rescaled to sum to 1, from at most {gaps[worst]:.2g} off: {listed(opening_grades[is_rounded])}.",
        )
    return cells / row_sums[:, None]
