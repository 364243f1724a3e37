"""Describing each column, relating the columns to each other and to the target, and looking for hidden codes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from baselcli.book import looks_like_identifier
from baselcli.errors import InputError, counted, listed
from baselcli.fit import information_values
from baselcli.notices import Notice, note, warning
from baselcli.prep.profile.association import correlation_matrix, correlation_ratios, pairwise_cramers_v
from baselcli.prep.profile.levels import profile_levels
from baselcli.prep.profile.numbers import profile_numbers
from baselcli.prep.profile.result import ColumnProfile, CorrelatedPair, ProfileResult
from baselcli.prep.profile.spec import ProfileSpec
from baselcli.results import Chart
from baselcli.sample import (
    DefaultFlag,
    NumberSummary,
    Outcome,
    category_warnings,
    code_warning,
    outcome_of,
    summarise_numbers,
)
from baselcli.scenario import Panel, lag_correlations, trend_charts
from baselcli.tables import Chunk, ColumnKind, Needs, Segments, Table

_NUMBER_KINDS = ("integer", "number")
_MAX_LEVELS_FOR_PAIRS = 50
"""Cramér's V is computed only between columns with at most this many levels."""
_MAX_MISSING_SHARE = 0.3
"""By default, a fit drops a column that is missing in more than this share of the rows."""


class _Features(NamedTuple):
    """The columns, other than the target, that can be related to each other."""

    means: dict[str, float]
    """The columns of numbers, each with its mean."""
    categories: list[Segments]
    """The columns of text that have several levels, and on average at least two rows in each."""

    @classmethod
    def of(cls, table: Table, profiles: Mapping[str, ColumnProfile], outcome: Outcome | None, rows: int) -> "_Features":
        features = {name: profile for name, profile in profiles.items() if not outcome or name != outcome.column}
        means = {name: profile.mean for name, profile in features.items() if profile.mean is not None}
        categories = [
            Segments.of(table, name, limit=4 * rows + 1)
            for name, profile in features.items()
            if profile.type == "text" and 1 < (profile.distinct or 0) <= rows / 2
        ]
        return cls(means, categories)

    @property
    def number_columns(self) -> list[str]:
        return list(self.means)

    @property
    def category_columns(self) -> list[str]:
        return [str(category.column) for category in self.categories]


def profile_table(table: Table, spec: ProfileSpec) -> ProfileResult:
    """Describe the table's columns, and find the features that duplicate each other."""
    if spec.section and not spec.period:
        raise InputError("--section needs --period.")
    table.cache_columns(
        table.columns if spec.features is None else map(table.find, [*spec.features, spec.target or ""])
    )
    rows = table.count()
    if not rows:
        raise InputError(f"{table.name} has no rows.")
    outcome = outcome_of(table, spec.target, None, spec.event) if spec.target else None

    kinds, reading_notices = _readable_kinds(table, spec)
    profiles = _profile_columns(table, kinds, rows)
    features = _Features.of(table, profiles, outcome, rows)
    pairs, target_correlations = _associations(table, features, outcome)
    column_information = {}
    if isinstance(outcome, DefaultFlag):
        column_information = information_values(table, outcome, features.number_columns, features.category_columns)
    likely_codes, code_notices = _likely_codes(table, features.number_columns, rows)
    by_lag, charts = _panel_trends(table, spec, features.number_columns, outcome)

    columns = {
        name: replace(
            profile,
            likely_codes=likely_codes.get(name),
            correlation=target_correlations.get(name),
            information_value=column_information.get(name),
        )
        for name, profile in profiles.items()
    }
    duplicates = [pair for pair in pairs if abs(pair.correlation) > spec.max_correlation]
    return ProfileResult(
        n=rows,
        columns=columns,
        duplicates=sorted(duplicates, key=lambda pair: -abs(pair.correlation)),
        lag_correlations=by_lag,
        trend_charts=charts,
        notices=(*_sparse_column_notices(profiles), *reading_notices, *code_notices),
    )


def _readable_kinds(table: Table, spec: ProfileSpec) -> tuple[dict[str, ColumnKind], list[Notice]]:
    """Return the kind of each column to describe, with a warning of any that cannot be read as their kind.

    A profile is where faults are looked for, so such a column is not refused, but described as text.
    """
    names = table.columns if spec.features is None else [table.column(name, "--features") for name in spec.features]
    kinds = table.kinds(name for name in names if not pa.types.is_nested(table.stored_type(name)))
    for name in spec.categorical:
        kinds[table.column(name, "--categorical")] = "text"

    parsed_kinds: dict[str, ColumnKind] = {
        column: kind for column, kind in kinds.items() if kind in (*_NUMBER_KINDS, "date")
    }
    number_columns = [column for column, kind in parsed_kinds.items() if kind != "date"]
    date_columns = [column for column, kind in parsed_kinds.items() if kind == "date"]
    needs = Needs(number_columns, date_columns)
    faults = table.sum(partial(_reading_faults, parsed_kinds), needs, "Checking columns", _keep_first_faults)
    notices = []
    if faults:
        subject = "The column is" if len(faults) == 1 else f"These {len(faults)} columns are"
        notices.append(warning("unreadable_column", f"{' '.join(faults.values())} {subject} described as text."))
    return kinds | dict.fromkeys(faults, "text"), notices


