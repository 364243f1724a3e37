"""One SELECT that adds the prediction to a table."""

import re
from collections.abc import Sequence, Set

from baselcli.errors import InputError, quoted
from baselcli.exporting.languages.language import Language, MissingWords, Step
from baselcli.exporting.languages.sql_dialects import DIALECTS, DialectName

_FUNCTIONS = {
    "exp": "EXP({})",
    "ln": "LN({})",
    "round": "ROUND({})",
    "max": "GREATEST({})",
    "lower": "LOWER({})",
    "replace": "REPLACE({}, {}, {})",
}
_LONGEST_LIST = 1000
"""Oracle's limit on the items of an IN."""
_INFINITE = 1e125
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


class Sql(Language):
    undefined = missing_number = no_text = "NULL"

    def __init__(
        self, missing_words: MissingWords, dialect: DialectName, table: str, keep: Sequence[str] | None
    ) -> None:
        super().__init__(missing_words)
        self.key, self.dialect = dialect, DIALECTS[dialect]
        self.name, self.functions = f"{self.dialect.title} SQL", _FUNCTIONS | dict(self.dialect.functions)
        self.lowers_only_ascii, self.step_prefix = self.dialect.lowers_only_ascii, self.dialect.step_prefix
        self.table = self.dialect.table.format(".".join(map(self.identifier, table.split("."))))
        self.keep = keep
        self._written: set[str] = set()
        """The user's names and texts as they stand in the query."""

    def identifier(self, name: str) -> str:
        if not name or "\0" in name or (written := self.dialect.name(name)) is None:
            raise InputError(f"{quoted(name)} cannot be a name in {self.dialect.title}. Rename it.")
        return written

    def _column(self, name: str) -> str:
        self._written.add(written := self.identifier(name))
        return f"t.{written}"

    def text(self, value: str) -> str:
        if "\0" in value or (self.key == "sqlserver" and re.search(r"\\[\r\n]", value)):
            raise InputError(f"The level {quoted(value)} cannot be written in {self.name}.")
        self._written.add(written := self.dialect.text(value))
        return written

    def number(self, value: float) -> str:
        """With an exponent, a literal is a double and not a decimal."""
        literal = self.dialect.number.format(repr(value) if "e" in repr(value) else f"{value!r}e0")
        return f"({literal})" if literal.startswith("-") else literal

    def every(self, conditions: Sequence[str]) -> str:
        return "\n    AND ".join(f"({condition})" for condition in conditions)

    def opposite(self, condition: str) -> str:
        return f"NOT ({condition})"

    def largest(self, values: Sequence[str]) -> str:
        return super().largest([f"({value})" for value in values] if self.key == "sqlserver" else values)

    def is_missing(self, name: str) -> str:
        return f"{name} IS NULL"

    def among(self, key: str, texts: Sequence[str]) -> str:
        parts = (texts[start : start + _LONGEST_LIST] for start in range(0, len(texts), _LONGEST_LIST))
        return " OR ".join(f"{key} IN ({', '.join(map(self.text, part))})" for part in parts)

    def spellings(self, level: str, levels: Set[str]) -> list[str]:
        if not self.dialect.has_booleans and levels <= {"true", "false"}:
            return [level, str(int(level == "true"))]
        return super().spellings(level, levels)

    def _trimmed(self, column: str) -> str:
        return self.let(self.dialect.trimmed.format(self._column(column)), is_text=True)

    def number_input(self, column: str) -> tuple[str, str | None]:
        # A code that is a number is matched as one later: a database may round a number that it writes as text.
        words = [word for word in self.missing_words[column] if not _PLAIN_NUMBER.fullmatch(word)]
        text = self._trimmed(column)
        absent = f"{text} IS NULL OR {self.among(text, [*words, *self.dialect.more_missing_words])}"
        parts = {"column": self._column(column), "absent": absent}
        value = self.let(self.dialect.as_number.format(**parts), label=column)
        conditions = [f"{value} IS NULL OR ABS({value}) < {self.number(_INFINITE)}"]
        if self.dialect.readable:
            conditions.append(self.dialect.readable.format(value=value, **parts))
        return value, self.every(conditions) if len(conditions) > 1 else conditions[0]

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        text = self._trimmed(column)
        cases = [(self.among(text, self.missing_words[column]), "NULL")]
        return self.let(self.lowered(text, levels), cases, column, is_text=True)

    def _expression(self, step: Step) -> str:
        body = step.otherwise
        if cases := [f"WHEN {condition} THEN {value}" for condition, value in step.cases]:
            body = ("\n      " if len(cases) > 2 else " ").join(["CASE", *cases, f"ELSE {body} END"])
        return body if step.is_text else self.dialect.typed.format(body)

    def _stages(self) -> list[str]:
        """Select lists, each of which uses only the names of earlier ones."""
        # A user's text may look like the name of a step, so it is matched first and passed over.
        lookalikes = sorted((text for text in self._written if self.step_prefix in text), key=len, reverse=True)
        names = re.compile("|".join([*map(re.escape, lookalikes), rf"\b({self.step_prefix}[0-9]\w*)"]))
        depths: dict[str, int] = {}
        stages: dict[int, list[str]] = {}
        for step in self.steps:
            expression = self._expression(step)
            depths[step.name] = 1 + max((depths[name] for name in names.findall(expression) if name), default=0)
            stages.setdefault(depths[step.name], []).append(f"{expression} AS {step.name}")
        return [",\n    ".join(stages[depth]) for depth in sorted(stages)]

    def render(self, outputs: Sequence[Step], valid: str | None) -> bytes:
        values = {
            step.name: f"CASE WHEN {valid} THEN {self._expression(step)} END" if valid else self._expression(step)
            for step in outputs
        }
        if clashes := [name for name in self.keep or () if name.lower() in values]:
            raise InputError(f"--keep names {quoted(clashes[0])}, which the query adds itself.")
        kept = ", ".join(map(self._column, self.keep)) if self.keep else None
        if self.dialect.join:
            return self._joined(self.dialect.join, values, kept).encode()
        return (self._chained(values, kept) if self.dialect.without else self._in_subqueries(values, kept)).encode()

    def _joined(self, join: str, values: dict[str, str], kept: str | None) -> str:
        if kept is None:
            kept = f"t.* NOT SIMILAR TO '(?i)({'|'.join(values)})'" if self.key == "duckdb" else "t.*"
        joins = "".join(join.format(stage=stage, alias=f"stage{n}") for n, stage in enumerate(self._stages(), 1))
        return f"SELECT {kept},\n  {_select_list(values)}\nFROM {self.table}{joins}\n"

    def _chained(self, values: dict[str, str], kept: str | None) -> str:
        source, stages = self.table, []
        for n, stage in enumerate(self._stages(), 1):
            stages.append(f"_stage{n} AS (SELECT t.*,\n    {stage}\n  FROM {source})")
            source = f"_stage{n} AS t"
        steps = ",\n    ".join(step.name for step in self.steps)
        kept = kept or f"t.* {self.dialect.without} (\n    {steps})"
        return "WITH " + ",\n  ".join(stages) + f"\nSELECT {kept},\n  {_select_list(values)}\nFROM {source}\n"

    def _in_subqueries(self, values: dict[str, str], kept: str | None) -> str:
        """SQLite has no lateral join, and an OFFSET keeps it from pasting each stage into the next. Of two columns of
        one name it renames the later, so the new ones come first."""
        first, *later = self._stages()
        stages = [f"_s0 AS (SELECT \n    {first} LIMIT 1 OFFSET 0)"]
        for n, stage in enumerate(later, 1):
            stages.append(f"_s{n} AS (SELECT *, \n    {stage} FROM _s{n - 1} LIMIT 1 OFFSET 0)")
        working = "WITH " + ",\n  ".join(stages)
        added = _select_list({name: f"({working}\n  SELECT {v} FROM _s{len(later)})" for name, v in values.items()})
        columns = f"{kept},\n  {added}" if kept else f"{added},\n  t.*"
        return f"SELECT {columns}\nFROM {self.table}\n"


def _select_list(values: dict[str, str]) -> str:
    return ",\n  ".join(f"{value} AS {name}" for name, value in values.items())
