"""Rows that try each of a model's rules, with what `score` gives them, for a bank to prove its deployment."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pyarrow as pa

from baselcli.errors import InputError
from baselcli.exporting.translation.terms import missing_numbers
from baselcli.model import (
    AnyTerm,
    AuditedRows,
    BandTerm,
    BestEstimate,
    EadModel,
    LevelTerm,
    Model,
    NumericInput,
    PdModel,
    best_estimate_columns,
    bind_to_table,
    exact_text,
    missing_codes,
    scorecard_columns,
    term_inputs,
)
from baselcli.tables import Chunk, Runtime, open_table

DESCRIPTION = "test_case"
EXPECTED = "expected_"
_MIXED_ROWS = 20
_CREDIT_LIMIT = 5000.0
_TYPICAL = "usual"

Trials = dict[Any, str]
"""The values of a column to try, each with the reason for it. The first is the column's typical value."""


def proof_rows(model: Model, with_points: bool, reasons: int) -> pa.Table:
    """Return the test rows. The expected values have names of their own, so the export can run on this very table."""
    if DESCRIPTION in model.columns:
        raise InputError(f"--test-rows needs the name {DESCRIPTION} for a column of its own. Rename the model's.")
    rows = _input_rows(model)
    with Runtime() as runtime:  # The notices of this run would be about these rows, and not about the user's.
        table = open_table(rows, runtime)
        task = partial(_score_row_by_row, bind_to_table(model, table), with_points, reasons)
        scores = [score for chunk_scores in table.map(task, model.needs) for score in chunk_scores]
    for name in dict.fromkeys(name for score in scores for name in score):
        values = pa.array([score.get(name) for score in scores])
        if values.type == pa.null():
            values = values.cast(pa.string())
        rows = rows.append_column(EXPECTED + name, values)
    return rows


def typical_values(model: Model) -> dict[str, Any]:
    """Return a plausible value for each input."""
    return {column: next(iter(trials)) for column, trials in _trials_by_column(model).items()}


def _score_row_by_row(model: Model, with_points: bool, reasons: int, chunk: Chunk) -> list[dict[str, Any]]:
    """Score each row alone, since `score` refuses some of them. Those get no values."""
    best_estimate = BestEstimate.of(model)
    scores: list[dict[str, Any]] = []
    for place in range(len(chunk)):
        row = AuditedRows(chunk.slice(place, 1))
        try:
            columns = model.predicted_columns(row)
            if isinstance(model, PdModel):
                columns |= scorecard_columns(model, row, with_points, reasons)
            columns |= best_estimate_columns([best_estimate], row)
        except InputError:
            columns = {}
        scores.append({name: values.tolist()[0] for name, values in columns.items()})
    return scores


def _input_rows(model: Model) -> pa.Table:
    """Return the typical row, then rows that vary one column at a time, and then rows that vary all together."""
    trials_by_column = _trials_by_column(model)
    typical = typical_values(model)
    rows = [{DESCRIPTION: "usual values"} | typical]
    for column, trials in trials_by_column.items():
        for value, reason in trials.items():
            if reason != _TYPICAL:
                subject = f"{column} {exact_text(value)}" if isinstance(value, float) else column
                rows.append({DESCRIPTION: f"{subject}: {reason}"} | typical | {column: value})
    if len(trials_by_column) > 1:
        rows += _mixed_rows(trials_by_column)
    return pa.Table.from_pylist(rows)


def _mixed_rows(trials_by_column: Mapping[str, Trials]) -> Iterator[dict[str, Any]]:
    """Yield rows that combine the columns' values, so as to reach other grades and reason codes."""
    for number in range(1, _MIXED_ROWS + 1):
        row: dict[str, Any] = {DESCRIPTION: f"mixed {number}"}
        for place, (column, trials) in enumerate(trials_by_column.items()):
            values = [value for value in trials if value is not None]
            # The multiples of irrational numbers spread evenly, and unlike each other.
            fraction = number * math.sqrt(place + 2.1) % 1
            row[column] = values[int(len(values) * fraction)]
        yield row


