"""A SAS DATA step, like Morrison's Figure 2."""

import re
from collections.abc import Sequence

from baselcli.errors import InputError, quoted
from baselcli.exporting.languages.language import CodeStep, Language, MissingWords, in_batches

MAX_NAME_BYTES = 32
_TEXTS_IN_A_LINE = 15
_NAMES_IN_A_LINE = 3
_FUNCTIONS = {
    "exp": "exp({})",
    "ln": "log({})",
    "round": "round({})",
    "max": "max({})",
    "lower": "klowcase({})",
    "replace": "tranwrd({}, {}, {})",
    "normal_cdf": "probnorm({})",
    "beta_quantile": "betainv({}, {}, {})",
}


class Sas(Language):
    """Writes a DATA step that reads the data set `table` and makes the data set `scored`."""

    name = "SAS"
    was_run = False
    missing_number = "."
    no_text = "' '"
    functions = _FUNCTIONS

    def __init__(self, missing_words: MissingWords, table: str) -> None:
        super().__init__(missing_words)
        self.table = ".".join(map(self.identifier, table.split(".")))

    def identifier(self, name: str) -> str:
        """Return a user's name as SAS must have it. An unusual one becomes a name literal, such as `'a b'n`."""
        is_like_a_step = re.fullmatch(r"(?i)_b[0-9].*", name)
        if not name.isprintable() or not 0 < len(name.encode()) <= MAX_NAME_BYTES or is_like_a_step:
            raise InputError(
                f"{quoted(name)} cannot be a SAS name, which has up to {MAX_NAME_BYTES} printable bytes. Rename it."
            )
        return name if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) else self.text(name) + "n"

    def text(self, value: str) -> str:
        """Return a literal in single quotes, which the macro processor leaves alone, or else in hexadecimal."""
        if not value.isprintable():
            return f"'{value.encode().hex()}'x"
        return "'" + value.replace("'", "''") + "'"

    def is_missing(self, name: str) -> str:
        return f"missing({name})"

    def among(self, value: str, texts: Sequence[str]) -> str:
        lines = ",\n      ".join(map(self.text_list, in_batches(texts, _TEXTS_IN_A_LINE)))
        return f"{value} in ({lines})"

    def number_input(self, column: str) -> tuple[str, str | None]:
        # SAS converts a character variable. Text in it would turn into a missing value, so that is checked for.
        name = self.identifier(column)
        is_missing_word = self.among(f"cats({name})", self.nonblank_missing_words(column))
        is_absent = f"missing({name}) or {is_missing_word}"
        value = self.let(f"{name} * 1", [(is_absent, self.missing_number)], column)
        return value, f"not missing({value}) or {is_absent}"

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        text = f"cats({self.identifier(column)})"
        is_missing_word = self.among(text, self.nonblank_missing_words(column))
        return self.let(self.lowered(text, levels), [(is_missing_word, self.no_text)], is_text=True)

    def render(self, outputs: Sequence[CodeStep], is_usable: str | None) -> bytes:
        statements = self._declarations(outputs)
        for step in (*self.steps, *outputs):
            statements += _assignment(step)
        if is_usable:
            output_names = ", ".join(step.name for step in outputs)
            statements.append(f"if not ({is_usable}) then call missing({output_names});")
        statements.append(f"drop {_name_list([step.name for step in self.steps])};")
        body = "".join(f"  {statement}\n" for statement in statements)
        return f"options validvarname=any validmemname=extend dkricond=error;\n\ndata scored;\n{body}run;\n".encode()

    def _declarations(self, outputs: Sequence[CodeStep]) -> list[str]:
        """Return the statements that read the data set and declare the new variables."""
        # The first mention fixes a variable's length, so an older grade of the data set must not come first.
        statements = [f"length {step.name} {'$ 200' if step.is_text else '8'};" for step in outputs]
        statements.append(f"set {self.table};")
        inputs = [self.identifier(column) for column in self.missing_words]
        if inputs:
            # SAS would take a variable that is not there as missing. Naming it in keep= makes that an error.
            statements.append(f"if 0 then set {self.table}(keep={_name_list(inputs)});")
        statements.append(f"format {' '.join(step.name for step in outputs)};")
        return statements + [f"length {step.name} $ 1000;" for step in self.steps if step.is_text]


def _assignment(step: CodeStep) -> list[str]:
    """Return the statements of one step. Each after the first continues with `else`."""
    branches = [f"if {condition} then {step.name} = {value};" for condition, value in step.cases]
    first, *others = [*branches, f"{step.name} = {step.otherwise};"]
    return [first, *(f"else {branch}" for branch in others)]


def _name_list(names: Sequence[str]) -> str:
    """Return names with a few on each line. A name may hold spaces, and is never broken."""
    return "\n    ".join(" ".join(line) for line in in_batches(names, _NAMES_IN_A_LINE))
