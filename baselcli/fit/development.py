"""What every fit records about its development sample: notes on how it was prepared, its ranges, and its provenance."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from baselcli.book import repeated_accounts
from baselcli.errors import counted
from baselcli.fit.features.encoding import Dummies, Feature
from baselcli.fit.result import FitResult
from baselcli.fit.spec import RegressionSpec
from baselcli.fit.unused_inputs import warn_of_unused_inputs
from baselcli.model import CLIPPED, AnyTerm, Audit, AuditedRows, NumericInput, audit_notices
from baselcli.notices import Notice, note, warning
from baselcli.results import formatted
from baselcli.sample import SampleSummary, with_provenance
from baselcli.tables import Chunk, Needs, Table

AnyFitResult = TypeVar("AnyFitResult", bound=FitResult)

MIN_EVENTS_PER_TERM = 10
"""The usual rule of thumb for the least number of events, such as defaults, for each term of a binary model."""


def finish_fit(result: AnyFitResult, table: Table, spec: RegressionSpec) -> AnyFitResult:
    """Warn of unused inputs and of repeated accounts, and then record the fit as the provenance of its model."""
    warn_of_unused_inputs(table, spec)
    result = replace(result, notices=(*_repeated_account_warnings(table, spec), *result.notices))
    return replace(result, model=with_provenance(result.model, table, spec, result))


def _repeated_account_warnings(table: Table, spec: RegressionSpec) -> list[Notice]:
    column = None if spec.cluster else repeated_accounts(table)
    if not column:
        return []
    text = (
        f"Accounts repeat in {column}, but errors and selection take the rows as independent, which can admit noise. "
        f"Pass --cluster {column}."
    )
    return [warning("repeated_accounts", text)]


def development_ranges(columns: Iterable[str], *samples: SampleSummary) -> dict[str, tuple[float, float]] | None:
    """Return the lowest and the highest value of each numeric column over these samples, without its special codes.

    A column that has one value has no range. The result is None if no column has one.
    """
    columns = list(columns)
    ranges: dict[str, tuple[float, float]] = {}
    for sample in samples:
        for column in columns:
            summary = sample.numbers.get(column)
            if summary and summary.low < summary.high:
                low, high = ranges.get(column, (summary.low, summary.high))
                ranges[column] = min(low, summary.low), max(high, summary.high)
    return ranges or None


def notices_of_part(part: str, notices: Iterable[Notice], of_main_model: Iterable[Notice]) -> list[Notice]:
    """Return the notices of a further regression with its name in front, without those that the main model has too."""
    already_given = set(of_main_model)
    return [notice.about(part) for notice in notices if notice not in already_given]


def weight_notes(sample: SampleSummary) -> list[Notice]:
    """Note that weights are read as counts of rows, if some are not whole numbers and so may be sampling weights."""
    if sample.has_whole_weights or sample.observations.needs_sandwich:
        return []
    text = "Errors and tests take the weights as counts of rows. If they undo sampling, pass --sampling-weights."
    return [note("weights_read_as_counts", text)]


def preparation_notes(terms: Sequence[AnyTerm], sample: SampleSummary, features: Sequence[Feature]) -> list[Notice]:
    """Return notes on a model's terms: the imputed values, the rows at a floor or cap, and the reference levels."""
    numbers = [part for term in terms for part in (term, term.times) if isinstance(part, NumericInput)]
    return [*_imputation_notes(numbers, sample), *_capping_notes(numbers, sample), *_reference_notes(terms, features)]


def _imputation_notes(numbers: Sequence[NumericInput], sample: SampleSummary) -> list[Notice]:
    by_column = {}
    for number in numbers:
        rows = sample.numbers[number.column].missing_weight
        if rows and number.missing is not None:
            by_column[number.column] = f"{number.column}, {counted(rows, 'row')} with {formatted(number.missing)}"
    if not by_column:
        return []
    return [note("imputed_values", f"Filled in missing values: {'; '.join(by_column.values())}.")]


def _capping_notes(numbers: Sequence[NumericInput], sample: SampleSummary) -> list[Notice]:
    capped = {number.column: number for number in numbers if number.floor is not None or number.cap is not None}
    if not capped:
        return []
    return audit_notices(sample.table.sum(partial(_count_capped, list(capped.values())), Needs(list(capped))))


def _count_capped(numbers: Sequence[NumericInput], chunk: Chunk) -> Audit:
    """Count the rows that each floor or cap changes. Reading a number adds such counts to the rows' audit."""
    rows = AuditedRows(chunk)
    for number in numbers:
        number.numbers(rows)
    return {(column, change): count for (column, change), count in rows.audit.items() if change == CLIPPED}


def _reference_notes(terms: Sequence[AnyTerm], features: Sequence[Feature]) -> list[Notice]:
    in_model = {term.name for term in terms}
    references = [
        f"{feature.term.column}={feature.reference}"
        for feature in features
        if isinstance(feature, Dummies) and feature.name in in_model
    ]
    if not references:
        return []
    return [note("reference_levels", f"Reference levels: {', '.join(dict.fromkeys(references))}.")]
