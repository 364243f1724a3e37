"""The supervisory tests of PDs against defaults, on the whole sample and by grade.

Where grades carry PDs, those PDs go into capital, so they are tested beside the model's own PDs, called the scores.
A score in points has no level, so the grades' PDs are then tested alone. Without grades, the buckets stand in for them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas import pd_tests
from baselcli.formulas.arrays import Floats
from baselcli.formulas.one_factor import mixed_pool_tail_probability
from baselcli.results import HypothesisTest, whole
from baselcli.sample import (
    ACTUAL,
    WEIGHT,
    MeanComparison,
    SampleRows,
    codes_of,
    column_of,
    compare_means,
    compare_means_by,
    default_rate_interval,
    optional_column_of,
    values_in,
)
from baselcli.tables import Chunk, Totals, sum_all
from baselcli.validate.pd.grading import GRADE, GRADE_PD, Grading
from baselcli.validate.pd.ranking import PdRanking, levels_by_bucket
from baselcli.validate.pd.records import GradeTest
from baselcli.validate.pipeline.checks import CheckOutcome
from baselcli.validate.pipeline.columns import PREDICTED
from baselcli.validate.pipeline.years import with_years
from baselcli.validate.verdicts.findings import Finding, amber_or_red
from baselcli.validate.verdicts.level import PRUDENT, LevelFinding, LevelGap, PdLevelSpec, group_findings
from baselcli.validate.verdicts.lights import LightCap, cap_by_verdict, worst_light


class PdColumns(NamedTuple):
    """The columns of the scored rows that hold PDs. At least one of the two does."""

    score: str | None
    grade_pd: str | None

    @classmethod
    def of(cls, grading: Grading, *, score_is_pd: bool) -> "PdColumns | None":
        """Return the columns, or None if there is no PD to test."""
        columns = cls(PREDICTED if score_is_pd else None, GRADE_PD if grading.carries_pds else None)
        return columns if any(columns) else None

    @property
    def loan_level(self) -> str:
        """Return the column for the measures that go loan by loan: the score if it is a PD."""
        return self.score or GRADE_PD


class PdLevels(NamedTuple):
    """The defaults of a group of loans, beside their scores and beside the PDs that their grades carry."""

    of_scores: MeanComparison | None
    of_grade_pds: MeanComparison | None

    @classmethod
    def of(cls, rows: SampleRows, columns: PdColumns) -> "PdLevels":
        return cls(*(_level(rows, column) if column else None for column in columns))

    @property
    def in_use(self) -> MeanComparison:
        """Return the sums for the PD that goes into capital, which is the one that is judged."""
        level = self.of_grade_pds or self.of_scores
        assert level
        return level

    @property
    def loan_level(self) -> MeanComparison:
        """Return the sums for the scores if they are PDs, and otherwise for the grades' PDs."""
        return self.of_scores or self.in_use

    @property
    def mean_score(self) -> float | None:
        return self.of_scores.predicted if self.of_scores else None

    @property
    def mean_grade_pd(self) -> float | None:
        return self.of_grade_pds.predicted if self.of_grade_pds else None


def _level(rows: SampleRows, column: str) -> MeanComparison:
    [level] = with_years([compare_means(rows, values_in(column), is_pd=True)], rows, column, is_pd=True)
    return level


