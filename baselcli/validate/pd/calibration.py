"""The supervisory tests of PDs against defaults, on the whole sample and by grade.

Where grades carry PDs, those go into capital, and so those are tested beside the scores. Without grades, the buckets
stand in for them.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from baselcli.formulas import pd_tests
from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.formulas.one_factor import at_least_in_mix
from baselcli.results import whole
from baselcli.sample import (
    ACTUAL,
    Level,
    SampleRows,
    codes_of,
    column_of,
    level_of,
    levels_by,
    rate_interval,
    values_in,
    weights_of,
)
from baselcli.tables import Chunk
from baselcli.validate.pd.grading import GRADE, GRADE_PD, Grading
from baselcli.validate.pd.ranking import PdRanking, bucket_levels
from baselcli.validate.pd.result import GradeTest
from baselcli.validate.pipeline.columns import PREDICTED
from baselcli.validate.verdicts.findings import Finding, adverse
from baselcli.validate.verdicts.level import PRUDENT, Gap, Judgement, PdLevelSpec, group_findings
from baselcli.validate.verdicts.lights import worst


class _Grade(NamedTuple):
    name: str
    mean_score: float
    level: Level
    """Against the PD that it carries, or else its scores."""


class _BrierExcess(NamedTuple):
    """The Brier sum less its expectation, and the variance of that."""

    excess: float
    variance: float


@dataclass(frozen=True)
class PdCalibration:
    scores: Level
    carried: Level | None
    grades: list[_Grade]
    """Those that have rows."""
    group_word: str
    brier: _BrierExcess
    spec: PdLevelSpec

    @classmethod
    def of(cls, rows: SampleRows, grading: Grading, ranking: PdRanking, spec: PdLevelSpec) -> "PdCalibration":
        names = grading.names or [str(each.bucket) for each in ranking.buckets]
        codes = partial(codes_of, name=GRADE)
        if grading.names:
            by_score = used = levels_by(rows, values_in(PREDICTED), codes, len(names), is_pd=True)
        else:
            by_score = used = bucket_levels(rows, PREDICTED, ranking)
        carried = None
        if grading.carries_pds:
            used = levels_by(rows, values_in(GRADE_PD), codes, len(names), is_pd=True)
            carried = level_of(rows, values_in(GRADE_PD), is_pd=True)
        grades = [
            _Grade(name, scores.predicted, level)
            for name, scores, level in zip(names, by_score, used, strict=True)
            if level.n > 0
        ]
        scores = level_of(rows, values_in(PREDICTED), is_pd=True)
        return cls(scores, carried, grades, "grade" if grading.names else "bucket", rows.sum(_brier_excess), spec)

    @cached_property
    def _of_scores(self) -> Judgement:
        return Gap.of_pd(self.scores, self.spec.rho, "mean score" if self.carried else "PD").judged(self.spec)

    @cached_property
    def overall(self) -> Judgement:
        """Of the PD that is used."""
        if self.carried is None:
            return self._of_scores
        return Gap.of_pd(self.carried, self.spec.rho, "grades' mean PD").judged(self.spec)

    @cached_property
    def _grade_gaps(self) -> dict[str, Gap]:
        return {f"In {self.group_word} {each.name}": Gap.of_pd(each.level, self.spec.rho) for each in self.grades}

    def findings(self) -> list[Finding]:
        found = [self.overall, *group_findings(self._grade_gaps, self.spec, "grade_level")]
        if self.carried and self._of_scores.light != self.overall.light:
            found += adverse([replace(self._of_scores, code="score_level")])
        return found

    def tests(self, *, fitted_here: bool) -> dict[str, HypothesisTest]:
        """Only the one-factor test allows for a bad year, so no other is red unless the verdict's rule finds red."""
        tests = _tests_of_level(self.scores, self.spec.rho)
        if self.carried:
            on_grades = _tests_of_level(self.carried, self.spec.rho)["jeffreys"]
            tests["grade_jeffreys"] = replace(on_grades, name="Jeffreys, on the grades' PDs")
        used = self.carried or self.scores
        if used.mix:
            p_value = at_least_in_mix(used.effective_defaults, used.effective_n, *used.mix, self.spec.rho)
            name = "One-factor, on the grades' PDs" if self.carried else "One-factor, on each PD"
            tests["one_factor_mix"] = replace(tests["one_factor"], name=name, p_value=p_value)
        levels = np.array(
            [(each.level.effective_n, each.level.effective_defaults, _pd(each.level)) for each in self.grades]
        )
        two_sided = {
            "hosmer_lemeshow": pd_tests.hosmer_lemeshow_test(levels[:, 0], levels[:, 1], levels[:, 2], fitted_here),
            "spiegelhalter": pd_tests.spiegelhalter_test(
                self.brier.excess, self.brier.variance * self.scores.design_effect
            ),
        }
        found = worst(each.light for each in self.findings())
        at_most = "red" if found == "red" else "amber"
        is_only_prudent = found == "green" and PRUDENT in (self.overall.direction, self._of_scores.direction)
        return {key: self.spec.lit(test, at_most) for key, test in tests.items()} | {
            key: self.spec.lit(test, "green" if is_only_prudent else at_most) for key, test in two_sided.items()
        }

    def grade_tests(self) -> list[GradeTest]:
        rows = []
        for grade, gap in zip(self.grades, self._grade_gaps.values(), strict=True):
            tests, judged = _tests_of_level(grade.level, self.spec.rho), gap.judged(self.spec)
            rows.append(
                GradeTest(
                    grade=grade.name,
                    n=whole(grade.level.n),
                    defaults=whole(grade.level.total_observed),
                    default_rate=grade.level.observed,
                    pd=_pd(grade.level),
                    mean_score=grade.mean_score,
                    binomial_p=tests["binomial"].p_value,
                    one_factor_p=tests["one_factor"].p_value,
                    jeffreys_p=tests["jeffreys"].p_value,
                    light=judged.light,
                    direction=judged.direction,
                    rate_interval=rate_interval(grade.level),
                )
            )
        return rows


def _pd(level: Level) -> float:
    """Without the rounding that a sum of equal PDs gathers."""
    return min(float(f"{level.predicted:.11g}"), 1)


def _tests_of_level(level: Level, rho: float) -> dict[str, HypothesisTest]:
    n, defaults, pd = level.effective_n, level.effective_defaults, _pd(level)
    return {
        "binomial": pd_tests.binomial_test(n, defaults, pd),
        "one_factor": pd_tests.binomial_test(n, defaults, pd, rho),
        "jeffreys": pd_tests.jeffreys_test(n, defaults, pd),
    }


def _brier_excess(chunk: Chunk) -> _BrierExcess:
    p, y, weights = column_of(chunk, PREDICTED), column_of(chunk, ACTUAL), weights_of(chunk)
    lean = 1 - 2 * p
    return _BrierExcess(float(weights * (y - p) @ lean), float(weights * p * (1 - p) @ lean**2))
