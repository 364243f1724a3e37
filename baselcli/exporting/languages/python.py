"""A Python module on the standard library alone."""

from collections.abc import Sequence, Set
from importlib import resources

from baselcli.exporting.languages.language import Language, Step, spellings
from baselcli.tables import MISSING_WORDS

_FUNCTIONS = {
    "exp": "math.exp({})",
    "ln": "math.log({})",
    "round": "round({})",
    "max": "max({})",
    "normal_cdf": "(0.5 * math.erfc(-({}) / math.sqrt(2)))",
    "beta_quantile": "_beta_quantile({}, {}, {})",
}


class Python(Language):
    name, undefined, missing_number, no_text, equals = "Python", "None", "None", "None", "=="
    functions = _FUNCTIONS

    def text(self, value: str) -> str:
        return ascii(value)

    def is_missing(self, name: str) -> str:
        return f"{name} is None"

    def among(self, key: str, texts: Sequence[str]) -> str:
        return f"{key} in {{{', '.join(map(self.text, texts))}}}"

    def spellings(self, level: str, levels: Set[str]) -> list[str]:
        return spellings(level)  # Python lowers a text as `score` does.

    def _cell(self, column: str) -> str:
        """The arguments that read a column: its cell, and any missing-value codes of its own."""
        codes = [word for word in self.missing_words[column] if word not in MISSING_WORDS]
        return f"row[{self.text(column)}], {codes!a}" if codes else f"row[{self.text(column)}]"

    def number_input(self, column: str) -> tuple[str, str | None]:
        return self.let(f"_number({self._cell(column)})", label=column), None

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        return self.let(f"_level({self._cell(column)})", label=column, is_text=True)

    def _assignment(self, step: Step) -> str:
        value = f"({step.otherwise})".replace("\n", "\n    ") if "\n" in step.otherwise else step.otherwise
        if not step.cases:
            return f"    {step.name} = {value}\n"
        branches = [
            f"    {'elif' if at else 'if'} {condition}:\n        {step.name} = {result}\n"
            for at, (condition, result) in enumerate(step.cases)
        ]
        return "".join(branches) + f"    else:\n        {step.name} = {value}\n"

    def render(self, outputs: Sequence[Step], valid: str | None) -> bytes:
        from jinja2 import Template

        template = Template(
            resources.files(__package__).joinpath("module.py.jinja").read_text(), keep_trailing_newline=True
        )
        working = "".join(map(self._assignment, [*self.steps, *outputs]))
        names = [step.name for step in outputs]
        return template.render(
            missing=ascii(sorted(MISSING_WORDS)), working=working, valid=valid, outputs=names
        ).encode()