@dataclass(frozen=True)
class PdCalibration:
    """The sums over a sample of PDs, and the tests of their level."""

    columns: PdColumns
    whole_sample: PdLevels
    grades: list[tuple[str, PdLevels]]
    """The name and the sums of each grade that has rows."""
    grade_word: str
    """A finding speaks of a "grade", or of a "bucket" if there are no grades."""
    brier: Totals
    """The sums of `spiegelhalter_terms`."""
    spec: PdLevelSpec

    @classmethod
    def of(
        cls, rows: SampleRows, columns: PdColumns, grade_codes: Mapping[str, int], ranking: PdRanking, spec: PdLevelSpec
    ) -> "PdCalibration":
        """Sum the rows. `grade_codes` has the grades in order, and is empty if the buckets stand in for them."""
        grades = _levels_by_grade(rows, columns, grade_codes) if grade_codes else _levels_by_bucket(rows, ranking)
        return cls(
            columns=columns,
            whole_sample=PdLevels.of(rows, columns),
            grades=[(name, levels) for name, levels in grades if levels.in_use.n > 0],
            grade_word="grade" if grade_codes else "bucket",
            brier=rows.sum(partial(_sum_spiegelhalter_terms, columns.loan_level)),
            spec=spec,
        )

    @cached_property
    def overall_gap(self) -> LevelGap:
        """Return the gap on the whole sample, for the PD that is in use."""
        name = "grades' mean PD" if self.whole_sample.of_grade_pds else "PD"
        return LevelGap.of_default_rate(self.whole_sample.in_use, self.spec.rho, name)

    @cached_property
    def overall_finding(self) -> LevelFinding:
        return self.overall_gap.judge(self.spec)

    @cached_property
    def _score_finding(self) -> LevelFinding:
        """Return the finding on the whole sample, for the scores."""
        if not all(self.columns):
            return self.overall_finding
        gap = LevelGap.of_default_rate(self.whole_sample.loan_level, self.spec.rho, "mean score")
        return gap.labelled("Before grading", "score_level").judge(self.spec)

    @cached_property
    def _grade_gaps(self) -> list[LevelGap]:
        gaps = []
        for name, levels in self.grades:
            gap = LevelGap.of_default_rate(levels.in_use, self.spec.rho)
            gaps.append(gap.labelled(f"In {self.grade_word} {name}", "grade_level"))
        return gaps

    def check(self, *, is_fitting_sample: bool) -> CheckOutcome:
        """Judge the level overall and by grade, and run the tests on the whole sample."""
        findings: list[Finding] = [self.overall_finding, *group_findings(self._grade_gaps, self.spec)]
        if self._score_finding.light != self.overall_finding.light:
            findings += amber_or_red([self._score_finding])

        light = worst_light(finding.light for finding in findings)
        cap = cap_by_verdict(light, is_long_run=self.overall_gap.is_long_run)
        one_sided_tests = self._one_sided_tests() | self.overall_gap.tests_over_years()
        tests = {key: self.spec.with_light(test, cap) for key, test in one_sided_tests.items()}

        is_prudent = PRUDENT in (self.overall_finding.direction, self._score_finding.direction)
        if light == "green" and is_prudent:
            cap = LightCap("green", "such a test also rejects a PD that is too high, and this one is prudent")
        for key, test in self._two_sided_tests(is_fitting_sample).items():
            tests[key] = self.spec.with_light(test, cap)
        return CheckOutcome(tests, findings)

    def _one_sided_tests(self) -> dict[str, HypothesisTest]:
        """Test that the PD is not too low on the whole sample."""
        rho = self.spec.rho
        of_grade_pds = self.whole_sample.of_grade_pds
        tests = _tests_of_one_pd(self.whole_sample.loan_level, rho)
        if of_grade_pds:
            jeffreys = _tests_of_one_pd(of_grade_pds, rho)["jeffreys"]
            tests["grade_jeffreys"] = replace(jeffreys, name="Jeffreys, on the grades' PDs")
        level = self.whole_sample.in_use
        if level.pd_distribution:
            p_value = mixed_pool_tail_probability(
                level.effective_defaults, level.effective_n, *level.pd_distribution, rho
            )
            name = "One-factor, on the grades' PDs" if of_grade_pds else "One-factor, on each PD"
            tests["one_factor_mix"] = replace(tests["one_factor"], name=name, p_value=p_value)
        return tests

    def _two_sided_tests(self, is_fitting_sample: bool) -> dict[str, HypothesisTest]:
        """Test that the PDs are neither too low nor too high: by grade, and loan by loan."""
        levels = [grade_levels.in_use for _, grade_levels in self.grades]
        rows = np.array([level.effective_n for level in levels])
        defaults = np.array([level.effective_defaults for level in levels])
        pds = np.array([_mean_pd(level) for level in levels], float)
        brier_variance = self.brier.variance * self.whole_sample.loan_level.design_effect
        hosmer_lemeshow = pd_tests.hosmer_lemeshow_test(rows, defaults, pds, is_fitting_sample)
        if hosmer_lemeshow.reason and self.grade_word == "bucket" and pd_tests.fewer_groups_would_help(rows, pds):
            advice = "try fewer with `validate pd --buckets`"
            hosmer_lemeshow = replace(hosmer_lemeshow, reason=f"the buckets expect too few defaults; {advice}")
        return {
            "hosmer_lemeshow": hosmer_lemeshow,
            "spiegelhalter": pd_tests.spiegelhalter_test(self.brier.excess, brier_variance),
        }

    def grade_records(self) -> list[GradeTest]:
        """Test each grade alone, with no adjustment for the number of grades."""
        records = []
        for (name, levels), gap in zip(self.grades, self._grade_gaps, strict=True):
            level = levels.in_use
            tests = _tests_of_one_pd(level, self.spec.rho)
            finding = gap.judge(self.spec)
            record = GradeTest(
                grade=name,
                n=whole(level.n),
                defaults=whole(level.total_observed),
                default_rate=level.observed,
                pd=_mean_pd(level),
                mean_score=levels.mean_score,
                binomial_p=tests["binomial"].p_value,
                one_factor_p=tests["one_factor"].p_value,
                jeffreys_p=tests["jeffreys"].p_value,
                light=finding.light,
                direction=finding.direction,
                rate_interval=default_rate_interval(level),
            )
            records.append(record)
        return records