def _reading_faults(kinds: dict[str, ColumnKind], chunk: Chunk) -> dict[str, str]:
    """Return the error's message for each column of this chunk that cannot be read as its kind."""
    faults = {}
    for column, kind in kinds.items():
        read = chunk.dates if kind == "date" else chunk.counted_numbers
        try:
            read(column)
        except InputError as error:
            faults[column] = str(error)
    return faults


def _keep_first_faults(earlier: dict[str, str], later: dict[str, str]) -> dict[str, str]:
    return later | earlier


def _profile_columns(table: Table, kinds: dict[str, ColumnKind], rows: int) -> dict[str, ColumnProfile]:
    """Describe each column by itself, in the order of `kinds`."""
    numbers: dict[str, ColumnKind] = {column: kind for column, kind in kinds.items() if kind in _NUMBER_KINDS}
    others = {column: kind for column, kind in kinds.items() if column not in numbers}
    profiles: dict[str, ColumnProfile] = {}
    if numbers:
        profiles |= profile_numbers(table, numbers, rows)
    if others:
        profiles |= profile_levels(table, others, rows)
    return {column: profiles[column] for column in kinds}


def _associations(
    table: Table, features: _Features, outcome: Outcome | None
) -> tuple[list[CorrelatedPair], dict[str, float]]:
    """Return the correlation of each pair of features of the same type, and that of each feature with the target."""
    pairs = []
    with_target: dict[str, float] = {}
    if numbers := features.number_columns:
        matrix = correlation_matrix(table, features.means, outcome)
        for first, second in combinations(range(len(numbers)), 2):
            pairs.append(CorrelatedPair(numbers[first], numbers[second], float(matrix[first, second])))
        if outcome:
            with_target.update(zip(numbers, matrix[-1, :-1].tolist(), strict=True))

    paired = [category for category in features.categories if len(category.names) <= _MAX_LEVELS_FOR_PAIRS]
    if len(paired) > 1:
        name_pairs = combinations([str(category.column) for category in paired], 2)
        for names, cramers_v in zip(name_pairs, pairwise_cramers_v(table, paired), strict=True):
            pairs.append(CorrelatedPair(*names, cramers_v))
    if outcome and features.categories:
        ratios = correlation_ratios(table, features.categories, outcome)
        with_target.update(zip(features.category_columns, ratios, strict=True))
    return pairs, with_target


def _likely_codes(table: Table, columns: list[str], rows: int) -> tuple[dict[str, list[float]], list[Notice]]:
    """Return the numbers that look like codes for a missing value. Warn of them, and of categories read as numbers."""
    if not columns:
        return {}, []
    summaries = table.sum(partial(_summarise_numbers, columns), Needs(columns), "Looking for codes")
    codes_by_column = {}
    suspects = []
    likely_categories = []
    for column, summary in zip(columns, summaries, strict=True):
        if codes := summary.extremes.likely_codes(summary.is_whole):
            codes_by_column[column] = list(codes)
            suspects.append((column, summary, codes))
        elif summary.may_be_categories(column, rows) and not (
            summary.may_be_date or looks_like_identifier(column, table)
        ):
            likely_categories.append(column)
    return codes_by_column, [*_code_warnings(suspects), *category_warnings(likely_categories)]


def _code_warnings(suspects: list[tuple[str, NumberSummary, dict[float, int]]]) -> list[Notice]:
    """Return one warning for all the columns that seem to hold codes for a missing value, if there are any."""
    if len(suspects) < 2:
        return [code_warning(column, summary.extremes, codes) for column, summary, codes in suspects]
    findings = "; ".join(f"{column} {summary.extremes.describe(codes)}" for column, summary, codes in suspects)
    text = (
        f"{findings}. If those are codes for a missing value, pass --na COL=CODE for each, "
        "or fit with `fit-pd --special COL=CODE`."
    )
    return [warning("missing_value_code", text)]


def _summarise_numbers(columns: list[str], chunk: Chunk) -> list[NumberSummary]:
    no_outcome = np.zeros(len(chunk))
    return [summarise_numbers(chunk.numbers(column), no_outcome, weights=None) for column in columns]


def _panel_trends(
    table: Table, spec: ProfileSpec, number_columns: Sequence[str], outcome: Outcome | None
) -> tuple[dict[str, list[float]] | None, list[Chart]]:
    """For a panel, return each series' correlations with the target by lag, and the charts of the trends."""
    if not spec.period:
        return None, []
    key_columns = {table.column(spec.period, "--period"), table.optional_column(spec.section, "--section")}
    series = [column for column in number_columns if column not in key_columns]
    if outcome:
        series.insert(0, outcome.column)
    panel = Panel.read(table, spec.section, spec.period, series)
    by_lag = lag_correlations(panel, outcome.column, spec.lags) if outcome else None
    return by_lag, trend_charts(panel, by_lag or {})


def _sparse_column_notices(profiles: Mapping[str, ColumnProfile]) -> list[Notice]:
    sparse = [name for name, profile in profiles.items() if profile.missing_share > _MAX_MISSING_SHARE]
    if not sparse:
        return []
    text = (
        f"{counted(len(sparse), 'column')} over {_MAX_MISSING_SHARE:.0%} missing, which a fit drops by default: "
        f"{listed(sparse)}."
    )
    return [note("sparse_columns", text)]
