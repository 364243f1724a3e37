"""One SELECT that adds the prediction to a table."""

import re
from collections.abc import Mapping, Sequence, Set

from baselcli.errors import InputError, quoted
from baselcli.exporting.languages.language import CodeStep, Language, MissingWords, in_batches
from baselcli.exporting.languages.sql_dialects import DIALECTS, DialectName

_FUNCTIONS = {
    "exp": "EXP({})",
    "ln": "LN({})",
    "round": "ROUND({})",
    "max": "GREATEST({})",
    "lower": "LOWER({})",
    "replace": "REPLACE({}, {}, {})",
}
MAX_LIST_ITEMS = 1000
"""Oracle's limit on the items of an IN."""
_INFINITE = 1e125
"""A number of this size is taken as infinite, and its row gets no prediction."""
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


class Sql(Language):
    """Writes the steps in stages, because a select list cannot use the names that it defines itself."""

    missing_number = "NULL"
    no_text = "NULL"

    def __init__(
        self, missing_words: MissingWords, dialect: DialectName, table: str, keep: Sequence[str] | None
    ) -> None:
        super().__init__(missing_words)
        self.dialect_name = dialect
        self.dialect = DIALECTS[dialect]
        self.name = f"{self.dialect.title} SQL"
        self.was_run = self.dialect.was_run
        self.functions = _FUNCTIONS | dict(self.dialect.functions)
        self.lowers_only_ascii = self.dialect.lowers_only_ascii
        self.step_prefix = self.dialect.step_prefix
        self.table = self.dialect.table.format(".".join(map(self.identifier, table.split("."))))
        self.keep = keep
        self._user_texts: set[str] = set()
        """The user's names and texts, as they stand in the query."""

    def identifier(self, name: str) -> str:
        """Return a user's name in quotes, and refuse one that the database cannot have."""
        identifier = self.dialect.name(name) if name and "\0" not in name else None
        if identifier is None:
            raise InputError(f"{quoted(name)} cannot be a name in {self.dialect.title}. Rename it.")
        return identifier

    def _column(self, name: str) -> str:
        identifier = self.identifier(name)
        self._user_texts.add(identifier)
        return f"t.{identifier}"

    def text(self, value: str) -> str:
        if "\0" in value or (self.dialect_name == "sqlserver" and re.search(r"\\[\r\n]", value)):
            raise InputError(f"The level {quoted(value)} cannot be written in {self.name}.")
        literal = self.dialect.text(value)
        self._user_texts.add(literal)
        return literal

    def number(self, value: float) -> str:
        """Return a literal with an exponent, which makes it a double and not a decimal."""
        with_exponent = repr(value) if "e" in repr(value) else f"{value!r}e0"
        literal = self.dialect.number.format(with_exponent)
        return f"({literal})" if literal.startswith("-") else literal

    def every(self, conditions: Sequence[str]) -> str:
        return "\n    AND ".join(f"({condition})" for condition in conditions)

    def opposite(self, condition: str) -> str:
        return f"NOT ({condition})"

    def largest(self, values: Sequence[str]) -> str:
        if self.dialect_name == "sqlserver":  # Its template takes the values as the rows of a table.
            values = [f"({value})" for value in values]
        return super().largest(values)

    def is_missing(self, name: str) -> str:
        return f"{name} IS NULL"

    def among(self, value: str, texts: Sequence[str]) -> str:
        return " OR ".join(f"{value} IN ({self.text_list(batch)})" for batch in in_batches(texts, MAX_LIST_ITEMS))

    def spellings(self, level: str, levels: Set[str]) -> list[str]:
        if not self.dialect.has_booleans and levels <= {"true", "false"}:
            return [level, "1" if level == "true" else "0"]
        return super().spellings(level, levels)

    def _trimmed(self, column: str) -> str:
        return self.let(self.dialect.trimmed.format(self._column(column)), is_text=True)

    def number_input(self, column: str) -> tuple[str, str | None]:
        # A code that is a number is matched as one later: a database may round a number that it writes as text.
        words = [word for word in self.missing_words[column] if not _PLAIN_NUMBER.fullmatch(word)]
        text = self._trimmed(column)
        is_absent = f"{text} IS NULL OR {self.among(text, [*words, *self.dialect.more_missing_words])}"
        cell = self._column(column)
        value = self.let(self.dialect.as_number.format(column=cell, absent=is_absent), label=column)
        is_finite = f"{value} IS NULL OR ABS({value}) < {self.number(_INFINITE)}"
        if self.dialect.readable is None:
            return value, is_finite
        was_read = self.dialect.readable.format(value=value, column=cell, absent=is_absent)
        return value, self.every([is_finite, was_read])

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        text = self._trimmed(column)
        cases = [(self.among(text, self.missing_words[column]), "NULL")]
        return self.let(self.lowered(text, levels), cases, column, is_text=True)

    def render(self, outputs: Sequence[CodeStep], is_usable: str | None) -> bytes:
        added = {step.name: self._expression(step) for step in outputs}
        if is_usable:
            added = {name: f"CASE WHEN {is_usable} THEN {value} END" for name, value in added.items()}
        for column in self.keep or ():
            if column.lower() in added:
                raise InputError(f"--keep names {quoted(column)}, which the query adds itself.")
        kept = ", ".join(map(self._column, self.keep)) if self.keep else None
        if self.dialect.join:
            query = self._with_lateral_joins(self.dialect.join, added, kept)
        elif self.dialect.without:
            query = self._with_chained_stages(added, kept)
        else:
            query = self._with_subqueries(added, kept)
        return query.encode()

    def _expression(self, step: CodeStep) -> str:
        expression = step.otherwise
        if step.cases:
            branches = [f"WHEN {condition} THEN {value}" for condition, value in step.cases]
            separator = "\n      " if len(branches) > 2 else " "
            expression = separator.join(["CASE", *branches, f"ELSE {step.otherwise} END"])
        return expression if step.is_text else self.dialect.typed.format(expression)

    def _stages(self) -> list[str]:
        """Return the steps as select lists, each of which uses only the names of earlier lists."""
        # A user's text may look like the name of a step, so it is matched first and passed over.
        lookalikes = sorted((text for text in self._user_texts if self.step_prefix in text), key=len, reverse=True)
        step_names = re.compile("|".join([*map(re.escape, lookalikes), rf"\b({self.step_prefix}[0-9]\w*)"]))
        stage_of_step: dict[str, int] = {}
        stages: dict[int, list[str]] = {}
        for step in self.steps:
            expression = self._expression(step)
            stages_read = [stage_of_step[name] for name in step_names.findall(expression) if name]
            stage = max(stages_read, default=0) + 1
            stage_of_step[step.name] = stage
            stages.setdefault(stage, []).append(f"{expression} AS {step.name}")
        return [",\n    ".join(stages[stage]) for stage in sorted(stages)]

    def _with_lateral_joins(self, join: str, added: Mapping[str, str], kept: str | None) -> str:
        """Return a query that joins each stage to the table's rows."""
        if kept is None and self.dialect_name == "duckdb":
            kept = f"t.* NOT SIMILAR TO '(?i)({'|'.join(added)})'"  # This leaves out scores that the table has already.
        joins = "".join(
            join.format(stage=stage, alias=f"stage{number}") for number, stage in enumerate(self._stages(), 1)
        )
        return f"SELECT {kept or 't.*'},\n  {_select_list(added)}\nFROM {self.table}{joins}\n"

    def _with_chained_stages(self, added: Mapping[str, str], kept: str | None) -> str:
        """Return a query in which each stage selects from the one before."""
        source = self.table
        stages = []
        for number, stage in enumerate(self._stages(), 1):
            stages.append(f"_stage{number} AS (SELECT t.*,\n    {stage}\n  FROM {source})")
            source = f"_stage{number} AS t"
        if kept is None:
            step_names = ",\n    ".join(step.name for step in self.steps)
            kept = f"t.* {self.dialect.without} (\n    {step_names})"
        return "WITH " + ",\n  ".join(stages) + f"\nSELECT {kept},\n  {_select_list(added)}\nFROM {source}\n"

    def _with_subqueries(self, added: Mapping[str, str], kept: str | None) -> str:
        """Return a query for SQLite, which has no lateral join, with a subquery for each added column."""
        first, *later = self._stages()
        # An OFFSET keeps SQLite from pasting each stage into the next.
        stages = [f"_s0 AS (SELECT \n    {first} LIMIT 1 OFFSET 0)"]
        for number, stage in enumerate(later, 1):
            stages.append(f"_s{number} AS (SELECT *, \n    {stage} FROM _s{number - 1} LIMIT 1 OFFSET 0)")
        working = "WITH " + ",\n  ".join(stages)
        subqueries = {name: f"({working}\n  SELECT {value} FROM _s{len(later)})" for name, value in added.items()}
        new_columns = _select_list(subqueries)
        # Of two columns with one name, SQLite renames the later, so the new ones come before `t.*`.
        columns = f"{kept},\n  {new_columns}" if kept else f"{new_columns},\n  t.*"
        return f"SELECT {columns}\nFROM {self.table}\n"


def _select_list(values: Mapping[str, str]) -> str:
    return ",\n  ".join(f"{value} AS {name}" for name, value in values.items())
