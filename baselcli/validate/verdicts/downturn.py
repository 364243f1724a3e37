"""Judging a downturn LGD or EAD, which must cover the outcome of every period.

A period that exceeds it by more than chance is amber. Downturn years differ among themselves, so red allows for the
year effect too. The whole sample must be covered with no such allowance.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from baselcli.results import formatted
from baselcli.validate.verdicts.findings import Finding, amber_or_red, bonferroni, p_value_text
from baselcli.validate.verdicts.level import SHARE_FOR_GROUPS, GapPValues, LevelWords
from baselcli.validate.verdicts.lights import LightsSpec

_CAUSE = "downturn estimate too low"


class PeriodCounts(NamedTuple):
    """The numbers of periods for which a p-value is adjusted."""

    tested: int
    uncovered: int
    """These are the periods whose outcome is above the estimate, which are the downturn's.

    Red allows for them alone, since the ordinary years are far below the estimate and cannot raise a false alarm. The
    p-value of such a period is doubled, as it is conditional on being below a half.
    """


@dataclass(frozen=True)
class DownturnGap:
    """The mean downturn estimate for a group of defaults, against their mean outcome."""

    words: LevelWords
    estimate: float
    observed: float
    p_values: GapPValues
    """The p-values of the back-test that the estimate is not too low."""

    def judge(self, spec: LightsSpec, period: str | None = None, among: PeriodCounts | None = None) -> Finding:
        """Judge the whole sample or one period, either alone or `among` all the periods."""
        p_value = self.p_values.if_independent
        with_year_effect = self.p_values.with_year_effect
        if among:
            p_value = bonferroni(p_value / SHARE_FOR_GROUPS, among.tested)
            with_year_effect = bonferroni(2 * with_year_effect, max(among.uncovered, 1))
        light = spec.colour("p", p_value)
        if light == "red" and spec.colour("p", with_year_effect) != "red":
            light = "amber"
        estimate = f"{self.words.prediction} of {formatted(self.estimate, self.words.form)}"
        outcome = f"the {self.words.outcome} of {formatted(self.observed, self.words.form)}"
        if light != "green":
            conclusion = f"is below {outcome} ({p_value_text(p_value, among.tested if among else 1)})"
            if period and light == "amber":
                conclusion += ", though an unusually severe downturn could explain it"
        elif self.estimate >= self.observed:
            conclusion = f"covers {outcome}"
        else:
            conclusion = f"is within chance of {outcome}"
        sentence = f"In {period}, the {estimate} {conclusion}." if period else f"The {estimate} {conclusion}."
        place = f"in {period}" if period else "overall"
        return Finding(light, sentence, code="downturn_level", cause=_CAUSE, place=place)


def downturn_findings(gaps: Mapping[str, DownturnGap], spec: LightsSpec) -> list[Finding]:
    """Return a finding for each period that the estimate does not cover, or else one for the nearest to that."""
    worst_first = sorted(gaps, key=lambda period: gaps[period].p_values.with_year_effect)
    counts = PeriodCounts(tested=len(gaps), uncovered=sum(gap.observed > gap.estimate for gap in gaps.values()))
    findings = [gaps[period].judge(spec, period, counts) for period in worst_first]
    return amber_or_red(findings) or findings[:1]
