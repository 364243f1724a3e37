"""A calculator with live formulas, like Morrison's Figures 3 and 4. A user's text is only ever a cell's value."""

import io
from collections.abc import Mapping, Sequence, Set
from typing import Any, NamedTuple

from baselcli.errors import InputError
from baselcli.exporting.languages.language import Cases, CodeStep, Language, MissingWords
from baselcli.tables import new_workbook, write_cell

MAX_CASES = 62
MAX_FORMULA_LENGTH = 8192
_FIRST_INPUT_ROW = 3
_INPUT_STYLE = {"bg_color": "#FFF9DB", "border": 4, "align": "right"}
_NUMBER_FORMATS = {"points": "0.0", "predicted_ead": "#,##0.00", "downturn_ead": "#,##0.00"}
_FUNCTIONS = {
    "exp": "EXP({})",
    "ln": "LN({})",
    "round": "ROUND({},0)",
    "max": "MAX({})",
    "lower": "LOWER({})",
    "replace": "SUBSTITUTE({},{},{})",
    "normal_cdf": "NORMSDIST({})",
    "beta_quantile": "BETAINV({},{},{})",
}


class _Lookup(NamedTuple):
    """The two ranges of a look-up table on the sheet Levels."""

    keys: str
    values: str


class Excel(Language):
    """Writes a workbook of three sheets.

    Calculator has the inputs, the terms and the results. Working has the steps between them, and Levels has the
    look-up tables. Rows are numbered from 0 here, and from 1 in a formula.
    """

    name = "Excel"
    missing_number = '""'
    no_text = '""'
    functions = _FUNCTIONS

    def __init__(self, missing_words: MissingWords, title: str, examples: Mapping[str, Any]) -> None:
        """`examples` has every input column, with the value that its cell starts with."""
        super().__init__(missing_words)
        self.file = io.BytesIO()
        self.book = new_workbook(self.file)
        self.calculator = self.book.add_worksheet("Calculator")
        self.working = self.book.add_worksheet("Working")
        self.levels = self.book.add_worksheet("Levels")
        self.heading_style = self.book.add_format({"bold": True, "bottom": 1})
        self.next_calculator_row = _FIRST_INPUT_ROW
        self.next_working_row = 1
        self.next_levels_row = 1
        self._lay_out_sheets(title)
        self.input_cells = {column: self._add_input(column, example) for column, example in examples.items()}
        self.missing_word_ranges = self._add_missing_words()

    def _lay_out_sheets(self, title: str) -> None:
        write_cell(self.calculator, 0, 0, title, self.book.add_format({"bold": True, "font_size": 14}))
        self._write_headings(self.calculator, _FIRST_INPUT_ROW - 1, "Input", "Value")
        self._write_headings(self.working, 0, "Step", "Value")
        self._write_headings(self.levels, 0, "Level", "Value")
        for sheet in (self.calculator, self.working, self.levels):
            sheet.set_column(0, 0, 34)
            sheet.set_column(1, 3, 16)

    def _write_headings(self, sheet: Any, row: int, *headings: str) -> None:
        for column, heading in enumerate(headings):
            write_cell(sheet, row, column, heading, self.heading_style)

    def _start_section(self, *headings: str) -> int:
        """Write headings on the sheet Calculator after an empty row, and return the row under them."""
        self._write_headings(self.calculator, self.next_calculator_row + 1, *headings)
        return self.next_calculator_row + 2

    def _add_input(self, column: str, example: Any) -> str:
        """Add the cell in which the user types a column's value, and return its address."""
        row = self.next_calculator_row
        self.next_calculator_row += 1
        write_cell(self.calculator, row, 0, column)
        # In a cell that is formatted as text, a level such as 01 keeps its zero when it is typed.
        number_format = "@" if isinstance(example, str) else "General"
        style = self.book.add_format({**_INPUT_STYLE, "num_format": number_format})
        self.calculator.write_blank(row, 1, None, style)
        write_cell(self.calculator, row, 1, example, style)
        return f"Calculator!$B${row + 1}"

    def _add_missing_words(self) -> dict[str, str]:
        """Return the range of each column's missing-value words. Columns with the same words share a range."""
        word_lists = dict.fromkeys(tuple(words) for words in self.missing_words.values())
        ranges = {words: self._add_lookup(dict.fromkeys(words, "missing")).keys for words in word_lists}
        return {column: ranges[tuple(words)] for column, words in self.missing_words.items()}

    def _add_lookup(self, values: Mapping[str, Any]) -> _Lookup:
        for row, (key, value) in enumerate(values.items(), self.next_levels_row):
            write_cell(self.levels, row, 0, key)
            write_cell(self.levels, row, 1, value)
        first = self.next_levels_row + 1
        last = self.next_levels_row + len(values)
        self.next_levels_row = last + 1  # This leaves an empty row between two tables.
        return _Lookup(f"Levels!$A${first}:$A${last}", f"Levels!$B${first}:$B${last}")

    def let(self, otherwise: str, cases: Cases = (), label: str = "", is_text: bool = False) -> str:
        row = self.next_working_row
        self.next_working_row += 1
        write_cell(self.working, row, 0, label)
        _write_formula(self.working, row, 1, otherwise, cases)
        return f"Working!$B${row + 1}"

    def text(self, value: str) -> str:
        """Put a text in a cell, and return the cell's address."""
        first_cell, _, _ = self._add_lookup({value: "text"}).keys.partition(":")
        return first_cell

    def every(self, conditions: Sequence[str]) -> str:
        return f"AND({','.join(conditions)})"

    def opposite(self, condition: str) -> str:
        return f"NOT({condition})"

    def is_missing(self, name: str) -> str:
        return f'{name}=""'

    def number_input(self, column: str) -> tuple[str, str | None]:
        cell = self.input_cells[column]
        is_missing_word = _is_in_range(f"TRIM({cell})", self.missing_word_ranges[column])
        cases = [(is_missing_word, self.missing_number), (f"ISNUMBER({cell})", cell)]
        return self.let(f"VALUE({cell})", cases, f"{column}, as read"), None

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        text = f"TRIM({self.input_cells[column]})"
        is_missing_word = _is_in_range(text, self.missing_word_ranges[column])
        return self.let(self.lowered(text, levels), [(is_missing_word, self.no_text)], f"{column}, as read")

    def spellings(self, level: str, levels: Set[str]) -> list[str]:
        """Return the spellings with single spaces, as Excel's TRIM also closes up runs of spaces inside a text."""
        return [" ".join(filter(None, text.split(" "))) for text in super().spellings(level, levels)]

    def by_level(self, level: str, values: Mapping[str, float], missing: float, unseen: float, label: str) -> str:
        lookup = self._add_lookup(self.level_table(values, label))
        cases = [
            (self.is_missing(level), self.number(missing)),
            (_is_in_range(level, lookup.keys), f"SUMPRODUCT(--EXACT({lookup.keys},{level}),{lookup.values})"),
        ]
        return self.let(self.number(unseen), cases, label)

    def weighted_sum(self, intercept: float, terms: Sequence[tuple[str, float, str]]) -> str:
        """Lay the linear predictor out as a table on the sheet Calculator, and return the address of its sum."""
        first_row = self._start_section("Term", "Parameter", "Value", "Parameter × value")
        lines = [("Intercept", intercept, "1"), *terms]
        for row, (label, coefficient, value) in enumerate(lines, first_row):
            write_cell(self.calculator, row, 0, label)
            write_cell(self.calculator, row, 1, coefficient)
            _write_formula(self.calculator, row, 2, value)
            _write_formula(self.calculator, row, 3, f"B{row + 1}*C{row + 1}")
        sum_row = first_row + len(lines)
        style = self.book.add_format({"top": 1})
        write_cell(self.calculator, sum_row, 0, "Sum", style)
        _write_formula(self.calculator, sum_row, 3, f"SUM(D{first_row + 1}:D{sum_row})", style=style)
        self.next_calculator_row = sum_row + 1
        return f"Calculator!$D${sum_row + 1}"

    def render(self, outputs: Sequence[CodeStep], is_usable: str | None) -> bytes:
        unless_usable = [(self.opposite(is_usable), "NA()")] if is_usable else []
        for row, step in enumerate(outputs, self._start_section("Result", "Value")):
            number_format = _NUMBER_FORMATS.get(step.name, "0.0000%")
            style = self.book.add_format({"bold": True, "align": "right", "num_format": number_format})
            write_cell(self.calculator, row, 0, step.name)
            _write_formula(self.calculator, row, 1, step.otherwise, [*unless_usable, *step.cases], style)
        self.calculator.fit_to_pages(1, 0)
        self.book.close()
        return self.file.getvalue()


def _is_in_range(text: str, cells: str) -> str:
    return f"SUMPRODUCT(--EXACT({cells},{text}))>0"  # MATCH would read * and ? in a level as wildcards.


def _write_formula(sheet: Any, row: int, column: int, otherwise: str, cases: Cases = (), style: Any = None) -> None:
    """Write the cases as nested IFs."""
    branches = "".join(f"IF({condition},{value}," for condition, value in cases)
    formula = "=" + branches + otherwise + ")" * len(cases)
    if len(cases) > MAX_CASES or len(formula) > MAX_FORMULA_LENGTH:
        raise InputError(
            "The model has more bands or grades than an Excel formula can hold. Export it to sql or python."
        )
    # No result is stored, so a viewer that does not calculate shows nothing, and not a false 0.
    sheet.write_formula(row, column, formula, style, "")
