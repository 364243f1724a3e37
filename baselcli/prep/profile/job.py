"""`prep profile`: Step 5 of Morrison's checklist, a look at the data."""

from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pyarrow as pa

from baselcli.book import looks_like_identifier
from baselcli.errors import InputError, counted, listed
from baselcli.fit import FitPdSpec, bin_columns
from baselcli.prep.profile import association
from baselcli.prep.profile.columns import profile_columns
from baselcli.prep.profile.result import Pair, ProfileResult
from baselcli.sample import (
    DefaultFlag,
    NumberSummary,
    Observations,
    category_warnings,
    code_warning,
    outcome_of,
    summarise,
    summarise_numbers,
)
from baselcli.scenario import Panel, lag_correlations, trend_charts
from baselcli.specs import Names, Share, Spec, Text, option
from baselcli.tables import Chunk, Kind, Needs, Segments, Table

_PAIRED_LEVELS = 50


class ProfileSpec(Spec):
    target: Text | None = option(
        None, "Add each column's correlation with this one, and for a default flag, information value.", "COL"
    )
    event: Text | None = option(None, "The target's value for a default. Default: 1, true or yes.", "VALUE")
    features: Names | None = option(None, "Columns to describe. Default: all.", "A,B")
    categorical: Names = option((), "Read these columns of numbers as categories.", "A,B")
    max_correlation: Share = option(0.8, "List the pairs that correlate more than this.", "R")
    section: Text | None = option(None, "For a panel: column of the region or segment.", "COL")
    period: Text | None = option(
        None, "For a panel: column of the period. Adds trends, and correlations by lag.", "COL"
    )
    lags: int = option(4, "For a panel: the longest lag.", "N", ge=0, le=120)


def _try_reading(kinds: dict[str, Kind], chunk: Chunk) -> dict[str, str]:
    faults = {}
    for column, kind in kinds.items():
        try:
            chunk.dates(column) if kind == "date" else chunk.counted_numbers(column)
        except InputError as error:
            faults[column] = str(error)
    return faults


def _readable_kinds(table: Table, spec: ProfileSpec, warnings: list[str]) -> dict[str, Kind]:
    """A profile is where faults are looked for, so a column that cannot be read is reported, and described as text."""
    names = table.columns if spec.features is None else [table.column(name, "--features") for name in spec.features]
    kinds = table.kinds(name for name in names if not pa.types.is_nested(table.stored_type(name)))
    kinds |= dict.fromkeys((table.column(name, "--categorical") for name in spec.categorical), "text")
    typed: dict[str, Kind] = {column: kind for column, kind in kinds.items() if kind in ("integer", "number", "date")}
    needs = Needs([c for c in typed if typed[c] != "date"], [c for c in typed if typed[c] == "date"])
    faults = table.sum(partial(_try_reading, typed), needs, "Checking columns", lambda first, second: second | first)
    warnings += [f"{fault} The column is described as text." for fault in faults.values()]
    return kinds | dict.fromkeys(faults, "text")


def _information_values(table: Table, outcome: DefaultFlag, numbers: list[str], levels: list[str]) -> dict[str, float]:
    sample = summarise(table, Observations(outcome, None), dict.fromkeys(numbers), levels, for_bins=True)
    if not 0 < sample.totals[1] < sample.totals[0]:
        return {}
    usable = [*numbers, *(column for column in levels if sample.levels[column].counts)]
    spec = FitPdSpec.of(target=outcome.column, smoothing=0)
    return {column: binning.information_value for column, binning in bin_columns(usable, sample, spec).items()}


def _code_summaries(columns: list[str], chunk: Chunk) -> list[NumberSummary]:
    no_outcome = np.zeros(len(chunk))
    return [summarise_numbers(chunk.numbers(column), no_outcome, weights=None) for column in columns]


def _code_warnings(table: Table, columns: list[str], rows: int, related: dict[str, dict[str, Any]]) -> list[str]:
    """Also puts each column's likely codes in `related`."""
    summaries = table.sum(partial(_code_summaries, columns), Needs(columns), "Looking for codes") if columns else []
    warnings, categories = [], []
    for column, summary in zip(columns, summaries, strict=True):
        if codes := summary.extremes.likely_codes(summary.is_whole):
            related[column]["likely_codes"] = list(codes)
            warnings.append(code_warning(column, summary.extremes, codes))
        elif summary.may_be_categories(column, rows) and not (summary.may_be_date or looks_like_identifier(column)):
            categories.append(column)
    return [*warnings, *category_warnings(categories)]


def profile(table: Table, spec: ProfileSpec) -> ProfileResult:
    if spec.section and not spec.period:
        raise InputError("--section needs --period.")
    table.stash(table.columns if spec.features is None else map(table.find, [*spec.features, spec.target or ""]))
    if not (rows := table.count()):
        raise InputError(f"{table.name} has no rows.")
    warnings: list[str] = []
    outcome = outcome_of(table, spec.target, None, spec.event) if spec.target else None
    columns = profile_columns(table, _readable_kinds(table, spec, warnings), rows)
    features = {name: each for name, each in columns.items() if not outcome or name != outcome.column}
    means = {name: each.mean for name, each in features.items() if each.mean is not None}
    levels = [
        Segments.of(table, name, limit=4 * rows + 1)
        for name, each in features.items()
        if each.type == "text" and 1 < (each.distinct or 0) <= rows / 2
    ]
    names, level_names = list(means), [str(each.column) for each in levels]

    matrix = association.correlations(table, means, outcome) if means else np.zeros((1, 1))
    pairs = [Pair(names[i], names[j], float(matrix[i, j])) for i, j in combinations(range(len(names)), 2)]
    if len(small := [each for each in levels if len(each.names) <= _PAIRED_LEVELS]) > 1:
        pairs += [
            Pair(str(a.column), str(b.column), v)
            for (a, b), v in zip(combinations(small, 2), association.cramers_v(table, small), strict=True)
        ]
    related: dict[str, dict[str, Any]] = {name: {} for name in columns}
    if outcome:
        ratios = association.correlation_ratios(table, levels, outcome) if levels else []
        for name, value in zip([*names, *level_names], [*matrix[-1, : len(names)].tolist(), *ratios], strict=True):
            related[name]["correlation"] = value
    if isinstance(outcome, DefaultFlag):
        for name, value in _information_values(table, outcome, names, level_names).items():
            related[name]["information_value"] = value

    warnings += _code_warnings(table, names, rows, related)

    by_lag, charts = None, []
    if spec.period:
        keys = {table.column(spec.period, "--period"), table.optional_column(spec.section, "--section")}
        panel = Panel.read(
            table,
            spec.section,
            spec.period,
            [*([outcome.column] if outcome else []), *(name for name in names if name not in keys)],
        )
        by_lag = lag_correlations(panel, outcome.column, spec.lags) if outcome else None
        charts = trend_charts(panel, by_lag or {})
    sparse = [name for name, each in columns.items() if each.missing_share > 0.3]
    notes = []
    if sparse:
        notes.append(
            f"{counted(len(sparse), 'column')} over 30% missing, which a fit drops by default: {listed(sparse)}."
        )
    return ProfileResult(
        n=rows,
        columns={name: replace(each, **related[name]) for name, each in columns.items()},
        duplicates=sorted(
            (pair for pair in pairs if abs(pair.correlation) > spec.max_correlation),
            key=lambda pair: -abs(pair.correlation),
        ),
        lag_correlations=by_lag,
        trend_charts=charts,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