def _trials_by_column(model: Model) -> dict[str, Trials]:
    trials = {
        column: _number_trials(model, column) if column in model.needs.numbers else _level_trials(model, column)
        for column in model.columns
    }
    if isinstance(model, EadModel):
        for column, line_trials in _credit_line_trials(model).items():
            of_terms = {value: reason for value, reason in trials[column].items() if reason != _TYPICAL}
            trials[column] = line_trials | of_terms
    return trials


def _readers(model: Model, column: str) -> list[AnyTerm | NumericInput]:
    """Return the parts of the model that read a column."""
    return [reader for reader in term_inputs(model.all_terms) if reader.column == column]


def _just_below(number: float) -> float:
    return float(f"{number - 1e-6 * (abs(number) or 1):.10g}")


def _typical_number(model: Model, column: str) -> float:
    """Return the middle edge of a column's bands, or its value for missing, or else the middle of its range."""
    for reader in _readers(model, column):
        if isinstance(reader, BandTerm) and reader.edges:
            return reader.edges[len(reader.edges) // 2]
        if isinstance(reader, NumericInput) and reader.missing is not None:
            return float(f"{reader.missing:.5g}")
    low, high = (model.ranges or {}).get(column, (1, 1))
    return float(f"{(low + high) / 2:.5g}")


def _number_trials(model: Model, column: str) -> Trials:
    trials: Trials = {_typical_number(model, column): _TYPICAL, None: "missing"}
    trials |= dict.fromkeys(missing_numbers(model, column), "a code for missing")
    for reader in _readers(model, column):
        if isinstance(reader, BandTerm):
            trials |= _band_trials(reader)
        elif isinstance(reader, NumericInput):
            trials |= _numeric_input_trials(reader)
    for end in (model.ranges or {}).get(column, ()):
        trials.setdefault(end, "an end of the development range")
    return trials


def _band_trials(term: BandTerm) -> Trials:
    trials: Trials = {}
    for edge in term.edges:
        trials |= {_just_below(edge): "just below an edge", edge: "on an edge"}
    return trials | dict.fromkeys(term.special, "a special code")


def _numeric_input_trials(reader: NumericInput) -> Trials:
    trials: Trials = {}
    if reader.floor is not None:
        trials[reader.floor - 1] = "below the floor"
    if reader.cap is not None:
        trials[reader.cap + 1] = "above the cap"
    if reader.transform in ("log", "log1p"):
        trials[0.0 if reader.transform == "log" else -1.0] = "without a logarithm"
    return trials | dict.fromkeys(reader.special, "a special code")


def _level_trials(model: Model, column: str) -> Trials:
    levels = [level for reader in _readers(model, column) if isinstance(reader, LevelTerm) for level in reader.levels]
    trials: Trials = dict.fromkeys(levels, "a level")
    for level in levels:
        if level == levels[0] or not level.isascii():
            trials.setdefault(f" {level.upper()} ", "in capitals, between spaces")
    trials |= dict.fromkeys(missing_codes(model, column), "a code for missing")
    return trials | {None: "missing", "never seen": "an unseen level"}


def _credit_line_trials(model: EadModel) -> dict[str, Trials]:
    """Return limits to try, and a drawn amount at each utilisation at which the model changes its rule."""
    drawn: Trials = {2000.0: _TYPICAL, None: "missing", -100.0: "in credit", 0.0: "nothing drawn"}
    if 0 < model.switch_point < 1:
        at_switch = model.switch_point * _CREDIT_LIMIT
        drawn |= {_just_below(at_switch): "just below the switch", at_switch: "at the switch"}
    drawn |= {_CREDIT_LIMIT: "at the limit", 1.2 * _CREDIT_LIMIT: "over the limit"}
    return {model.drawn: drawn, model.limit: {_CREDIT_LIMIT: _TYPICAL, None: "missing", 0.0: "no limit"}}
