"""`validate lifetime`: a lifetime model's defaults and curves against what happened, by vintage, age and year.

A provision must be unbiased, so a PD that is too high counts against the model just as one that is too low does.
Under a true model the periods of one loan are uncorrelated trials. The clusters by loan that a fit uses by default are
therefore not used here.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from baselcli.errors import InputError, counted
from baselcli.formulas.arrays import Floats
from baselcli.formulas.numerics.tally import CELLS, Tally
from baselcli.formulas.pd_tests import jeffreys_p
from baselcli.formulas.ranking import RankSums, tally_outcomes
from baselcli.model import HazardModel, ModelSource, open_model, recorded_section
from baselcli.results import formatted, whole
from baselcli.sample import (
    ACTUAL,
    ComparedCurve,
    MeanComparison,
    SampleRows,
    SampleSpec,
    bind_hazards_to_table,
    codes_of,
    column_of,
    compare_means,
    compare_means_by,
    hazard_sample,
    sums_by_age,
    values_in,
    weights_of,
)
from baselcli.specs import Text, option
from baselcli.tables import Chunk, Table
from baselcli.validate.lifetime.columns import (
    AGE,
    AGE_BAND,
    COLUMN_COUNT,
    CONDITIONAL_PD,
    PREPAID,
    PREPAYMENT_HAZARD,
    SEGMENT,
    YEAR,
    LoanPeriodColumns,
)
from baselcli.validate.lifetime.result import LifetimeGroup, ValidateLifetimeResult
from baselcli.validate.pipeline.unused_inputs import warn_of_unused_lights
from baselcli.validate.pipeline.years import with_years
from baselcli.validate.verdicts.findings import Finding, p_value_text
from baselcli.validate.verdicts.level import LevelGap, LevelWords, PdLevelSpec, group_findings
from baselcli.validate.verdicts.result import verdict_fields

MIN_DEFAULTS = 5
"""A group is tested if it has so many defaults, expected or observed. With fewer, no gap could be told from chance."""
_WORDS = LevelWords("conditional PD", "default rate")
_CURVE_MEASURES = (ACTUAL, PREPAID, CONDITIONAL_PD, PREPAYMENT_HAZARD)
"""The columns that `ComparedCurve` needs summed by age, after the weight at risk."""


class ValidateLifetimeSpec(PdLevelSpec, SampleSpec):
    """The options of `validate lifetime`."""

    model: ModelSource = option(..., "The model from `lifetime fit`.", "MODEL")
    by: Text | None = option(None, "Column of the vintage or segment. Default: vintage, if there is one.", "COL")
    date: Text | None = option(
        None, "Column of the date, to test over the years and each one. Default: period, if dates.", "COL"
    )
    age: Text | None = option(None, "Column of the age. Default: the model's.", "COL")
    event: Text | None = option(None, "Column of the period's ending. Default: the model's, or event.", "COL")
    target: Text | None = option(None, "Not used: see --event.", flag=False)
    two_sided: bool = option(True, "A PD that is too high counts against the model too.", flag=False)


class _CurveSums(NamedTuple):
    """The sums behind the cumulative curves and the AUC."""

    by_age: dict[int, Floats]
    """Each age has a row for each segment, with the weight at risk and then the sums of `_CURVE_MEASURES`."""
    by_pd: Tally

    def total(self, measure: str) -> float:
        """Return the sum of one of the measures over all ages and segments."""
        totals = np.sum(list(self.by_age.values()), axis=(0, 1))
        return float(totals[1 + _CURVE_MEASURES.index(measure)])


@dataclass(frozen=True)
class _TestedGroup:
    """One segment, band of ages or year that has rows."""

    position: int
    """The group's position among all groups, including those without rows."""
    name: str
    level: MeanComparison
    gap: LevelGap

    def record(self, curve: ComparedCurve | None = None) -> LifetimeGroup:
        return LifetimeGroup(
            name=self.name,
            at_risk=whole(self.level.n),
            defaults=whole(self.level.total_observed),
            expected_defaults=self.level.total_predicted,
            ratio=_observed_over_expected(self.level),
            p_value=_two_sided_jeffreys_p(self.level) if self.gap.p_values else None,
            observed_cumulative_pd=curve.observed_cumulative_pd[-1] if curve else None,
            predicted_cumulative_pd=curve.predicted_cumulative_pd[-1] if curve else None,
            curve=curve,
        )


