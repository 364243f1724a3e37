"""Finding one scenario's variables in a supervisor's or a provider's table.

A variable is a column, some rows that carry its name, or a sheet. A scenario is named by a column or by a sheet.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Mask
from baselcli.scenario.panel import MAX_SECTIONS
from baselcli.scenario.series import TimeSeries, period_columns, read_series
from baselcli.scenario.workbooks import VALUE, open_sheets
from baselcli.tables import MISSING, Chunk, Data, Segments, Table, name_key

_SCENARIO_COLUMNS = ("scenario", "scenario name")
_HISTORY = re.compile(r"(?i)\b(actuals?|histor(y|ic|ical))\b")


@dataclass(frozen=True)
class Layout:
    """The sections that need a path, and the likely names of a table's columns of sections and of periods."""

    sections: Sequence[str]
    section: str | None = None
    period: str | None = None


@dataclass(frozen=True)
class Variable:
    """`series` has one column, and includes the table's history. The scenario's own months are `months`."""

    table: Table
    scenario: str
    series: TimeSeries
    is_national: bool
    months: range


@dataclass(frozen=True)
class _Part:
    """The rows of one scenario in one sheet."""

    sheet: str
    scenario: str
    table: Table

    @property
    def name(self) -> str:
        return self.scenario or self.sheet


def _is_level(levels: Segments, place: int, chunk: Chunk) -> Mask:
    return levels.codes(chunk) == place


def _rows_of(table: Table, levels: Segments, place: int) -> Table:
    return table.where(partial(_is_level, levels, place), levels.needs)


def _rows_labelled(table: Table, label: str) -> Table | None:
    """The rows in which some column of text holds the label."""
    for column, kind in table.kinds(table.columns).items():
        if kind == "text":
            levels = Segments.of(table, column, limit=MAX_SECTIONS)
            for place, name in enumerate(levels.names):
                if name_key(name) == name_key(label):
                    return _rows_of(table, levels, place)
    return None


class ScenarioTable:
    def __init__(self, beside: Table, source: Data, layout: Layout, country: str | None = None) -> None:
        sheets = open_sheets(beside, source)
        self.layout, self.name = layout, sheets[""].name if "" in sheets else str(source)
        if country is not None:
            sheets = {title: rows for title, table in sheets.items() if (rows := _rows_labelled(table, country))}
            if not sheets:
                raise InputError(f"--country: no row of {self.name} is labelled {quoted(country)}.")
        self.parts: list[_Part] = []
        for title, table in sheets.items():
            column = next(filter(None, map(table.find, _SCENARIO_COLUMNS)), None)
            scenarios = Segments.of(table, column)
            for place, name in enumerate(scenarios.names):
                label = name if column and name != MISSING else ""
                self.parts.append(_Part(title, label, _rows_of(table, scenarios, place) if column else table))

    def names(self) -> list[str]:
        """What might be a variable, for a suggestion."""
        return list(dict.fromkeys(name for part in self.parts for name in (*part.table.columns, part.sheet) if name))

    def has(self, label: str) -> bool:
        return any(self._locate(part, label, is_only_driver=False) for part in self.parts)

    def variable(self, label: str, scenario: str | None, flag: str, is_only_driver: bool = False) -> Variable | None:
        """None if the table has no such variable. `flag` is the one that chooses the scenario."""
        import pandas as pd

        holding = [(part, found) for part in self.parts if (found := self._locate(part, label, is_only_driver))]
        named = {part.name: found for part, found in holding}
        if len(named) < len(holding):
            sheets = listed(dict.fromkeys(quoted(part.sheet) for part, _ in holding))
            raise InputError(f"{self.name} has {quoted(label)} in several sheets: {sheets}. Choose one with --sheet.")
        past = [name for name in named if _HISTORY.search(name) and len(self.parts) > 1]
        if not (futures := [name for name in named if name not in past or name_key(name) == name_key(scenario or "")]):
            return None
        chosen = self._chosen(futures, scenario, flag)
        series, is_national = self._read(*named[chosen])
        frame = series.frame.dropna()
        if frame.empty:
            return None
        months = frame.index.get_level_values("month")
        for name in past:
            earlier = self._read(*named[name])[0].frame
            frame = pd.concat([earlier[earlier.index.get_level_values("month") < months.min()], frame])
        table, _ = named[chosen]
        own_months = range(months.min(), months.max() + 1)
        return Variable(table, chosen, TimeSeries(frame, series.frequency), is_national, own_months)

    def _chosen(self, names: list[str], wanted: str | None, flag: str) -> str:
        """By its whole name, or by words that only it has."""
        matching = names
        if wanted is not None:
            exact = [name for name in names if name_key(name) == name_key(wanted)]
            matching = exact or [name for name in names if wanted.lower() in name.lower()]
        if len(matching) == 1:
            return matching[0]
        if names == [""]:
            raise InputError(f"{flag}: {self.name} has no column `scenario`, and no sheets, to name its scenarios.")
        problem = "several scenarios" if matching else f"no scenario {quoted(wanted)}"
        raise InputError(f"{self.name} has {problem}. Give {flag} one of: {listed(map(quoted, matching or names))}.")

    def _locate(self, part: _Part, label: str, is_only_driver: bool) -> tuple[Table, str] | None:
        """The rows and the column of the variable's values. A wide table has no one such column."""
        table = part.table
        is_wide, value = bool(period_columns(table)), table.find(VALUE)
        if not is_wide and (column := table.find(label)):
            return table, column
        if not (is_wide or value):
            return None
        if rows := _rows_labelled(table, label):
            return rows, value or VALUE
        is_only_series = is_only_driver and len({each.sheet for each in self.parts}) == 1 and (is_wide or part.sheet)
        return (table, value or VALUE) if is_only_series or name_key(part.sheet) == name_key(label) else None

    def _read(self, table: Table, column: str) -> tuple[TimeSeries, bool]:
        layout = self.layout
        series, is_national = read_series(table, column, layout.section, layout.sections, layout.period, [column])
        return TimeSeries(series.frame.set_axis([VALUE], axis="columns"), series.frequency), is_national
