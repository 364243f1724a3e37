"""A Python module that needs only the standard library."""

from collections.abc import Sequence, Set
from importlib import resources

from baselcli.exporting.languages.language import CodeStep, Language, level_spellings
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
    """Writes the body of the function `score` in module.py.jinja."""

    name = "Python"
    missing_number = "None"
    no_text = "None"
    equals = "=="
    functions = _FUNCTIONS

    def text(self, value: str) -> str:
        return ascii(value)

    def is_missing(self, name: str) -> str:
        return f"{name} is None"

    def among(self, value: str, texts: Sequence[str]) -> str:
        return f"{value} in {{{self.text_list(texts)}}}"

    def spellings(self, level: str, levels: Set[str]) -> list[str]:
        return level_spellings(level)  # Python lowers a text as `score` does.

    def number_input(self, column: str) -> tuple[str, str | None]:
        return self.let(f"_number({self._reading_arguments(column)})", label=column), None

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        return self.let(f"_level({self._reading_arguments(column)})", label=column, is_text=True)

    def _reading_arguments(self, column: str) -> str:
        """Return the arguments that read a column: its cell, and any missing-value codes of its own."""
        cell = f"row[{self.text(column)}]"
        codes = [word for word in self.missing_words[column] if word not in MISSING_WORDS]
        return f"{cell}, {codes!a}" if codes else cell

    def render(self, outputs: Sequence[CodeStep], is_usable: str | None) -> bytes:
        from jinja2 import Template

        source = resources.files(__package__).joinpath("module.py.jinja").read_text()
        module = Template(source, keep_trailing_newline=True).render(
            missing=ascii(sorted(MISSING_WORDS)),
            working="".join(map(_assignment, [*self.steps, *outputs])),
            valid=is_usable,
            outputs=[step.name for step in outputs],
        )
        return module.encode()


def _assignment(step: CodeStep) -> str:
    """Return a step as indented statements."""
    otherwise = step.otherwise
    if "\n" in otherwise:
        otherwise = f"({otherwise})".replace("\n", "\n    ")
    if not step.cases:
        return f"    {step.name} = {otherwise}\n"
    statements = ""
    for condition, value in step.cases:
        keyword = "elif" if statements else "if"
        statements += f"    {keyword} {condition}:\n        {step.name} = {value}\n"
    return statements + f"    else:\n        {step.name} = {otherwise}\n"
