"""The first steps of a validation: open the model, and put its predictions beside the outcomes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self, TypeVar

from pydantic import model_validator

from baselcli.book import CURRENCY, Concept, check_book, check_one_currency, repeated_accounts
from baselcli.errors import InputError
from baselcli.formulas.arrays import Floats
from baselcli.model import AuditedRows, Model, ModelSource, bind_to_table, open_model
from baselcli.sample import Sample, SampleRows, SampleSpec
from baselcli.specs import Text, option
from baselcli.tables import Needs, Segments, Table
from baselcli.validate.pipeline.columns import ColumnSource, SegmentCode
from baselcli.validate.pipeline.periods import MONTH, DatePeriods, MonthsElapsed, PeriodSpec, periods_of
from baselcli.validate.verdicts.level import LevelGap

SEGMENT = "segment"
PERIOD = "period"

_DEFAULT_ID = Concept("the identifier of a default", ("default_id",))

ModelType = TypeVar("ModelType", bound=Model)


class ValidationSpec(PeriodSpec, SampleSpec):
    """The options that the validations of PD, LGD and EAD share."""

    model: ModelSource = option(None, "The model to test.", "MODEL")
    score: Text | None = option(None, "Or the column of its predictions. Default: the one that `score` adds.", "COL")
    by: Text | None = option(None, "Also test each segment in this column.", "COL")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.score and self.model is not None:
            raise ValueError("Give --score or --model, not both")
        return self


@dataclass(frozen=True)
class SampleSegment:
    """One segment or one period of a scored sample."""

    grouping: str
    """The column of the scored rows that holds the segments' codes: SEGMENT or PERIOD."""
    code: int
    name: str
    description: str
    """The segment as a sentence names it, such as "region North" or "2020Q2"."""

    @property
    def is_period(self) -> bool:
        return self.grouping == PERIOD

    def gap_within(self, whole_sample: LevelGap, gap: LevelGap) -> LevelGap:
        """Return this segment's `gap` as it is to be judged, which depends on the years of the whole sample."""
        return gap.within_long_run() if self.is_period and whole_sample.is_long_run else gap

    def select(self, rows: SampleRows) -> SampleRows:
        """Keep the rows of this segment."""
        return rows.group(self.grouping, self.code)


@dataclass(frozen=True)
class ScoredSample:
    """The rows that have an outcome and a prediction, with the segments and periods in which they are tested."""

    rows: SampleRows
    segments: list[SampleSegment]
    periods: list[SampleSegment]


def open_model_and_sample(
    table: Table,
    spec: ValidationSpec,
    kind: str,
    model_type: type[ModelType],
    *,
    drawn: str | None = None,
    limit: str | None = None,
) -> tuple[ModelType | None, Sample]:
    """Open the spec's model, if it names one, and find the outcome, weights and clusters of the table.

    `drawn` and `limit` are the table's names for those columns of an EAD model, where they differ from the model's.
    """
    if spec.model is None:
        return None, Sample.of(table, spec, [], kind)
    model = bind_to_table(open_model(spec.model, table.runtime, model_type), table, drawn, limit)
    return model, Sample.of(table, spec, [model], kind)


def score_sample(
    table: Table, sample: Sample, spec: ValidationSpec, columns: Mapping[str, ColumnSource]
) -> ScoredSample:
    """Compute the columns for each row, together with its segment and its period if the spec asks for them."""
    segments = Segments.of(table, spec.by)
    periods = periods_of(table, spec)
    all_columns = dict(columns)
    if segments.column:
        all_columns[SEGMENT] = SegmentCode(segments)
    if isinstance(periods, DatePeriods):
        all_columns |= {PERIOD: SegmentCode(periods), MONTH: MonthsElapsed(periods)}
    return ScoredSample(
        rows=scored_rows(table, sample, all_columns),
        segments=_listed(SEGMENT, segments.names, prefix=f"{segments.column} ") if segments.column else [],
        periods=_listed(PERIOD, periods.names, prefix="") if periods.column else [],
    )


def _listed(grouping: str, names: Sequence[str], prefix: str) -> list[SampleSegment]:
    return [SampleSegment(grouping, code, name, prefix + name) for code, name in enumerate(names)]


def scored_rows(table: Table, sample: Sample, columns: Mapping[str, ColumnSource]) -> SampleRows:
    """Return the rows that have an outcome and a value in every column. LGDs come as fractions."""
    needs = sum((column.needs for column in columns.values()), Needs())
    rows = SampleRows.of(table, sample, partial(_compute_columns, columns), needs, width=len(columns))
    if not rows.table.estimated_rows:
        raise InputError(f"{table.name} has no rows with both an outcome and a prediction.")
    return rows


def _compute_columns(columns: Mapping[str, ColumnSource], rows: AuditedRows) -> dict[str, Floats]:
    return {name: column.values(rows) for name, column in columns.items()}


def warn_of_repeated_accounts(table: Table, sample: Sample, spec: SampleSpec) -> None:
    """Warn if accounts have several rows, unless the user has said whether to cluster them."""
    if sample.cluster or spec.cluster:
        return
    if column := repeated_accounts(table):
        table.runtime.notices.warn(
            "repeated_accounts",
            f"Values of {column} repeat, and rows of one account depend on each other. Pass --cluster {column}, or "
            "the tests are too sure; --cluster none accepts that.",
        )


def check_defaults(table: Table, sample: Sample, *, adds_amounts: bool) -> None:
    """Warn if a table of defaults lists one of them twice, or if amounts in several currencies are added.

    An account may default more than once, so only the default's own identifier must differ from row to row.
    """
    default_id = None if sample.cluster else _DEFAULT_ID.find(table)
    currency = CURRENCY.find(table) if adds_amounts else None
    if default_id:
        check_book(table, default_id)
    elif currency:
        check_one_currency(table, currency)