class _TestedGroups(NamedTuple):
    """The three ways in which the loan-periods are grouped. A way that the table does not allow is empty."""

    segments: list[_TestedGroup]
    ages: list[_TestedGroup]
    years: list[_TestedGroup]

    def gaps(self, overall: LevelGap) -> list[LevelGap]:
        """Return the gaps that count in the verdict. A single group is the whole sample, so it is left out."""
        years = self.years
        if overall.is_long_run:
            years = [replace(year, gap=year.gap.within_long_run()) for year in years]
        return [group.gap for groups in (self.segments, self.ages, years) if len(groups) > 1 for group in groups]


def validate_lifetime(
    table: Table, spec: ValidateLifetimeSpec, *, warns_of_development: bool = True
) -> ValidateLifetimeResult:
    """Test a lifetime model's hazards against a table with a row for each loan and period."""
    stored_model = open_model(spec.model, table.runtime, HazardModel)
    model = bind_hazards_to_table(stored_model, table, spec.age)
    sample = hazard_sample(table, spec, stored_model, spec.event)
    assert sample.outcome
    columns = LoanPeriodColumns.of(table, model, sample.outcome.column, spec.by, spec.date)
    rows = SampleRows.of(table, sample, columns, columns.needs, width=COLUMN_COUNT)
    n = rows.table.count()
    if not n:
        raise InputError(f"{table.name} has no rows to test.")

    sums: _CurveSums = rows.sum(partial(_sum_for_curves, len(columns.segments.names)), "Validating")
    [overall] = with_years(
        [compare_means(rows, values_in(CONDITIONAL_PD), is_pd=True)], rows, CONDITIONAL_PD, is_pd=True
    )
    overall_gap = _gap(overall, spec)
    groups = _test_groups(rows, columns, spec)
    findings: list[Finding] = [overall_gap.judge(spec), *group_findings(groups.gaps(overall_gap), spec)]
    has_prepayment = model.prepayment is not None
    if has_prepayment:
        findings += _prepayment_findings(rows, sums, spec)

    warn_of_unused_lights(table, spec, ["p"])
    is_development = _is_development_sample(stored_model, table)
    if is_development and warns_of_development:
        table.runtime.notices.warn(
            "tested_on_development_sample",
            "This is the development sample, on which the totals agree by construction. Test on later periods: "
            "`prep split --date period --test-from MONTH`.",
        )
    segments = [
        segment.record(ComparedCurve.of(sums.by_age, segment.position, has_prepayment)) for segment in groups.segments
    ]
    has_both_classes = 0 < overall.total_observed < overall.n
    return ValidateLifetimeResult(
        **verdict_fields(findings),
        n=n,
        frequency=model.frequency,
        is_development=is_development,
        defaults=whole(overall.total_observed),
        expected_defaults=overall.total_predicted,
        ratio=_observed_over_expected(overall),
        prepaid=whole(sums.total(PREPAID)),
        expected_prepaid=sums.total(PREPAYMENT_HAZARD) if has_prepayment else None,
        auc=RankSums.of(sums.by_pd).auc if has_both_classes else None,
        curve=ComparedCurve.of(sums.by_age, slice(None), has_prepayment),
        by=columns.segments.column,
        segments=segments,
        ages=[group.record() for group in groups.ages],
        years=[group.record() for group in groups.years],
    )


def _sum_for_curves(segment_count: int, chunk: Chunk) -> _CurveSums:
    weights = weights_of(chunk)
    measures = [weights, *(weights * column_of(chunk, name) for name in _CURVE_MEASURES)]
    return _CurveSums(
        by_age=sums_by_age(column_of(chunk, AGE), codes_of(chunk, SEGMENT), segment_count, measures),
        by_pd=tally_outcomes(column_of(chunk, CONDITIONAL_PD), column_of(chunk, ACTUAL), weights, CELLS),
    )


