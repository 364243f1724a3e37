"""Predictions beside outcomes: what every validation starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, Self

from pydantic import model_validator

from baselcli.book import repeated_accounts
from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats
from baselcli.model import Model, ModelSource, Rows, bound, model_types, open_model, predicted_columns
from baselcli.sample import RealisedLoss, Sample, SampleRows, SampleSpec, names_a_recovery, unit_doubt
from baselcli.specs import Text, option
from baselcli.tables import Needs, Segments, Table
from baselcli.validate.pipeline.periods import PeriodSpec, periods_of

PREDICTED, SEGMENT, PERIOD = "predicted", "segment", "period"


class ValidationSpec(PeriodSpec, SampleSpec):
    model: ModelSource = option(None, "The model to test.", "MODEL")
    score: Text | None = option(None, "Or the column of its predictions. Default: the one that `score` adds.", "COL")
    by: Text | None = option(None, "Also test each segment in this column.", "COL")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.score and self.model is not None:
            raise ValueError("Give --score or --model, not both")
        return self


class Column(Protocol):
    """A number for each row."""

    @property
    def needs(self) -> Needs: ...

    def values(self, rows: Rows) -> Floats: ...


@dataclass(frozen=True)
class Predicted:
    """One of the columns that `score` would add."""

    model: Model
    output: str

    @property
    def needs(self) -> Needs:
        return self.model.needs

    def values(self, rows: Rows) -> Floats:
        return predicted_columns(self.model, rows)[self.output]


@dataclass(frozen=True)
class Stored:
    """A column of predictions, in which `whole` is 100%."""

    column: str
    whole: float = 1.0
    is_pd: bool = False
    is_recovery: bool = False

    @property
    def needs(self) -> Needs:
        return Needs([self.column])

    def values(self, rows: Rows) -> Floats:
        values = rows.numbers(self.column)
        if self.is_pd:
            advice = "For points or another score, pass --higher-is safer or --higher-is riskier."
            rows.chunk.refuse((values < 0) | (values > 1), self.column, f"but a PD lies from 0 to 1. {advice}")
            return values
        return 1 - values / self.whole if self.is_recovery else values / self.whole


@dataclass(frozen=True)
class Amount:
    column: str

    @property
    def needs(self) -> Needs:
        return Needs([self.column])

    def values(self, rows: Rows) -> Floats:
        return rows.chunk.weights(self.column)


@dataclass(frozen=True)
class Group:
    """Each row's place among the segments."""

    segments: Segments

    @property
    def needs(self) -> Needs:
        return self.segments.needs

    def values(self, rows: Rows) -> Floats:
        return self.segments.codes(rows.chunk).astype(float)


def groupings(table: Table, spec: ValidationSpec) -> dict[str, Segments]:
    """The segments and the periods that are asked for, under SEGMENT and PERIOD."""
    found = {SEGMENT: Segments.of(table, spec.by), PERIOD: periods_of(table, spec)}
    return {key: groups for key, groups in found.items() if groups.column}


def group_name(key: str, groups: Segments, name: str) -> str:
    """As in a sentence."""
    return name if key == PERIOD else f"{groups.column} {name}"


def opened_models(table: Table, sources: Sequence[ModelSource], kind: str | None) -> list[Model]:
    """Those that are given, all of one kind, and bound to the table."""
    models: list[Model] = []
    for source in sources:
        if source is not None:
            models.append(
                bound(open_model(source, table.runtime, *model_types(models[0].kind if models else kind)), table)
            )
    return models


def stored_prediction(table: Table, kind: str, score: str | None) -> Stored:
    if score is None and table.find(f"predicted_{kind}") is None:
        raise InputError(
            f'{table.name} has no column "predicted_{kind}". Name the prediction with --score COL, or pass --model.'
        )
    return Stored(table.column(score or f"predicted_{kind}", "--score"), is_pd=kind == "pd")


def prediction_of(table: Table, sample: Sample, source: Model | str | None) -> Predicted | Stored:
    """From a model, from the column named, or from the one that `score` adds."""
    if isinstance(source, Model):
        return Predicted(source, source.output)
    if isinstance(sample.outcome, RealisedLoss):
        return _in_targets_terms(table, sample.outcome, stored_prediction(table, "lgd", source))
    return stored_prediction(table, "pd", source)


def _in_targets_terms(table: Table, outcome: RealisedLoss, stored: Stored) -> Stored:
    """A column of predictions is in the target's unit, unless it is plainly in fractions, as `score` writes them."""
    column = stored.column
    in_percent = outcome.whole == 100 and not unit_doubt(table, column, "percent")
    if outcome.whole == 1 and unit_doubt(table, column, None) and not unit_doubt(table, outcome.column, None):
        raise InputError(
            f"{table.name}: {quoted(column)} looks like percentages, but {quoted(outcome.column)} like "
            "fractions. Put them in one unit."
        )
    if outcome.whole == 100 and not in_percent:
        table.runtime.note(f"{column} has no value above 1, so it is read as fractions.")
    is_recovery = names_a_recovery(column) or (outcome.is_recovery and "lgd" not in column.lower())
    if is_recovery:
        table.runtime.note(f"{column} is read as a predicted recovery rate.")
    return replace(stored, whole=100 if in_percent else 1, is_recovery=is_recovery)


def _values(columns: Mapping[str, Column], rows: Rows) -> dict[str, Floats]:
    return {name: column.values(rows) for name, column in columns.items()}


def scored_rows(table: Table, sample: Sample, columns: Mapping[str, Column]) -> SampleRows:
    """The rows that have an outcome and every prediction. LGDs are fractions."""
    needs = sum((column.needs for column in columns.values()), Needs())
    rows = SampleRows.of(table, sample, partial(_values, columns), needs, width=len(columns))
    if not rows.table.estimated_rows:
        raise InputError(f"{table.name} has no rows with both an outcome and a prediction.")
    return rows


def warn_of_repeated_accounts(table: Table, sample: Sample, spec: SampleSpec) -> None:
    if not (sample.cluster or spec.cluster) and (column := repeated_accounts(table)):
        table.runtime.warn(
            f"Values of {column} repeat, and rows of one account depend on each other. Pass --cluster {column}, or "
            "the tests are too sure; --cluster none accepts that."
        )
