"""Summing a dated sample by year, for the whole of it and for each of its grades, buckets or segments."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from baselcli.sample import (
    ACTUAL,
    GroupsOfRows,
    MeanComparison,
    SampleRows,
    ValuesOfRows,
    codes_of,
    column_of,
    one_group,
    optional_column_of,
    weights_of,
)
from baselcli.tables import Chunk, GroupTotals, sum_by
from baselcli.validate.pipeline.columns import DOWNTURN
from baselcli.validate.pipeline.periods import MONTH
from baselcli.validate.verdicts.years import DatedComparison, YearlyMeans


def with_years(
    levels: Sequence[MeanComparison], rows: SampleRows, score: str, group_of: GroupsOfRows = one_group, *, is_pd: bool
) -> list[MeanComparison]:
    """Add its years to the comparison of each group, if the rows have dates. `score` is the column of predictions."""
    years = yearly_means(rows, score, group_of, len(levels), is_pd=is_pd)
    return [
        DatedComparison(**vars(level), years=years[group]) if group in years else level
        for group, level in enumerate(levels)
    ]


def yearly_means(
    rows: SampleRows,
    score: str,
    group_of: GroupsOfRows = one_group,
    group_count: int = 1,
    *,
    is_pd: bool,
    weight_of: ValuesOfRows = weights_of,
) -> dict[int, YearlyMeans]:
    """Return the years of each group that has rows, by its number. There are none if the rows have no dates."""
    if MONTH not in rows.table.columns:
        return {}
    task = partial(_sum_by_month_and_group, score, group_of, group_count, weight_of)
    totals: GroupTotals = rows.sum(task, "Validating")
    months, groups = divmod(totals.groups, group_count)
    has_rows = totals.sums["n"] > 0
    by_group = {}
    for group in set(groups[has_rows].tolist()):
        in_group = has_rows & (groups == group)
        sums = {name: values[in_group] for name, values in totals.sums.items()}
        years = YearlyMeans.of(months[in_group], sums["n"], sums["predicted"], sums["observed"], is_pd=is_pd)
        uplift = (sums["downturn"].sum() - sums["predicted"].sum()) / sums["n"].sum()
        by_group[group] = replace(years, downturn_uplift=float(uplift))
    return by_group


def _sum_by_month_and_group(
    score: str, group_of: GroupsOfRows, group_count: int, weight_of: ValuesOfRows, chunk: Chunk
) -> GroupTotals:
    predicted = column_of(chunk, score)
    downturn = optional_column_of(chunk, DOWNTURN)
    return sum_by(
        codes_of(chunk, MONTH) * group_count + group_of(chunk),
        weight_of(chunk),
        predicted=predicted,
        observed=column_of(chunk, ACTUAL),
        downturn=predicted if downturn is None else downturn,
    )