def _test_groups(rows: SampleRows, columns: LoanPeriodColumns, spec: PdLevelSpec) -> _TestedGroups:
    """Set the observed defaults against the expected ones in each segment, band of ages and year."""

    def test_by(column: str, names: list[str], opening: str, finding_code: str) -> list[_TestedGroup]:
        group_of = partial(codes_of, name=column)
        pooled = compare_means_by(rows, values_in(CONDITIONAL_PD), group_of, len(names), is_pd=True)
        levels = with_years(pooled, rows, CONDITIONAL_PD, group_of, is_pd=True)
        return [
            _TestedGroup(position, name, level, _gap(level, spec).labelled(f"{opening} {name}", finding_code))
            for position, (name, level) in enumerate(zip(names, levels, strict=True))
            if level.n
        ]

    segments = columns.segments
    year_names = [str(year) for year in columns.years]
    return _TestedGroups(
        segments=test_by(SEGMENT, segments.names, f"In {segments.column}", "segment_level") if segments.column else [],
        ages=test_by(AGE_BAND, columns.age_band_names, "At age", "age_level"),
        years=test_by(YEAR, year_names, "In", "year_level") if columns.date else [],
    )


def _gap(level: MeanComparison, spec: PdLevelSpec) -> LevelGap:
    """Set the default rate of some loan-periods against their mean conditional PD."""
    if max(level.total_observed, level.total_predicted) < MIN_DEFAULTS * level.design_effect:
        return LevelGap(_WORDS, level.predicted, level.observed, p_values=None)
    return LevelGap.of_default_rate(level, spec.rho, _WORDS.prediction)


def _two_sided_jeffreys_p(level: MeanComparison) -> float:
    """Test the defaults of all the years together, as independent trials. Too few defaults are too many survivors."""
    n = level.effective_n
    defaults = level.effective_defaults
    if level.observed > level.predicted:
        return min(1.0, 2 * jeffreys_p(n, defaults, level.predicted))
    return min(1.0, 2 * jeffreys_p(n, n - defaults, 1 - level.predicted))


def _observed_over_expected(level: MeanComparison) -> float | None:
    return level.total_observed / level.total_predicted if level.total_predicted else None


def _is_development_sample(model: HazardModel, table: Table) -> bool | None:
    """Return whether the model was fitted on this very table, or None if the model does not record its data."""
    development_data = recorded_section(model, "data")
    return development_data.get("sha256") == table.fingerprint() if development_data else None


def poisson_p_value(count: float, mean: float) -> float:
    """Return the two-sided p-value of a Poisson count with this mean: twice the tail in which the count lies."""
    tail = special.gammainc(count, mean) if count > mean else special.gammaincc(count + 1, mean)
    return min(1.0, 2 * float(tail))


def _prepayment_findings(rows: SampleRows, sums: _CurveSums, spec: PdLevelSpec) -> list[Finding]:
    """Test the number of prepayments with Poisson's test, which is cautious.

    Prepayment moves a lifetime PD only in part. The finding is therefore at most amber, and it is made only at the
    significance level that would otherwise be red.
    """
    observed = sums.total(PREPAID)
    expected = sums.total(PREPAYMENT_HAZARD)
    design_effect = rows.design_effect(_prepayment_residuals)
    p_value = poisson_p_value(observed / design_effect, expected / design_effect)
    if spec.colour("p", p_value) != "red":
        return []
    sentence = f"There are {counted(observed, 'prepayment')}, and the model expects {formatted(expected, 'count')}"
    return [Finding("amber", f"{sentence} ({p_value_text(p_value)}).", code="prepayment_level")]


def _prepayment_residuals(chunk: Chunk) -> Floats:
    return column_of(chunk, PREPAID) - column_of(chunk, PREPAYMENT_HAZARD)