def _levels_by_grade(
    rows: SampleRows, columns: PdColumns, grade_codes: Mapping[str, int]
) -> list[tuple[str, PdLevels]]:
    count = max(grade_codes.values()) + 1
    of_scores, of_grade_pds = (_compare_by_grade(rows, column, count) if column else None for column in columns)
    return [
        (name, PdLevels(of_scores[code] if of_scores else None, of_grade_pds[code] if of_grade_pds else None))
        for name, code in grade_codes.items()
    ]


def _compare_by_grade(rows: SampleRows, column: str, count: int) -> list[MeanComparison]:
    grade_of = partial(codes_of, name=GRADE)
    levels = compare_means_by(rows, values_in(column), grade_of, count, is_pd=True)
    return with_years(levels, rows, column, grade_of, is_pd=True)


def _levels_by_bucket(rows: SampleRows, ranking: PdRanking) -> list[tuple[str, PdLevels]]:
    levels = levels_by_bucket(rows, PREDICTED, ranking)
    return [(str(number), PdLevels(level, None)) for number, level in enumerate(levels, 1)]


def _mean_pd(level: MeanComparison) -> float:
    """Return the mean PD, without the rounding error that a sum of equal PDs gathers."""
    return min(float(f"{level.predicted:.11g}"), 1)


def _tests_of_one_pd(level: MeanComparison, rho: float) -> dict[str, HypothesisTest]:
    """Test that a group's mean PD is not too low, as if every loan had that PD."""
    n = level.effective_n
    defaults = level.effective_defaults
    pd = _mean_pd(level)
    return {
        "binomial": pd_tests.binomial_test(n, defaults, pd),
        "one_factor": pd_tests.binomial_test(n, defaults, pd, rho),
        "jeffreys": pd_tests.jeffreys_test(n, defaults, pd),
    }


def spiegelhalter_terms(pds: Floats, is_default: Floats) -> dict[str, Floats]:
    """Return each loan's terms in Spiegelhalter's test of the Brier score.

    With a PD of p and a default flag y, the squared error less its expectation is `(y − p)(1 − 2p)`. If the PD is
    right, the variance of that excess is `p(1 − p)(1 − 2p)²`.
    """
    slope = 1 - 2 * pds
    return {"excess": (is_default - pds) * slope, "variance": pds * (1 - pds) * slope**2}


def _sum_spiegelhalter_terms(pd: str, chunk: Chunk) -> Totals:
    terms = spiegelhalter_terms(column_of(chunk, pd), column_of(chunk, ACTUAL))
    return sum_all(len(chunk), optional_column_of(chunk, WEIGHT), **terms)
