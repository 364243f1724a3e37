"""A calculator with live formulas, like Morrison's Figures 3 and 4. A user's text is only ever a cell's value."""

import io
from collections.abc import Mapping, Sequence, Set
from typing import Any

from baselcli.errors import InputError
from baselcli.exporting.languages.language import Cases, Language, MissingWords, Step
from baselcli.tables import new_workbook, write_cell

_MOST_CASES, _MOST_FORMULA = 62, 8192
_FIRST_INPUT_ROW = 3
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


class Excel(Language):
    """`Calculator` has the inputs, the terms and the results; `Working` the steps between; `Levels` the look-ups."""

    name, undefined, missing_number, no_text = "Excel", "NA()", '""', '""'
    functions = _FUNCTIONS

    def __init__(self, missing_words: MissingWords, title: str, examples: Mapping[str, Any]) -> None:
        """`examples` has every input column, with the value that it starts with."""
        super().__init__(missing_words)
        self.file = io.BytesIO()
        self.book = new_workbook(self.file)
        self.front, self.working, self.levels = (
            self.book.add_worksheet(name) for name in ("Calculator", "Working", "Levels")
        )
        self.heading = self.book.add_format({"bold": True, "bottom": 1})
        self.inputs = {column: f"Calculator!$B${row + 1}" for row, column in enumerate(examples, _FIRST_INPUT_ROW)}
        self.row, self.working_row, self.level_row = _FIRST_INPUT_ROW + len(examples), 0, 0
        write_cell(self.front, 0, 0, title, self.book.add_format({"bold": True, "font_size": 14}))
        self._head(self.front, _FIRST_INPUT_ROW - 1, "Input", "Value")
        self._head(self.working, 0, "Step", "Value")
        self._head(self.levels, 0, "Level", "Value")
        for row, (column, example) in enumerate(examples.items(), _FIRST_INPUT_ROW):
            write_cell(self.front, row, 0, column)
            # As text, a level such as 01 keeps its zero when it is typed.
            style = self.book.add_format(
                {
                    "bg_color": "#FFF9DB",
                    "border": 4,
                    "align": "right",
                    "num_format": "@" if isinstance(example, str) else "General",
                }
            )
            self.front.write_blank(row, 1, None, style)
            write_cell(self.front, row, 1, example, style)
        for sheet in (self.front, self.working, self.levels):
            sheet.set_column(0, 0, 34)
            sheet.set_column(1, 3, 16)
        lists = dict.fromkeys(tuple(words) for words in missing_words.values())
        ranges = {words: self._table(dict.fromkeys(words, "missing"))[0] for words in lists}
        self.words = {column: ranges[tuple(words)] for column, words in missing_words.items()}

    def _head(self, sheet: Any, row: int, *names: str) -> None:
        for column, name in enumerate(names):
            write_cell(sheet, row, column, name, self.heading)

    def _table(self, values: Mapping[str, Any]) -> tuple[str, str]:
        """The ranges of the keys and of the values."""
        first = self.level_row + 2
        for key, value in values.items():
            self.level_row += 1
            write_cell(self.levels, self.level_row, 0, key)
            write_cell(self.levels, self.level_row, 1, value)
        self.level_row += 1
        return f"Levels!$A${first}:$A${self.level_row}", f"Levels!$B${first}:$B${self.level_row}"

    def _formula(self, sheet: Any, row: int, column: int, otherwise: str, cases: Cases = (), style: Any = None) -> None:
        formula = "=" + "".join(f"IF({condition},{value}," for condition, value in cases) + otherwise + ")" * len(cases)
        if len(cases) > _MOST_CASES or len(formula) > _MOST_FORMULA:
            raise InputError(
                "The model has more bands or grades than an Excel formula can hold. Export it to sql or python."
            )
        sheet.write_formula(row, column, formula, style, "")  # No stored result: a viewer shows nothing, not a false 0.

    def let(self, otherwise: str, cases: Cases = (), label: str = "", is_text: bool = False) -> str:
        self.working_row += 1
        write_cell(self.working, self.working_row, 0, label)
        self._formula(self.working, self.working_row, 1, otherwise, cases)
        return f"Working!$B${self.working_row + 1}"

    def text(self, value: str) -> str:
        return self._table({value: "text"})[0].partition(":")[0]

    def every(self, conditions: Sequence[str]) -> str:
        return f"AND({','.join(conditions)})"

    def opposite(self, condition: str) -> str:
        return f"NOT({condition})"

    def is_missing(self, name: str) -> str:
        return f'{name}=""'

    def _matches(self, texts: str, key: str) -> str:
        return f"SUMPRODUCT(--EXACT({texts},{key}))>0"  # MATCH would read * and ? in a level as wildcards.

    def number_input(self, column: str) -> tuple[str, str | None]:
        cell = self.inputs[column]
        cases = [(self._matches(self.words[column], f"TRIM({cell})"), '""'), (f"ISNUMBER({cell})", cell)]
        return self.let(f"VALUE({cell})", cases, f"{column}, as read"), None

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        text = f"TRIM({self.inputs[column]})"
        cases = [(self._matches(self.words[column], text), '""')]
        return self.let(self.lowered(text, levels), cases, f"{column}, as read")

    def spellings(self, level: str, levels: Set[str]) -> list[str]:
        """Excel's TRIM also closes up runs of spaces inside a text."""
        return [" ".join(filter(None, text.split(" "))) for text in super().spellings(level, levels)]

    def by_level(self, key: str, values: Mapping[str, float], missing: float, unseen: float, label: str) -> str:
        keys, numbers = self._table(self.level_table(values, label))
        cases = [
            (self.is_missing(key), self.number(missing)),
            (self._matches(keys, key), f"SUMPRODUCT(--EXACT({keys},{key}),{numbers})"),
        ]
        return self.let(self.number(unseen), cases, label)

    def weighted_sum(self, intercept: float, terms: Sequence[tuple[str, float, str]]) -> str:
        self._head(self.front, self.row + 1, "Term", "Parameter", "Value", "Parameter × value")
        first = self.row + 2
        for self.row, (label, coefficient, value) in enumerate([("Intercept", intercept, "1"), *terms], first):
            write_cell(self.front, self.row, 0, label)
            write_cell(self.front, self.row, 1, coefficient)
            self._formula(self.front, self.row, 2, value)
            self._formula(self.front, self.row, 3, f"B{self.row + 1}*C{self.row + 1}")
        self.row += 2
        top = self.book.add_format({"top": 1})
        write_cell(self.front, self.row - 1, 0, "Sum", top)
        self._formula(self.front, self.row - 1, 3, f"SUM(D{first + 1}:D{self.row - 1})", style=top)
        return f"Calculator!$D${self.row}"

    def render(self, outputs: Sequence[Step], valid: str | None) -> bytes:
        self._head(self.front, self.row + 1, "Result", "Value")
        for row, step in enumerate(outputs, self.row + 2):
            shown = _NUMBER_FORMATS.get(step.name, "0.0000%")
            style = self.book.add_format({"bold": True, "align": "right", "num_format": shown})
            write_cell(self.front, row, 0, step.name)
            guard = [(self.opposite(valid), self.undefined)] if valid else []
            self._formula(self.front, row, 1, step.otherwise, [*guard, *step.cases], style)
        self.front.fit_to_pages(1, 0)
        self.book.close()
        return self.file.getvalue()
