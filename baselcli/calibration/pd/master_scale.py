"""Reading a master scale as a bank writes it: under its own headings and in its own unit, with or without bounds."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.model import Grade
from baselcli.tables import Chunk, Needs, Table, natural_order

# A column is known by one of these words in its heading.
_GRADE_WORDS = ("grade", "rating", "class", "band", "pool")
_LOWER_WORDS = {"lower", "min", "minimum", "from", "low", "lo", "lb", "floor", "above"}
_UPPER_WORDS = {"below", "upper", "max", "maximum", "to", "high", "hi", "ub", "cap", "ceiling"}
_PD_WORDS = {"pd", "mid", "midpoint", "central", "probability"}
_OTHER_MEASURE_WORDS = {"score", "points", "lgd", "rw", "weight"}

_NAMES_OF_DEFAULT_GRADE = ["d", "def", "default", "defaulted"]
_MAX_GAP_BETWEEN_GRADES = 1.01e-4
"""An upper bound may stop one basis point, or one part in a hundred, short of the next lower bound."""


@dataclass(frozen=True)
class _ScaleColumns:
    """The headings under which a table has the parts of a master scale."""

    grade: str
    pd: str
    lower: str | None
    upper: str | None


@dataclass(frozen=True)
class _ScaleRows:
    """The grades of a master scale. PDs and bounds are fractions, and NaN where the table has no value."""

    names: Array
    pds: Floats
    lower: Floats
    upper: Floats

    def __getitem__(self, kept: Mask | slice) -> "_ScaleRows":
        return _ScaleRows(self.names[kept], self.pds[kept], self.lower[kept], self.upper[kept])

    @property
    def is_default_grade(self) -> Mask:
        """A grade means default if its PD is 1, or if it has no PD and a name such as D."""
        has_default_name = np.isin([name.lower() for name in self.names], _NAMES_OF_DEFAULT_GRADE)
        return (self.pds == 1) | (np.isnan(self.pds) & has_default_name)


def read_master_scale(table: Table, *, keep_default_grade: bool = False) -> tuple[Grade, ...]:
    """Return the grades of a table, best first. No PD below 1 falls in a grade that means default.

    If the table has no bounds, each bound is the geometric mean of two neighbouring PDs.
    """
    columns = _find_columns(table)
    all_grades = _read_rows(table, columns)
    default_grades = all_grades.names[all_grades.is_default_grade].tolist()
    performing = _best_first(table, all_grades[~all_grades.is_default_grade])
    edges = _edges(table, columns, performing)
    _check_pds_within_bounds(table, performing, edges)

    upper_bounds = [*edges.tolist(), None]
    scale = [
        Grade(grade=name, below=below, pd=pd)
        for name, below, pd in zip(performing.names.tolist(), upper_bounds, performing.pds.tolist(), strict=True)
    ]
    if default_grades and keep_default_grade:
        worst_performing = scale[-1].model_copy(update={"below": 1.0})
        return (*scale[:-1], worst_performing, Grade(grade=default_grades[0], pd=1))
    if default_grades:
        text = f"Grade {listed(default_grades)} means default, so no scored loan is given it."
        table.runtime.notices.note("default_grade_left_out", text)
    return tuple(scale)


def _best_first(table: Table, grades: _ScaleRows) -> _ScaleRows:
    """Return the grades in order of rising PD. They may be listed worst first, unless their names say otherwise."""
    names_rise = list(grades.names) == sorted(grades.names, key=natural_order)
    if (np.diff(grades.pds) < 0).all() and not names_rise:
        grades = grades[::-1]
    has_all_pds = len(grades.pds) > 0 and not np.isnan(grades.pds).any()
    pds_rise = (np.diff(grades.pds) > 0).all()
    names_differ = len(set(grades.names)) == len(grades.names)
    if not (has_all_pds and pds_rise and names_differ):
        raise InputError(f"{table.name} is no master scale. List each grade once, best first, with its PD rising.")
    return grades


def _check_pds_within_bounds(table: Table, grades: _ScaleRows, edges: Floats) -> None:
    is_outside = (grades.pds < np.append(0, edges)) | (grades.pds > np.append(edges, 1))
    if is_outside.any() or (np.diff(edges) <= 0).any():
        name = grades.names[np.argmax(is_outside)]
        raise InputError(
            f"{table.name}: the PD of grade {name} lies outside its own bounds. Check their columns and unit."
        )


def _words(heading: str) -> set[str]:
    """Return the words of a heading in lower case. `PDMin (%)` has the words pd, min and %."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=PD)(?=[A-Za-z])", " ", heading)
    return set(re.findall(r"[a-z]+|%", spaced.lower()))


def _find_columns(table: Table) -> _ScaleColumns:
    """Find the columns of the grade, the PD and the bounds by the words of their headings."""
    headings = [heading for heading in table.columns if not _words(heading) & _OTHER_MEASURE_WORDS]
    lower = _only_heading(table, headings, _LOWER_WORDS, "lower bound")
    upper = table.find("below") or _only_heading(table, headings, _UPPER_WORDS, "upper bound")
    other_headings = [heading for heading in headings if heading not in (lower, upper)]
    pd_headings = [heading for heading in other_headings if heading != table.find("pd_grade")]
    pd = table.find("pd") or _only_heading(table, pd_headings, _PD_WORDS, "PD")
    grade = table.find("grade") or _grade_heading([heading for heading in other_headings if heading != pd])
    if pd is None or grade is None:
        raise InputError(
            f"{table.name} has the columns {listed(map(quoted, table.columns))}, but a master scale needs `grade` and "
            "`pd`, and may have `lower` and `upper`."
        )
    return _ScaleColumns(grade, pd, lower, upper)


