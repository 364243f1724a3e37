"""Judging calibration: whether the level of a PD, an LGD or an EAD is high enough.

A prediction that is too low counts against the model, and one that is too high is prudent. Amber means that chance
among independent loans cannot explain the gap. Red means that a bad year, which hits all loans at once, cannot explain
it either.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from baselcli.formulas.lgd_tests import MeanDifference
from baselcli.formulas.one_factor import mixed_pool_tail_probability
from baselcli.formulas.pd_tests import jeffreys_p
from baselcli.results import Format, formatted
from baselcli.sample import MeanComparison
from baselcli.specs import Rate
from baselcli.validate.verdicts.findings import Finding, amber_or_red, bonferroni, p_value_text
from baselcli.validate.verdicts.lights import TESTS, LightsSpec

TOO_LOW = "too low"
TOO_HIGH = "too high"
PRUDENT = "prudent"
_SHARE_FOR_GROUPS = 0.5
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

    @classmethod
    def of_default_rate(cls, level: MeanComparison, rho: float, prediction: str = "PD") -> "LevelGap":
        """Test a default rate against the PDs, with Jeffreys' test and with the one-factor (Vasicek) model.

        `rho` is the asset correlation, and `prediction` is what the finding calls the PD.
        """
        n = level.effective_n
        events = level.effective_defaults
        mean_probability = min(max(level.predicted, 0), 1)
        probabilities, shares = level.pd_distribution or (np.array([mean_probability]), np.ones(1))
        if level.observed <= mean_probability:
            # Both tests ask whether there are too many events. Too few defaults are too many survivors.
            events = n - events
            mean_probability = 1 - mean_probability
            probabilities = 1 - probabilities
        p_values = GapPValues(
            if_independent=jeffreys_p(n, events, mean_probability),
            with_year_effect=mixed_pool_tail_probability(events, n, probabilities, shares, rho),
        )
        return cls(LevelWords(prediction, "default rate"), level.predicted, level.observed, p_values)

    @classmethod
    def of_mean(cls, gap: MeanDifference, predicted: float, year_spread: float, words: LevelWords) -> "LevelGap":
        """Test the mean of realised less predicted values with Student's t.

        `year_spread` is the standard deviation of the mean outcome from year to year.
        """
        absolute_gap = gap if gap.mean > 0 else -gap
        if_independent = absolute_gap.upper_tail()
        with_year_effect = absolute_gap.upper_tail(year_spread)
        p_values = None
        if if_independent is not None and with_year_effect is not None:
            p_values = GapPValues(if_independent, with_year_effect)
        return cls(words, predicted, predicted + gap.mean, p_values)

    def labelled(self, subject: str, code: str) -> "LevelGap":
        """Return the gap with the opening words and the code that its finding is to have."""
        return replace(self, subject=subject, code=code)

    def judge(self, spec: SidesSpec, tests: int = 1, share: float = 1) -> LevelFinding:
        """Judge the gap as one of so many `tests`, which together have this `share` of the significance level."""
        if self.p_values is None:
            return self._finding(None, "is not assessed: there are too few rows")
        sides = 2 if spec.two_sided else 1
        if_independent = bonferroni(sides * self.p_values.if_independent / share, tests)
        with_year_effect = bonferroni(sides * self.p_values.with_year_effect / share, tests)

        outcome = f"the {self.words.outcome} of {formatted(self.observed, self.words.form)}"
        if not spec.is_significant(if_independent):
            return self._finding("green", f"agrees with {outcome}")
        is_too_low = self.observed > self.predicted
        if not is_too_low and not spec.two_sided:
            return self._finding("green", f"is prudent: it is above {outcome}", PRUDENT)

        direction = TOO_LOW if is_too_low else TOO_HIGH
        gap = f"is below {outcome}" if is_too_low else f"is above {outcome}"
        year = "a bad year" if is_too_low else "a good year"
        if spec.colour("p", with_year_effect) == "red":
            evidence = f"by more than {year} explains ({p_value_text(with_year_effect, tests)})"
            return self._finding("red", f"{gap}, {evidence}: it is {direction}", direction)
        evidence = f"by more than chance ({p_value_text(if_independent, tests)})"
        return self._finding("amber", f"{gap}, {evidence}, though {year} could explain it", direction)

    def _finding(self, light: str | None, conclusion: str, direction: str | None = None) -> LevelFinding:
        prediction = f"the {self.words.prediction} of {formatted(self.predicted, self.words.form)}"
        return LevelFinding(light, f"{self.subject}, {prediction} {conclusion}.", code=self.code, direction=direction)


def group_findings(gaps: Sequence[LevelGap], spec: SidesSpec) -> list[Finding]:
    """Return a finding for each group whose level is amber or red, after adjusting for the number of groups."""
    tests = sum(gap.p_values is not None for gap in gaps)
    return amber_or_red(gap.judge(spec, tests, _SHARE_FOR_GROUPS) for gap in gaps)
