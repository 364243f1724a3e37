"""Finding one scenario's variables in a supervisor's or a provider's table.

A variable is a column, some rows that carry its name, or a sheet. A scenario is named by a column or by a sheet.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from baselcli.errors import InputError, listed, quoted
from baselcli.formulas.arrays import Integers, Mask
from baselcli.scenario.alignment import MacroSeries
from baselcli.scenario.panel import MAX_SECTIONS
from baselcli.scenario.series import period_columns, read_series
from baselcli.scenario.workbooks import VALUE, open_sheets
from baselcli.tables import MISSING_LEVEL, MONTHS_IN, Chunk, Segments, Table, TableInput, name_key

_SCENARIO_COLUMNS = ("scenario", "scenario name")
_NAME_OF_HISTORY = re.compile(r"(?i)\b(actuals?|histor(y|ic|ical))\b")


@dataclass(frozen=True)
class SectionLayout:
    """The sections that need a path, and the likely names of a table's columns of sections and of periods."""

    sections: Sequence[str]
    section_column: str | None = None
    period_column: str | None = None


@dataclass(frozen=True)
class ScenarioVariable:
    """One variable of one scenario."""

    table: Table
    scenario: str
    series: MacroSeries
    """The values, in the one column VALUE. The table's history comes before the scenario's own values."""
    months: range
    """The months from the scenario's first row to its last, with those whose cell is blank, but without history."""
    first_value_month: int

    @property
    def end_month(self) -> int:
        """The first month after the period of the last row."""
        months_in_period = MONTHS_IN[self.series.frequency]
        return (self.months[-1] // months_in_period + 1) * months_in_period


@dataclass(frozen=True)
class _ScenarioRows:
    """The rows of one scenario in one sheet."""

    sheet: str
    scenario: str
    table: Table

    @property
    def name(self) -> str:
        return self.scenario or self.sheet


class _Location(NamedTuple):
    """The rows and the column that hold a variable's values. In a wide table, the column is only a name for them."""

    rows: Table
    column: str


class ScenarioTable:
    """A table or a workbook of paths, divided by sheet and by scenario."""

    def __init__(self, beside: Table, source: TableInput, layout: SectionLayout, country: str | None = None) -> None:
        sheets = open_sheets(beside, source)
        self.layout = layout
        self.name = sheets[""].name if "" in sheets else str(source)
        if country is not None:
            sheets = self._rows_of_country(sheets, country)
        self._parts = [part for title, table in sheets.items() for part in _split_by_scenario(title, table)]

    def names(self) -> list[str]:
        """Return the names that might be those of variables, for a suggestion."""
        names = [name for part in self._parts for name in (*part.table.columns, part.sheet)]
        return list(dict.fromkeys(filter(None, names)))

    def has(self, label: str) -> bool:
        """Return whether any scenario has a variable with this label."""
        return any(self._locate(part, label, is_only_driver=False) for part in self._parts)

    def scenario_names(self, label: str, is_only_driver: bool) -> list[str]:
        """Return the names of the scenarios that have a variable with this label. The history is not one of them."""
        return [name for name in self._locations(label, is_only_driver) if name and not self._is_history(name)]

    def variable(
        self, label: str, scenario: str | None, flag: str | None, is_only_driver: bool
    ) -> ScenarioVariable | None:
        """Return one scenario's variable, or None if the table lacks it. `flag` chooses the scenario, if one does.

        If a model has only one driver, a table with only one series need not name it.
        """
        locations = self._locations(label, is_only_driver)
        histories = [name for name in locations if self._is_history(name)]
        candidates = [name for name in locations if name not in histories or name_key(name) == name_key(scenario or "")]
        if not candidates:
            return None
        chosen = self._choose_scenario(candidates, scenario, flag)
        with_blanks = self._read(locations[chosen])
        series = replace(with_blanks, frame=with_blanks.frame.dropna())
        if series.frame.empty:
            return None
        first_value_month = _months(series).min()
        for name in histories:
            series = _with_history(series, self._read(locations[name]), first_value_month)

        # A scenario is rightly blank in the periods of which the same table gives the history.
        row_months = _months(with_blanks)
        history_months = _months(series)[_months(series) < first_value_month]
        if _has_column_of_history(locations[chosen].rows):
            first_month = first_value_month
        else:
            first_month = row_months[row_months > history_months.max(initial=row_months.min() - 1)].min()
        months = range(first_month, row_months.max() + 1)
        return ScenarioVariable(locations[chosen].rows, chosen, series, months, first_value_month)

    def _is_history(self, name: str) -> bool:
        return bool(_NAME_OF_HISTORY.search(name)) and len(self._parts) > 1

    def _rows_of_country(self, sheets: dict[str, Table], country: str) -> dict[str, Table]:
        kept = {}
        for title, table in sheets.items():
            if rows := _rows_labelled(table, country):
                kept[title] = rows
        if not kept:
            raise InputError(f"--country: no row of {self.name} is labelled {quoted(country)}.")
        return kept

    def _locations(self, label: str, is_only_driver: bool) -> dict[str, _Location]:
        """Return where each scenario has the variable, by the scenario's name."""
        locations = {}
        sheets = []
        for part in self._parts:
            if location := self._locate(part, label, is_only_driver):
                locations[part.name] = location
                sheets.append(quoted(part.sheet))
        if len(locations) < len(sheets):
            raise InputError(
                f"{self.name} has {quoted(label)} in several sheets: {listed(dict.fromkeys(sheets))}. "
                "Choose one with --sheet."
            )
        return locations

    def _locate(self, part: _ScenarioRows, label: str, is_only_driver: bool) -> _Location | None:
        """Look for the variable as a column, then as some labelled rows, and then as the whole sheet."""
        table = part.table
        is_wide = bool(period_columns(table))
        if not is_wide and (column := table.find(label)):
            return _Location(table, column)
        value_column = table.find(VALUE)
        if not (is_wide or value_column):
            return None
        if rows := _rows_labelled(table, label):
            return _Location(rows, value_column or VALUE)
        has_one_sheet = len({other.sheet for other in self._parts}) == 1
        is_only_series = has_one_sheet and (is_wide or bool(part.sheet))
        if (is_only_driver and is_only_series) or name_key(part.sheet) == name_key(label):
            return _Location(table, value_column or VALUE)
        return None

    def _choose_scenario(self, names: list[str], wanted: str | None, flag: str | None) -> str:
        """Choose a scenario by its whole name, or by words that only its name has."""
        matching = names
        if wanted is not None:
            exact = [name for name in names if name_key(name) == name_key(wanted)]
            matching = exact or [name for name in names if wanted.lower() in name.lower()]
        if len(matching) == 1:
            return matching[0]
        if names == [""]:
            raise InputError(f"{flag}: {self.name} has no column `scenario`, and no sheets, to name its scenarios.")
        problem = "several scenarios" if matching else f"no scenario {quoted(wanted)}"
        remedy = f"Give {flag} one of" if flag else "Keep in it only one of"
        raise InputError(f"{self.name} has {problem}. {remedy}: {listed(map(quoted, matching or names))}.")

    def _read(self, location: _Location) -> MacroSeries:
        layout = self.layout
        rows, column = location
        series = read_series(rows, column, layout.section_column, layout.sections, layout.period_column, [column])
        return replace(series, frame=series.frame.set_axis([VALUE], axis="columns"))


def _split_by_scenario(sheet: str, table: Table) -> list[_ScenarioRows]:
    """Divide a sheet by its column of scenarios, if it has one."""
    column = next(filter(None, map(table.find, _SCENARIO_COLUMNS)), None)
    if column is None:
        return [_ScenarioRows(sheet, "", table)]
    scenarios = Segments.of(table, column)
    return [
        _ScenarioRows(sheet, "" if name == MISSING_LEVEL else name, _rows_of_level(table, scenarios, code))
        for code, name in enumerate(scenarios.names)
    ]


def _with_history(series: MacroSeries, history: MacroSeries, first_month: int) -> MacroSeries:
    """Return the series with the values of `history` from before `first_month` in front."""
    import pandas as pd

    earlier = history.frame[_months(history) < first_month].dropna()
    return replace(series, frame=pd.concat([earlier, series.frame]))


def _months(series: MacroSeries) -> Integers:
    return series.frame.index.get_level_values("month").to_numpy()


def _has_column_of_history(table: Table) -> bool:
    """Return whether a table keeps its history in columns of its own, such as `unemployment_actual`."""
    return any(_NAME_OF_HISTORY.search(column.replace("_", " ")) for column in table.columns)


def _rows_labelled(table: Table, label: str) -> Table | None:
    """Return the rows that have the label, in the first column of text that holds it."""
    for column, kind in table.kinds(table.columns).items():
        if kind == "text":
            levels = Segments.of(table, column, limit=MAX_SECTIONS)
            for code, name in enumerate(levels.names):
                if name_key(name) == name_key(label):
                    return _rows_of_level(table, levels, code)
    return None


def _rows_of_level(table: Table, levels: Segments, code: int) -> Table:
    return table.where(partial(_is_level, levels, code), levels.needs)


def _is_level(levels: Segments, code: int, chunk: Chunk) -> Mask:
    return levels.codes(chunk) == code
