"""Judging calibration: whether the level of a PD, an LGD or an EAD is high enough.

A prediction that is too low counts against the model, and one that is too high is prudent. Amber means that chance
among independent loans cannot explain the gap. Red means that a bad year, which hits all loans at once, cannot explain
it either. The mean of several years varies less than one year does, so red comes sooner with each year. Over a long
run, chance includes the draw of good and bad years, so amber allows for that too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from baselcli.formulas.lgd_tests import MeanDifference
from baselcli.formulas.one_factor import correlation_over_years, mixed_pool_tail_probability
from baselcli.formulas.pd_tests import jeffreys_p
from baselcli.results import Format, HypothesisTest, formatted
from baselcli.sample import MeanComparison
from baselcli.specs import Rate
from baselcli.validate.verdicts.findings import Finding, amber_or_red, bonferroni, p_value_text
from baselcli.validate.verdicts.lights import TESTS, LightsSpec
from baselcli.validate.verdicts.years import YearlyMeans, years_of

TOO_LOW = "too low"
TOO_HIGH = "too high"
PRUDENT = "prudent"
SHARE_FOR_GROUPS = 0.5
"""The grades together have half of the significance level. So do the segments, and so do the periods."""


class SidesSpec(LightsSpec):
    """Whether the level is tested on one side or on both."""

    two_sided: bool = TESTS.option(
        False, "A prediction that is too high counts against the model too, as in provisions."
    )


class PdLevelSpec(SidesSpec):
    """How the level of a PD is judged."""

    rho: Rate = TESTS.option(
        0.05, "Asset correlation: how far defaults move together in a bad year. Red allows for it.", "R", ge=0, lt=1
    )


class LgdLevelSpec(SidesSpec):
    """How the level of an LGD is judged."""

    year_effect: Rate = TESTS.option(
        0.02, "Standard deviation of the mean LGD from year to year. Red allows for it.", "X", ge=0, le=1
    )


class GapPValues(NamedTuple):
    """The probability of so large a gap, in its own direction, if the prediction is right."""

    if_independent: float
    """This assumes that the loans are independent."""
    with_year_effect: float
    """This allows for a good or a bad year, which moves all loans together."""
    across_years: float | None = None
    """This rests on how much the gap has varied from year to year. Only a long run has it."""

    @property
    def by_chance(self) -> float:
        """Return the p-value that decides between green and amber.

        Over a long run, a gap is amber if it is rare for the stated year effect. So is one that comes year after year,
        if it is also more than chance among independent loans.
        """
        if self.across_years is None:
            return self.if_independent
        return min(self.with_year_effect, max(self.across_years, self.if_independent))


class LevelWords(NamedTuple):
    """What a finding calls the prediction and the outcome, and how it writes their values."""

    prediction: str
    outcome: str
    form: Format = "percent"


@dataclass(frozen=True)
class LevelFinding(Finding):
    """A finding on the level of a prediction."""

    direction: str | None = None
    """The prediction is too low, too high or prudent. This is None if chance explains the gap."""


@dataclass(frozen=True)
class LevelGap:
    """The mean prediction for a group of loans, against their mean outcome."""

    words: LevelWords
    predicted: float
    observed: float
    p_values: GapPValues | None
    """This is None if there are too few rows for a test."""
    subject: str = "Overall"
    """The words that open the finding, such as "In grade 3"."""
    code: str = "overall_level"
    """The code of the finding."""
    years: int = 1
    """The number of years behind the means. A sample without dates is taken as one year."""

    @classmethod
    def of_default_rate(cls, level: MeanComparison, rho: float, prediction: str = "PD") -> "LevelGap":
        """Test a default rate against the PDs, with Jeffreys' test and with the one-factor (Vasicek) model.

        `rho` is the asset correlation, and `prediction` is what the finding calls the PD.
        """
        years = years_of(level)
        if years:
            level = years.long_run_level(level)
        n = level.effective_n
        events = level.effective_defaults
        mean_probability = min(max(level.predicted, 0), 1)
        probabilities, shares = level.pd_distribution or (np.array([mean_probability]), np.ones(1))
        if years:
            rho = correlation_over_years(probabilities, shares, rho, years.effective_count)
        if level.observed <= mean_probability:
            # Both tests ask whether there are too many events. Too few defaults are too many survivors.
            events = n - events
            mean_probability = 1 - mean_probability
            probabilities = 1 - probabilities
        p_values = GapPValues(
            if_independent=jeffreys_p(n, events, mean_probability),
            with_year_effect=mixed_pool_tail_probability(events, n, probabilities, shares, rho),
            across_years=_p_value_across(years),
        )
        count = years.count if years else 1
        words = LevelWords(prediction, "mean default rate" if count > 1 else "default rate")
        return cls(words, level.predicted, level.observed, p_values, years=count)

    @classmethod
    def of_mean(
        cls,
        gap: MeanDifference,
        predicted: float,
        year_spread: float,
        words: LevelWords,
        years: YearlyMeans | None = None,
    ) -> "LevelGap":
        """Test the mean of realised less predicted values with Student's t.

        `year_spread` is the standard deviation of the mean outcome from year to year.
        """
        if_independent = abs(gap).upper_tail()
        with_year_effect = _p_value_over_years(gap, year_spread, years) if years else abs(gap).upper_tail(year_spread)
        p_values = None
        if if_independent is not None and with_year_effect is not None:
            p_values = GapPValues(if_independent, with_year_effect, _p_value_across(years))
        return cls(words, predicted, predicted + gap.mean, p_values, years=years.count if years else 1)

    @property
    def is_long_run(self) -> bool:
        return self.p_values is not None and self.p_values.across_years is not None

    def within_long_run(self) -> "LevelGap":
        """Return the gap of one period in a long run. Bad years are expected there, so amber allows for one too."""
        return replace(self, p_values=self.p_values._replace(across_years=1.0)) if self.p_values else self

    def tests_over_years(self) -> dict[str, HypothesisTest]:
        """Return the test behind red, by its key in the JSON, if there are several years. Its statistic is the gap."""
        if self.years == 1 or self.p_values is None:
            return {}
        gap = self.observed - self.predicted
        p_value = self.p_values.with_year_effect if gap > 0 else 1 - self.p_values.with_year_effect
        null = f"the {self.words.prediction} is at least its true long-run level"
        return {"multi_year": HypothesisTest(f"Mean of {self.years} years", null, gap, p_value)}

    def labelled(self, subject: str, code: str) -> "LevelGap":
        """Return the gap with the opening words and the code that its finding is to have."""
        return replace(self, subject=subject, code=code)

    def judge(self, spec: SidesSpec, tests: int = 1, share: float = 1) -> LevelFinding:
        """Judge the gap as one of so many `tests`, which together have this `share` of the significance level."""
        if self.p_values is None:
            return self._finding(None, "is not assessed: there are too few rows")
        adjustment = (2 if spec.two_sided else 1) / share
        by_chance = bonferroni(adjustment * self.p_values.by_chance, tests)
        with_year_effect = bonferroni(adjustment * self.p_values.with_year_effect, tests)

        is_too_low = self.observed > self.predicted
        gap = f"is below {self._outcome}" if is_too_low else f"is above {self._outcome}"
        if not spec.is_significant(by_chance):
            if spec.is_significant(bonferroni(adjustment * self.p_values.if_independent, tests)):
                return self._finding("green", f"{gap}, by no more than good and bad years explain")
            return self._finding("green", f"agrees with {self._outcome}")
        if not is_too_low and not spec.two_sided:
            return self._finding("green", f"is prudent: it {gap}", PRUDENT)

        direction = TOO_LOW if is_too_low else TOO_HIGH
        luck = "bad" if is_too_low else "good"
        excuse = f"a {luck} year" if self.years == 1 else f"a run of {luck} years"
        if spec.colour("p", with_year_effect) == "red":
            evidence = f"by more than {excuse} explains ({p_value_text(with_year_effect, tests)})"
            return self._finding("red", f"{gap}, {evidence}: it is {direction}", direction)
        evidence = f"by more than chance ({p_value_text(by_chance, tests)})"
        return self._finding("amber", f"{gap}, {evidence}, though {excuse} could explain it", direction)

    @property
    def _outcome(self) -> str:
        outcome = f"the {self.words.outcome} of {formatted(self.observed, self.words.form)}"
        return outcome if self.years == 1 else f"{outcome} over {self.years} years"

    def _finding(self, light: str | None, conclusion: str, direction: str | None = None) -> LevelFinding:
        prediction = f"the {self.words.prediction} of {formatted(self.predicted, self.words.form)}"
        return LevelFinding(
            light,
            f"{self.subject}, {prediction} {conclusion}.",
            code=self.code,
            direction=direction,
            cause=direction or "",
            place=self.subject[0].lower() + self.subject[1:],
        )


def _p_value_across(years: YearlyMeans | None) -> float | None:
    return abs(years.mean_gap()).upper_tail() if years and years.is_long_run else None


def _p_value_over_years(gap: MeanDifference, year_spread: float, years: YearlyMeans) -> float | None:
    """Return the probability of so large a gap in the mean LGD or EAD of these years.

    A downturn is far worse than the year effect allows. A long run shows that in the spread of its own years, which is
    used if it is the greater. A shorter run may lie wholly in a downturn, which the downturn estimate then describes.
    """
    spread_of_mean = year_spread / math.sqrt(years.effective_count)
    if years.is_long_run:
        variance_between_years = (years.mean_gap().std_error or 0) ** 2 - (gap.std_error or 0) ** 2
        return abs(gap).upper_tail(math.sqrt(max(spread_of_mean**2, variance_between_years)))
    p_value = abs(gap).upper_tail(spread_of_mean)
    if p_value is None or gap.mean <= 0 or years.downturn_uplift <= 0:
        return p_value
    beyond_downturn = replace(gap, mean=gap.mean - years.downturn_uplift)
    return max(p_value, beyond_downturn.upper_tail() or 0)


def group_findings(gaps: Sequence[LevelGap], spec: SidesSpec) -> list[Finding]:
    """Return a finding for each group whose level is amber or red, after adjusting for the number of groups.

    The clearest gap comes first, so that it leads the sentence if several have one cause.
    """
    tested = [(gap.p_values.with_year_effect, gap) for gap in gaps if gap.p_values]
    clearest_first = [gap for _, gap in sorted(tested, key=itemgetter(0))]
    return amber_or_red(gap.judge(spec, len(tested), SHARE_FOR_GROUPS) for gap in clearest_first)
