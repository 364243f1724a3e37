"""From findings to a verdict. docs/methods.md states the rule, and how often it errs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from scipy import special

from baselcli.formulas.hypothesis_test import HypothesisTest
from baselcli.results import Block, Paragraph, formatted
from baselcli.validate.verdicts.lights import Figure, LightsSpec

NOT_ASSESSED = "not assessed"
_COIN_TOSS = 0.5


@dataclass(frozen=True)
class Finding:
    """Without a light, the matter could not be tested."""

    light: str | None
    sentence: str
    about: str = ""
    """Where it is not the whole sample, what it is about, such as the segments."""
    code: str = field(default="", kw_only=True)
    """The matter that was tested, such as `grade_level`. Logic relies on this, and never on the sentence."""


@dataclass(frozen=True)
class Verdict:
    light: str | None
    reasons: list[str]

    @classmethod
    def of(cls, findings: Iterable[Finding]) -> "Verdict":
        """The worst light; but never green while something is not assessed. The reasons come gravest first."""
        findings = gravest_first(findings)
        if adverse(findings):
            findings = [each for each in findings if each.light != "green"]
        return cls(findings[0].light if findings else None, [each.sentence for each in findings])


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda each: ("red", "amber", None, "green").index(each.light))


def verdict_blocks(light: str | None, reasons: Sequence[str]) -> list[Block]:
    return [Paragraph(" ".join([f"Verdict: {light or NOT_ASSESSED}.", *reasons]))]


def p_text(p_value: float, tests: int = 1) -> str:
    shown = formatted(p_value, "p_value")
    return ("p < " + shown[1:] if shown.startswith("<") else f"p = {shown}") + (
        f", allowing for {tests} tests" if tests > 1 else ""
    )


def allowing_for(p_value: float, tests: int) -> float:
    """Bonferroni: among enough grades, one looks wrong by chance."""
    return min(1.0, p_value * tests)


@dataclass(frozen=True)
class Ranking:
    """An AUC or a generalised AUC."""

    figure: Figure
    value: float
    std_error: float

    @property
    def name(self) -> str:
        return "AUC" if self.figure == "auc" else "generalised AUC"

    def p_below(self, bound: float) -> float:
        if not self.std_error:
            return 0.0 if self.value < bound else 1.0
        return float(special.ndtr((self.value - bound) / self.std_error))

    def finding(self, spec: LightsSpec) -> Finding:
        """A low value is red only if the sample is large enough to show that the true one is not green."""
        light, (amber, red) = spec.colour(self.figure, self.value), spec.thresholds(self.figure)
        subject = f"The {self.name} of {self.value:.3f}"
        if light == "green":
            return Finding(light, f"{subject} reaches {amber:g}.", code="ranking")
        if light == "amber":
            return Finding(light, f"{subject} is below {amber:g}, so the ranking is weak.", code="ranking")
        if spec.colour("p", self.p_below(amber)) == "green":
            return Finding(
                "amber", f"{subject} is below {red:g}, but its standard error is {self.std_error:.3f}.", code="ranking"
            )
        return Finding(
            light,
            f"{subject} is below {red:g}, so the ranking is {'reversed' if self.is_reversed else 'poor'}.",
            code="ranking",
        )

    @property
    def is_reversed(self) -> bool:
        return self.value + 2 * self.std_error < _COIN_TOSS

    def finding_within(self, segment: str, spec: LightsSpec, tests: int = 1) -> Finding:
        """Within a segment loans are more alike, so less is asked: not to be clearly poor, or reversed."""
        subject, poor = f"In {segment}, the {self.name} of {self.value:.3f}", spec.thresholds(self.figure)[1]
        if spec.colour("p", p := allowing_for(self.p_below(_COIN_TOSS), tests)) == "red":
            return Finding("red", f"{subject} shows a reversed ranking ({p_text(p, tests)}).", code="segment_ranking")
        if spec.colour("p", p := allowing_for(self.p_below(poor), tests)) != "green":
            return Finding("amber", f"{subject} is below {poor:g} ({p_text(p, tests)}).", code="segment_ranking")
        return Finding("green", f"{subject} is not clearly poor.", code="segment_ranking")


def adverse(findings: Iterable[Finding]) -> list[Finding]:
    return [each for each in findings if each.light in ("amber", "red")]


def rejected(test: HypothesisTest, sentence: str, code: str = "") -> list[Finding]:
    """A finding if a test with a light is amber or red."""
    if test.p_value is None:
        return []
    return adverse([Finding(test.light, f"{sentence} ({p_text(test.p_value)}).", code=code)])