def _only_heading(table: Table, headings: list[str], words: set[str], role: str) -> str | None:
    """Return the heading that has one of these words, if any does. Refuse the table if several do."""
    matches = [heading for heading in headings if _words(heading) & words]
    if len(matches) > 1:
        raise InputError(f"{table.name}: {listed(map(quoted, matches))} could each be the {role}. Keep one of them.")
    return matches[0] if matches else None


def _grade_heading(headings: list[str]) -> str | None:
    """Return the heading of the grades' names. An earlier word of `_GRADE_WORDS` wins over a later one."""
    for word in _GRADE_WORDS:
        for heading in headings:
            if word in _words(heading):
                return heading
    return None


def _cells(grade_column: str, number_columns: list[str | None], chunk: Chunk) -> list[Array]:
    """Return the grades' names, and then each column of numbers. One that the table lacks is all NaN."""
    names = np.asarray(chunk.required_identifiers(grade_column))
    blank = np.full(len(chunk), np.nan)
    return [names, *(chunk.numbers(column) if column else blank for column in number_columns)]


def _gather(table: Table, grade_column: str, number_columns: list[str | None]) -> list[Array]:
    return table.gather(partial(_cells, grade_column, number_columns), Needs(number_columns, [grade_column]))


def _read_rows(table: Table, columns: _ScaleColumns) -> _ScaleRows:
    """Read the grades, with their PDs and bounds as fractions."""
    number_columns = [columns.pd, columns.lower, columns.upper]
    names, *numbers = _gather(table, columns.grade, number_columns)
    largest = np.nanmax(numbers, initial=0)
    certainty, unit = _unit(table, columns, largest)
    if certainty > 1:
        table.runtime.notices.note("master_scale_unit", f"The PDs of {table.name} are read as {unit}.")
    if largest > certainty or np.nanmin(numbers, initial=0) < 0:
        raise InputError(f"{table.name}: not all of {listed(filter(None, number_columns))} are PDs. Write 0.02 or 2%.")
    pds, lower, upper = (_as_fractions(values, certainty) for values in numbers)
    return _ScaleRows(names, pds, lower, upper)


def _unit(table: Table, columns: _ScaleColumns, largest: float) -> tuple[int, str]:
    """Return the number that stands for a PD of 1, and the name of that unit.

    A heading may give the unit. Otherwise any value above 1 means that all are percentages.
    """
    words = _words(" ".join(filter(None, [columns.pd, columns.lower, columns.upper])))
    if words & {"bp", "bps"}:
        return 10_000, "basis points"
    heading_says_percent = words & {"%", "pct", "percent"}
    if largest > 1 or (heading_says_percent and not _has_percent_signs(table, columns.pd)):
        return 100, "percentages"
    return 1, "fractions"


def _has_percent_signs(table: Table, column: str) -> bool:
    """Say whether cells are written as in `2%`. Such cells are fractions already when they are read."""
    return bool(table.scan_columns([column])[column].numbers.percents)


def _as_fractions(values: Floats, certainty: int) -> Floats:
    """Divide by the unit, and round away the error of that division, so that 0.3% is exactly 0.003."""
    if certainty == 1:
        return values
    return np.array([float(f"{value / certainty:.15g}") for value in values])


def _edges(table: Table, columns: _ScaleColumns, grades: _ScaleRows) -> Floats:
    """Return the PD at which each grade but the best begins."""
    if not (columns.lower or columns.upper):
        _refuse_unrecognised_bounds(table, columns)
        text = f"{table.name} has no bounds, so each is the geometric mean of two neighbouring PDs."
        table.runtime.notices.note("master_scale_without_bounds", text)
        return np.sqrt(grades.pds[1:] * grades.pds[:-1])

    starts = grades.lower[1:]
    ends_of_better = grades.upper[:-1]
    gaps = starts - ends_of_better
    edges = np.where(np.isnan(starts), ends_of_better, starts)
    overlaps = gaps < -1e-12
    is_apart = gaps > np.maximum(_MAX_GAP_BETWEEN_GRADES, 0.01 * starts)
    is_faulty = overlaps | is_apart | np.isnan(edges)
    if is_faulty.any():
        first = int(np.argmax(is_faulty))
        raise InputError(
            f"{table.name}: grade {grades.names[first]} does not end where {grades.names[first + 1]} begins. "
            f"Check {listed(filter(None, [columns.lower, columns.upper]))}."
        )
    return edges


def _refuse_unrecognised_bounds(table: Table, columns: _ScaleColumns) -> None:
    """Refuse a column whose numbers fall between the PDs. It holds bounds, under a heading that is not known here."""
    other_columns = [column for column in table.columns if column not in (columns.grade, columns.pd)]
    for column, kind in table.kinds(other_columns).items():
        if kind != "number":
            continue
        _, pds, values = _gather(table, columns.grade, [columns.pd, column])
        if len(pds) > 1 and (_lie_between(values[:-1], pds) or _lie_between(values[1:], pds)):
            raise InputError(f"{table.name}: {quoted(column)} seems to hold bounds. Name it `lower` or `upper`.")


def _lie_between(values: Floats, pds: Floats) -> bool:
    """Say whether each value lies between two neighbouring PDs. There is one value fewer than there are PDs."""
    low = np.minimum(pds[:-1], pds[1:])
    high = np.maximum(pds[:-1], pds[1:])
    return bool(((low < values) & (values < high)).all())
