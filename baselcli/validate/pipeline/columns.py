"""The columns that a validation reads or computes for each row, above all the prediction."""

from dataclasses import dataclass, replace
from typing import Protocol

from baselcli.errors import InputError, quoted
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, Model
from baselcli.sample import RealisedLoss, Sample, names_a_recovery, unit_problem
from baselcli.tables import Needs, Segments, Table

PREDICTED = "predicted"
"""The name of the prediction among the scored rows."""
DOWNTURN = "downturn"
"""The name of the downturn estimate among the scored rows, if they have one."""


class ColumnSource(Protocol):
    """Something that gives a number for each row."""

    @property
    def needs(self) -> Needs: ...

    def values(self, rows: AuditedRows) -> Floats: ...


@dataclass(frozen=True)
class ModelPrediction:
    """A model's prediction, computed as `score` would compute the column called `output`."""

    model: Model
    output: str

    @classmethod
    def of(cls, model: Model) -> "ModelPrediction":
        """Take the model's main prediction: its PD, LGD or EAD."""
        return cls(model, model.output)

    @property
    def needs(self) -> Needs:
        return self.model.needs

    def values(self, rows: AuditedRows) -> Floats:
        return self.model.predicted_columns(rows)[self.output]


@dataclass(frozen=True)
class StoredPrediction:
    """A prediction that the table already holds in a column."""

    column: str
    divisor: float = 1.0
    """This is 100 for percentages, and −1 for a score in which a higher value is safer."""
    is_pd: bool = False
    may_be_points: bool = True
    """A column that is refused as a PD could be tested as a score instead."""
    is_recovery: bool = False
    """The column holds a recovery rate, which is 1 less the LGD."""

    @property
    def needs(self) -> Needs:
        return Needs([self.column])

    def values(self, rows: AuditedRows) -> Floats:
        values = rows.numbers(self.column)
        if self.is_pd:
            advice = "Write 2% as 0.02."
            if self.may_be_points:
                advice += " For points or another score, use `validate pd --higher-is safer`, or riskier."
            rows.chunk.refuse((values < 0) | (values > 1), self.column, f"but a PD lies from 0 to 1. {advice}")
            return values
        scaled = values / self.divisor
        return 1 - scaled if self.is_recovery else scaled


@dataclass(frozen=True)
class AmountColumn:
    """A column of amounts, which may be neither blank nor negative."""

    column: str

    @property
    def needs(self) -> Needs:
        return Needs([self.column])

    def values(self, rows: AuditedRows) -> Floats:
        return rows.chunk.weights(self.column)


@dataclass(frozen=True)
class SegmentCode:
    """The position of each row's segment in the list of segments."""

    segments: Segments

    @property
    def needs(self) -> Needs:
        return self.segments.needs

    def values(self, rows: AuditedRows) -> Floats:
        return self.segments.codes(rows.chunk).astype(float)


def prediction_of(table: Table, sample: Sample, source: Model | str | None) -> ColumnSource:
    """Return the PD or LGD of a model, or of the column that `source` names, or of the column that `score` adds."""
    if isinstance(source, Model):
        return ModelPrediction.of(source)
    if isinstance(sample.outcome, RealisedLoss):
        return _as_lgd_fractions(table, sample.outcome, stored_prediction(table, "lgd", source))
    return stored_prediction(table, "pd", source)


def stored_prediction(table: Table, kind: str, column: str | None) -> StoredPrediction:
    """Return the predictions in a column. The default is the column that `score` adds for this kind of model."""
    default_column = f"predicted_{kind}"
    if column is None and table.find(default_column) is None:
        raise InputError(
            f'{table.name} has no column "{default_column}". Name the prediction with --score COL, or pass --model.'
        )
    return StoredPrediction(table.column(column or default_column, "--score"), is_pd=kind == "pd")


def _as_lgd_fractions(table: Table, outcome: RealisedLoss, prediction: StoredPrediction) -> StoredPrediction:
    """Read a column of predictions as LGDs in fractions, though it may hold percentages or recovery rates."""
    column = prediction.column
    divisor = 100 if _is_in_percent(table, outcome, column) else 1
    is_recovery = names_a_recovery(column) or (outcome.is_recovery and "lgd" not in column.lower())
    if is_recovery:
        table.runtime.notices.note("prediction_is_recovery_rate", f"{column} is read as a predicted recovery rate.")
    return replace(prediction, divisor=divisor, is_recovery=is_recovery)


def _is_in_percent(table: Table, outcome: RealisedLoss, column: str) -> bool:
    """Take predictions to be in the target's unit, unless they are plainly in fractions, as `score` writes them."""
    if outcome.whole == 1:
        if unit_problem(table, column, None) and not unit_problem(table, outcome.column, None):
            raise InputError(
                f"{table.name}: {quoted(column)} looks like percentages, but {quoted(outcome.column)} like "
                "fractions. Put them in one unit."
            )
        return False
    if unit_problem(table, column, "percent"):
        table.runtime.notices.note(
            "prediction_in_fractions", f"{column} has no value above 1, so it is read as fractions."
        )
        return False
    return True
