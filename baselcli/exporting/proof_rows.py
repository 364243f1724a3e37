"""Rows that try each of a model's rules, with what `score` gives them, for a bank to prove its deployment."""

import math
from functools import partial
from typing import Any

import pyarrow as pa

from baselcli.errors import InputError
from baselcli.exporting.translation import missing_numbers
from baselcli.model import (
    BandTerm,
    Factor,
    LevelTerm,
    Model,
    Rows,
    adverse_reasons,
    bound,
    exact,
    missing_codes,
    points,
    predicted_columns,
)
from baselcli.tables import Chunk, Runtime, open_table

DESCRIPTION, EXPECTED = "test_case", "expected_"
_MIXED_ROWS = 20
_LIMIT = 5000.0
Trials = dict[Any, str]
"""A column's values to try, each with the reason for it. The first is its usual one."""


def _readers(model: Model, column: str) -> list[Factor | BandTerm | LevelTerm]:
    return [part for term in model.all_terms for part in (term, term.times) if part and part.column == column]


def _just_below(number: float) -> float:
    return float(f"{number - 1e-6 * (abs(number) or 1):.10g}")


def _usual_number(model: Model, column: str) -> float:
    for part in _readers(model, column):
        if isinstance(part, BandTerm) and part.edges:
            return part.edges[len(part.edges) // 2]
        if isinstance(part, Factor) and part.missing is not None:
            return float(f"{part.missing:.5g}")
    return float(f"{sum((model.ranges or {}).get(column, (1, 1))) / 2:.5g}")


def _number_trials(model: Model, column: str) -> Trials:
    trials: Trials = {_usual_number(model, column): "usual", None: "missing"}
    trials |= dict.fromkeys(missing_numbers(model, column), "a code for missing")
    for part in _readers(model, column):
        if isinstance(part, BandTerm):
            for edge in part.edges:
                trials |= {_just_below(edge): "just below an edge", edge: "on an edge"}
        if isinstance(part, Factor):
            if part.floor is not None:
                trials[part.floor - 1] = "below the floor"
            if part.cap is not None:
                trials[part.cap + 1] = "above the cap"
            if part.transform in ("log", "log1p"):
                trials[0.0 if part.transform == "log" else -1.0] = "without a logarithm"
        trials |= dict.fromkeys(getattr(part, "special", ()), "a special code")
    for end in (model.ranges or {}).get(column, ()):
        trials.setdefault(end, "an end of the development range")
    return trials


def _level_trials(model: Model, column: str) -> Trials:
    levels = [level for part in _readers(model, column) if isinstance(part, LevelTerm) for level in part.levels]
    trials: Trials = dict.fromkeys(levels, "a level")
    for level in (level for level in levels if level == levels[0] or not level.isascii()):
        trials.setdefault(f" {level.upper()} ", "in capitals, between spaces")
    trials |= dict.fromkeys(missing_codes(model, column), "a code for missing")
    return trials | {None: "missing", "never seen": "an unseen level"}


def _line_trials(model: Model) -> dict[str, Trials]:
    """A drawn amount at each utilisation at which an EAD model changes its rule."""
    drawn: Trials = {2000.0: "usual", None: "missing", -100.0: "in credit", 0.0: "nothing drawn"}
    if 0 < model.switch_point < 1:
        switch = model.switch_point * _LIMIT
        drawn |= {_just_below(switch): "just below the switch", switch: "at the switch"}
    drawn |= {_LIMIT: "at the limit", 1.2 * _LIMIT: "over the limit"}
    return {model.line.drawn: drawn, model.line.limit: {_LIMIT: "usual", None: "missing", 0.0: "no limit"}}


def _trials(model: Model) -> dict[str, Trials]:
    trials = {
        column: _number_trials(model, column) if column in model.needs.numbers else _level_trials(model, column)
        for column in model.columns
    }
    if model.kind == "ead":
        for column, own in _line_trials(model).items():
            trials[column] = own | {value: why for value, why in trials[column].items() if why != "usual"}
    return trials


def usual_values(model: Model) -> dict[str, Any]:
    """A plausible value for each input."""
    return {column: next(iter(own)) for column, own in _trials(model).items()}


def _inputs(model: Model) -> pa.Table:
    """The usual row; then one column at a time is varied; then all together, to reach other grades and reasons."""
    trials, usual = _trials(model), usual_values(model)
    rows = [{DESCRIPTION: "usual values"} | usual]
    for column, own in trials.items():
        for value, why in own.items():
            shown = f" {exact(value)}" if isinstance(value, float) else ""
            rows.append({DESCRIPTION: f"{column}{shown}: {why}"} | usual | {column: value})
    given = {column: [value for value in own if value is not None] for column, own in trials.items()}
    for number in range(_MIXED_ROWS if len(given) > 1 else 0):
        # Multiples of irrational numbers spread evenly, and unlike each other.
        mixed = {
            column: values[int(len(values) * ((number + 1) * math.sqrt(place + 2.1) % 1))]
            for place, (column, values) in enumerate(given.items())
        }
        rows.append({DESCRIPTION: f"mixed {number + 1}"} | mixed)
    return pa.Table.from_pylist([row for row in rows if not row[DESCRIPTION].endswith(": usual")])


def _scores(model: Model, with_points: bool, reasons: int, chunk: Chunk) -> list[dict[str, Any]]:
    """Row by row, since `score` refuses some. Those have no values."""
    scores: list[dict[str, Any]] = []
    for place in range(len(chunk)):
        rows = Rows(chunk.slice(place, 1))
        try:
            found = predicted_columns(model, rows)
            if with_points:
                found["points"] = points(model, rows)
            if reasons:
                found |= adverse_reasons(model, rows, reasons)
        except InputError:
            found = {}
        scores.append({name: values.tolist()[0] for name, values in found.items()})
    return scores


def proof_rows(model: Model, with_points: bool, reasons: int) -> pa.Table:
    """The expected values have names of their own, so that the export can be run on this very table."""
    if DESCRIPTION in model.columns:
        raise InputError(f"--test-rows needs the name {DESCRIPTION} for a column of its own. Rename the model's.")
    inputs = _inputs(model)
    with Runtime() as runtime:  # Its notes would be about these rows, and not the user's.
        table = open_table(inputs, runtime)
        task = partial(_scores, bound(model, table), with_points, reasons)
        scores = [row for part in table.map(task, model.needs) for row in part]
    for name in dict.fromkeys(name for row in scores for name in row):
        values = pa.array([row.get(name) for row in scores])
        inputs = inputs.append_column(EXPECTED + name, values.cast(pa.string()) if values.type == pa.null() else values)
    return inputs
