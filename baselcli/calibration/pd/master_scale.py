"""A master scale as a bank writes it: under its own headings and in its own unit, with or without bounds."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Array, Floats, Mask
from baselcli.model import Grade
from baselcli.tables import Chunk, Needs, Table, natural_order

_GRADE_WORDS = ("grade", "rating", "class", "band", "pool")
_LOWER_WORDS = {"lower", "min", "minimum", "from", "low", "lo", "lb", "floor", "above"}
_UPPER_WORDS = {"below", "upper", "max", "maximum", "to", "high", "hi", "ub", "cap", "ceiling"}
_PD_WORDS = {"pd", "mid", "midpoint", "central", "probability"}
_OTHER_MEASURES = {"score", "points", "lgd", "rw", "weight"}
_DEFAULT_GRADES = {"d", "def", "default", "defaulted"}
_ROUNDING = 1.01e-4
"""An upper bound may stop one basis point, or one part in a hundred, short of the next lower bound."""


@dataclass(frozen=True)
class _Columns:
    grade: str
    pd: str
    lower: str | None
    upper: str | None


@dataclass(frozen=True)
class _Rows:
    """As fractions; NaN where there is no value."""

    names: Array
    pds: Floats
    lower: Floats
    upper: Floats

    def __getitem__(self, kept: Mask | slice) -> "_Rows":
        return _Rows(self.names[kept], self.pds[kept], self.lower[kept], self.upper[kept])


def read_master_scale(table: Table, *, keep_default_grade: bool = False) -> tuple[Grade, ...]:
    """Without bounds, one is the geometric mean of two neighbouring PDs. No PD below 1 falls in a default grade."""
    columns = _columns(table)
    rows = _read(table, columns)
    in_default = (rows.pds == 1) | (
        np.isnan(rows.pds) & np.isin([n.lower() for n in rows.names], list(_DEFAULT_GRADES))
    )
    defaults, rows = rows.names[in_default].tolist(), rows[~in_default]
    is_worst_first = (np.diff(rows.pds) < 0).all() and list(rows.names) != sorted(rows.names, key=natural_order)
    if is_worst_first:
        rows = rows[::-1]
    if (
        not len(rows.pds)
        or np.isnan(rows.pds).any()
        or (np.diff(rows.pds) <= 0).any()
        or len(set(rows.names)) < len(rows.names)
    ):
        raise InputError(f"{table.name} is no master scale. List each grade once, best first, with its PD rising.")
    edges = _edges(table, columns, rows)
    outside = (rows.pds < np.append(0, edges)) | (rows.pds > np.append(edges, 1))
    if outside.any() or (np.diff(edges) <= 0).any():
        name = rows.names[np.argmax(outside)]
        raise InputError(
            f"{table.name}: the PD of grade {name} lies outside its own bounds. Check their columns and unit."
        )
    scale = [
        Grade(grade=name, below=below, pd=pd)
        for name, below, pd in zip(rows.names.tolist(), [*edges.tolist(), None], rows.pds.tolist(), strict=True)
    ]
    if defaults and keep_default_grade:
        return (*scale[:-1], scale[-1].model_copy(update={"below": 1.0}), Grade(grade=defaults[0], pd=1))
    if defaults:
        table.runtime.note(f"Grade {listed(defaults)} means default, so no scored loan is given it.")
    return tuple(scale)


def _words(heading: str) -> set[str]:
    return set(re.findall(r"[a-z]+|%", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=PD)(?=[A-Za-z])", " ", heading).lower()))


def _columns(table: Table) -> _Columns:
    def only(what: str, found: list[str]) -> str | None:
        if len(found) > 1:
            raise InputError(f"{table.name}: {listed(map(quoted, found))} could each be the {what}. Keep one of them.")
        return found[0] if found else None

    words = {name: _words(name) for name in table.columns if not _words(name) & _OTHER_MEASURES}
    lower = only("lower bound", [name for name in words if words[name] & _LOWER_WORDS])
    upper = table.find("below") or only("upper bound", [name for name in words if words[name] & _UPPER_WORDS])
    others = [name for name in words if name not in (lower, upper)]
    pd = table.find("pd") or only(
        "PD", [name for name in others if words[name] & _PD_WORDS and name != table.find("pd_grade")]
    )
    grades = (name for word in _GRADE_WORDS for name in others if word in words[name] and name != pd)
    if pd is None or (grade := table.find("grade") or next(grades, None)) is None:
        raise InputError(
            f"{table.name} has the columns {listed(map(quoted, table.columns))}, but a master scale needs `grade` and "
            "`pd`, and may have `lower` and `upper`."
        )
    return _Columns(grade, pd, lower, upper)


def _cells(grade: str, numbers: list[str | None], chunk: Chunk) -> list[Array]:
    blank = np.full(len(chunk), np.nan)
    return [
        np.asarray(chunk.required_identifiers(grade)),
        *(chunk.numbers(name) if name else blank for name in numbers),
    ]


def _read(table: Table, columns: _Columns) -> _Rows:
    """The heading gives the unit; or else any value above 1 means that all are percentages."""
    names = [columns.pd, columns.lower, columns.upper]
    grades, *values = table.gather(partial(_cells, columns.grade, names), Needs(names, [columns.grade]))
    largest, words = np.nanmax(values, initial=0), {word for name in names if name for word in _words(name)}
    whole, unit = 1, "fractions"
    if words & {"bp", "bps"}:
        whole, unit = 10_000, "basis points"
    elif largest > 1 or (words & {"%", "pct", "percent"} and not _has_percent_signs(table, columns.pd)):
        whole, unit = 100, "percentages"
    if whole > 1:
        table.runtime.note(f"The PDs of {table.name} are read as {unit}.")
    if largest > whole or np.nanmin(values, initial=0) < 0:
        raise InputError(f"{table.name}: not all of {listed(filter(None, names))} are PDs. Write 0.02 or 2%.")
    return _Rows(
        grades, *(np.array([float(f"{x / whole:.15g}") for x in each]) if whole > 1 else each for each in values)
    )


def _has_percent_signs(table: Table, column: str) -> bool:
    """Such cells are fractions by the time that they are read."""
    return bool(table.survey([column])[column].numbers.percents)


def _edges(table: Table, columns: _Columns, rows: _Rows) -> Floats:
    """Where each grade but the best begins."""
    lower, upper = rows.lower[1:], rows.upper[:-1]
    if not (columns.lower or columns.upper):
        _refuse_unread_bounds(table, columns)
        table.runtime.note(f"{table.name} has no bounds, so each is the geometric mean of two neighbouring PDs.")
        return np.sqrt(rows.pds[1:] * rows.pds[:-1])
    apart = (lower - upper < -1e-12) | (lower - upper > np.maximum(_ROUNDING, 0.01 * lower))
    edges = np.where(np.isnan(lower), upper, lower)
    if apart.any() or np.isnan(edges).any():
        at = int(np.argmax(apart | np.isnan(edges)))
        raise InputError(
            f"{table.name}: grade {rows.names[at]} does not end where {rows.names[at + 1]} begins. "
            f"Check {listed(filter(None, [columns.lower, columns.upper]))}."
        )
    return edges


def _refuse_unread_bounds(table: Table, columns: _Columns) -> None:
    """Numbers that fall between the PDs are bounds, under a heading that is not known here."""
    others = [name for name in table.columns if name not in (columns.grade, columns.pd)]
    for name, kind in table.kinds(others).items():
        if kind == "number":
            _, pds, values = table.gather(
                partial(_cells, columns.grade, [columns.pd, name]), Needs([columns.pd, name], [columns.grade])
            )
            low, high = np.minimum(pds[:-1], pds[1:]), np.maximum(pds[:-1], pds[1:])
            if len(pds) > 1 and any(((low < each) & (each < high)).all() for each in (values[:-1], values[1:])):
                raise InputError(f"{table.name}: {quoted(name)} seems to hold bounds. Name it `lower` or `upper`.")
