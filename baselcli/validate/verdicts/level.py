"""Whether a PD, an LGD or an EAD is high enough.

A prediction that is too low is adverse; one that is too high is prudent. Amber means that chance among independent
loans cannot explain the gap. Red means that a bad year, which hits all loans at once, cannot explain it either.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.formulas.lgd_tests import MeanGap
from baselcli.formulas.one_factor import at_least_in_mix
from baselcli.formulas.pd_tests import jeffreys_p
from baselcli.results import Format, formatted
from baselcli.sample import Level
from baselcli.specs import Rate
from baselcli.validate.verdicts.findings import Finding, adverse, allowing_for, p_text
from baselcli.validate.verdicts.lights import TESTS, LightsSpec

TOO_LOW, TOO_HIGH, PRUDENT = "too low", "too high", "prudent"
_SHARE_OF_GROUPS = 0.5
"""The grades together have half of the significance level, as do the segments, and the periods."""


class SidesSpec(LightsSpec):
    two_sided: bool = TESTS.option(
        False, "A prediction that is too high counts against the model too, as in provisions."
    )


class PdLevelSpec(SidesSpec):
    rho: Rate = TESTS.option(
        0.05, "Asset correlation: how far defaults move together in a bad year. Red allows for it.", "R", ge=0, lt=1
    )


class LgdLevelSpec(SidesSpec):
    year_effect: Rate = TESTS.option(
        0.02, "Standard deviation of the mean LGD from year to year. Red allows for it.", "X", ge=0, le=1
    )


class Tails(NamedTuple):
    """The chance of so large a gap in its direction, if the prediction is right."""

    by_chance: float
    with_the_year: float


@dataclass(frozen=True)
class Judgement(Finding):
    direction: str | None = None
    """Which way the prediction is wrong, if chance cannot explain it."""


@dataclass(frozen=True)
class Gap:
    """What was predicted for a group of loans and what happened. `tails` is None if it cannot be tested."""

    measure: str
    outcome: str
    predicted: float
    observed: float
    tails: Tails | None
    form: Format = "percent"

    @classmethod
    def of_pd(cls, level: Level, rho: float, measure: str = "PD") -> "Gap":
        n, defaults, pd = level.effective_n, level.effective_defaults, min(max(level.predicted, 0), 1)
        pds, shares = level.mix or (np.array([pd]), np.ones(1))
        if level.observed <= pd:  # Too few defaults are too many survivors.
            defaults, pd, pds = n - defaults, 1 - pd, 1 - pds
        tails = Tails(jeffreys_p(n, defaults, pd), at_least_in_mix(defaults, n, pds, shares, rho))
        return cls(measure, "default rate", level.predicted, level.observed, tails)

    @classmethod
    def of_lgd(cls, gap: MeanGap, predicted: float, year_effect: float, measure: str = "LGD") -> "Gap":
        size = gap if gap.mean > 0 else -gap
        by_chance, with_the_year = size.upper_tail(), size.upper_tail(year_effect)
        tails = None if by_chance is None or with_the_year is None else Tails(by_chance, with_the_year)
        return cls(measure, "realised LGD", predicted, predicted + gap.mean, tails)

    def judged(
        self, spec: SidesSpec, subject: str = "Overall", tests: int = 1, share: float = 1, code: str = "overall_level"
    ) -> Judgement:
        """This is one of `tests` tests, which together have that `share` of the significance level."""
        opening = f"{subject}, the {self.measure} of {formatted(self.predicted, self.form)}"
        outcome = f"the {self.outcome} of {formatted(self.observed, self.form)}"
        if self.tails is None:
            return Judgement(None, f"{opening} is not assessed: there are too few rows.", code=code)
        sides = 2 if spec.two_sided else 1
        by_chance, with_the_year = (allowing_for(sides * p / share, tests) for p in self.tails)
        if spec.colour("p", by_chance) == "green":
            return Judgement("green", f"{opening} agrees with {outcome}.", code=code)
        is_low = self.observed > self.predicted
        if not (is_low or spec.two_sided):
            return Judgement("green", f"{opening} is prudent: it is above {outcome}.", direction=PRUDENT, code=code)
        direction, year = (TOO_LOW, "bad") if is_low else (TOO_HIGH, "good")
        gap = f"{opening} is {'below' if is_low else 'above'} {outcome}"
        if spec.colour("p", with_the_year) == "red":
            why = f"by more than a {year} year explains ({p_text(with_the_year, tests)})"
            return Judgement("red", f"{gap}, {why}: it is {direction}.", direction=direction, code=code)
        why = f"by more than chance ({p_text(by_chance, tests)}), though a {year} year could explain it"
        return Judgement("amber", f"{gap}, {why}.", direction=direction, code=code)


def lgd_gap(level: Level) -> MeanGap:
    """Realised less predicted."""
    return MeanGap.of(level.n, level.total_observed - level.total_predicted, level.squared_gaps, level.design_effect)


def back_test(gap: MeanGap, name: str = "Back-test t", measure: str = "estimated LGD") -> HypothesisTest:
    """ECB validation reporting, 2.6.2.1."""
    return gap.test(name, f"the {measure} is at least the true LGD")


def group_findings(gaps: Mapping[str, Gap], spec: SidesSpec, code: str | Mapping[str, str]) -> list[Finding]:
    """The groups that are amber or red once their number is allowed for. A key is a subject: `In grade 3`."""
    tests = sum(gap.tails is not None for gap in gaps.values())
    codes = dict.fromkeys(gaps, code) if isinstance(code, str) else code
    return adverse(gap.judged(spec, subject, tests, _SHARE_OF_GROUPS, codes[subject]) for subject, gap in gaps.items())
