"""A SAS DATA step, like Morrison's Figure 2."""

import re
from collections.abc import Iterable, Sequence

from baselcli.errors import InputError, quoted
from baselcli.exporting.languages.language import Language, MissingWords, Step

_MOST_NAME_BYTES = 32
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
    name, undefined, missing_number, no_text = "SAS", ".", ".", "' '"
    functions = _FUNCTIONS

    def __init__(self, missing_words: MissingWords, table: str) -> None:
        super().__init__(missing_words)
        self.table = ".".join(map(self.identifier, table.split(".")))

    def identifier(self, name: str) -> str:
        if (
            not name.isprintable()
            or not 0 < len(name.encode()) <= _MOST_NAME_BYTES
            or re.fullmatch(r"(?i)_b[0-9].*", name)
        ):
            raise InputError(
                f"{quoted(name)} cannot be a SAS name, which has up to {_MOST_NAME_BYTES} printable bytes. Rename it."
            )
        return name if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) else self.text(name) + "n"

    def text(self, value: str) -> str:
        """The macro processor leaves single quotes alone."""
        return "'" + value.replace("'", "''") + "'" if value.isprintable() else f"'{value.encode().hex()}'x"

    def is_missing(self, name: str) -> str:
        return f"missing({name})"

    def among(self, key: str, texts: Sequence[str]) -> str:
        return (
            f"{key} in ("
            + ",\n      ".join(", ".join(map(self.text, texts[at : at + 15])) for at in range(0, len(texts), 15))
            + ")"
        )

    def number_input(self, column: str) -> tuple[str, str | None]:
        # A character variable is converted; text in it would turn into a missing value, so that is checked for.
        name = self.identifier(column)
        absent = (
            f"missing({name}) or {self.among(f'cats({name})', [word for word in self.missing_words[column] if word])}"
        )
        value = self.let(f"{name} * 1", [(absent, ".")], column)
        return value, f"not missing({value}) or {absent}"

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        text = f"cats({self.identifier(column)})"
        return self.let(
            self.lowered(text, levels),
            [(self.among(text, [word for word in self.missing_words[column] if word]), "' '")],
            is_text=True,
        )

    def _statements(self, step: Step) -> list[str]:
        tests = [
            f"{'else if' if at else 'if'} {condition} then {step.name} = {value};"
            for at, (condition, value) in enumerate(step.cases)
        ]
        last = f"{step.name} = {step.otherwise};"
        return [*tests, f"else {last}"] if tests else [last]

    def render(self, outputs: Sequence[Step], valid: str | None) -> bytes:
        steps, names = [*self.steps, *outputs], [step.name for step in outputs]
        # The first mention fixes a variable's length, so an older grade of the data set must not come first.
        lines = [f"length {step.name} {'$ 200' if step.is_text else '8'};" for step in outputs]
        lines.append(f"set {self.table};")
        if self.missing_words:
            # SAS would take a variable that is not there as missing. Naming it in keep= makes that an error.
            lines.append(f"if 0 then set {self.table}(keep={_wrapped(map(self.identifier, self.missing_words))});")
        lines.append(f"format {' '.join(names)};")
        lines += [f"length {step.name} $ 1000;" for step in self.steps if step.is_text]
        lines += [line for step in steps for line in self._statements(step)]
        if valid:
            lines.append(f"if not ({valid}) then call missing({', '.join(names)});")
        lines.append(f"drop {_wrapped(step.name for step in self.steps)};")
        body = "".join(f"  {line}\n" for line in lines)
        return f"options validvarname=any validmemname=extend dkricond=error;\n\ndata scored;\n{body}run;\n".encode()


def _wrapped(names: Iterable[str]) -> str:
    """Three to a line. A name may hold spaces, and is never broken."""
    listed = list(names)
    return "\n    ".join(" ".join(listed[at : at + 3]) for at in range(0, len(listed), 3))
