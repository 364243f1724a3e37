"""The supervisory tests of PDs against defaults, on the whole sample and by grade.

Where grades carry PDs, those PDs go into capital, so they are tested beside the model's own PDs, called the scores.
Without grades, the buckets stand in for them.
"""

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
from baselcli.validate.verdicts.findings import Finding, amber_or_red
from baselcli.validate.verdicts.level import PRUDENT, LevelFinding, LevelGap, PdLevelSpec, group_findings
from baselcli.validate.verdicts.lights import red_or_amber, worst_light


class PdLevels(NamedTuple):
    """The defaults of a group of loans, beside their scores and beside the PDs that their grades carry."""

    of_scores: MeanComparison
    of_grade_pds: MeanComparison | None

    @classmethod
    def of(cls, rows: SampleRows, grading: Grading) -> "PdLevels":
        of_grade_pds = compare_means(rows, values_in(GRADE_PD), is_pd=True) if grading.carries_pds else None
        return cls(compare_means(rows, values_in(PREDICTED), is_pd=True), of_grade_pds)

    @property
    def in_use(self) -> MeanComparison:
        """Return the sums for the PD that goes into capital, which is the one that is judged."""
        return self.of_grade_pds or self.of_scores

    @property
    def mean_grade_pd(self) -> float | None:
        return self.of_grade_pds.predicted if self.of_grade_pds else None


@dataclass(frozen=True)
class PdCalibration:
    """The sums over a sample of PDs, and the tests of their level."""

    whole_sample: PdLevels
    grades: list[tuple[str, PdLevels]]
    """The name and the sums of each grade that has rows."""
    grade_word: str
    """A finding speaks of a "grade", or of a "bucket" if there are no grades."""
    brier: Totals
    """The sums of `spiegelhalter_terms`."""
    spec: PdLevelSpec

    @classmethod
    def of(cls, rows: SampleRows, grading: Grading, ranking: PdRanking, spec: PdLevelSpec) -> "PdCalibration":
        grades = _levels_by_grade(rows, grading) if grading.names else _levels_by_bucket(rows, ranking)
        return cls(
            whole_sample=PdLevels.of(rows, grading),
            grades=[(name, levels) for name, levels in grades if levels.in_use.n > 0],
            grade_word="grade" if grading.names else "bucket",
            brier=rows.sum(_sum_spiegelhalter_terms),
            spec=spec,
        )

    @cached_property
    def overall_finding(self) -> LevelFinding:
        """Return the finding on the whole sample, for the PD that is in use."""
        name = "grades' mean PD" if self.whole_sample.of_grade_pds else "PD"
        return LevelGap.of_default_rate(self.whole_sample.in_use, self.spec.rho, name).judge(self.spec)

    @cached_property
    def _score_finding(self) -> LevelFinding:
        """Return the finding on the whole sample, for the scores."""
        if self.whole_sample.of_grade_pds is None:
            return self.overall_finding
        gap = LevelGap.of_default_rate(self.whole_sample.of_scores, self.spec.rho, "mean score")
        return gap.labelled("Overall", "score_level").judge(self.spec)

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
        at_most = red_or_amber(light)
        tests = {key: self.spec.with_light(test, at_most) for key, test in self._one_sided_tests().items()}

        # A two-sided test also rejects a PD that is prudent, which does not count against the model.
        is_prudent = PRUDENT in (self.overall_finding.direction, self._score_finding.direction)
        if light == "green" and is_prudent:
            at_most = "green"
        for key, test in self._two_sided_tests(is_fitting_sample).items():
            tests[key] = self.spec.with_light(test, at_most)
        return CheckOutcome(tests, findings)

    def _one_sided_tests(self) -> dict[str, HypothesisTest]:
        """Test that the PD is not too low on the whole sample."""
        rho = self.spec.rho
        of_grade_pds = self.whole_sample.of_grade_pds
        tests = _tests_of_one_pd(self.whole_sample.of_scores, rho)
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
        brier_variance = self.brier.variance * self.whole_sample.of_scores.design_effect
        return {
            "hosmer_lemeshow": pd_tests.hosmer_lemeshow_test(rows, defaults, pds, is_fitting_sample),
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
                mean_score=levels.of_scores.predicted,
                binomial_p=tests["binomial"].p_value,
                one_factor_p=tests["one_factor"].p_value,
                jeffreys_p=tests["jeffreys"].p_value,
                light=finding.light,
                direction=finding.direction,
                rate_interval=default_rate_interval(level),
            )
            records.append(record)
        return records


def _levels_by_grade(rows: SampleRows, grading: Grading) -> list[tuple[str, PdLevels]]:
    grade_of = partial(codes_of, name=GRADE)
    count = len(grading.names)
    of_scores = compare_means_by(rows, values_in(PREDICTED), grade_of, count, is_pd=True)
    of_grade_pds = (
        compare_means_by(rows, values_in(GRADE_PD), grade_of, count, is_pd=True) if grading.carries_pds else None
    )
    return [
        (name, PdLevels(of_scores[code], of_grade_pds[code] if of_grade_pds else None))
        for code, name in enumerate(grading.names)
    ]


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


def _sum_spiegelhalter_terms(chunk: Chunk) -> Totals:
    terms = spiegelhalter_terms(column_of(chunk, PREDICTED), column_of(chunk, ACTUAL))
    return sum_all(len(chunk), optional_column_of(chunk, WEIGHT), **terms)
