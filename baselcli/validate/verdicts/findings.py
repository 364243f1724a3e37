"""Findings, and the verdict that follows from them. docs/methods.md states the rule, and how often it errs."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from baselcli.errors import listed
from baselcli.results import HypothesisTest, formatted

_GRAVEST_FIRST = ("red", "amber", None, "green")
_MAX_PLACES_LISTED = 4


@dataclass(frozen=True)
class Finding:
    """What one check concludes about a model, as a traffic light and a sentence."""

    light: str | None
    """The traffic light. It is None if the matter could not be tested."""
    sentence: str
    about: str = ""
    """The part of the sample that the finding is about, such as the segments. It is empty for the whole sample."""
    code: str = field(default="", kw_only=True)
    """The matter that was tested, such as `grade_level`. Logic relies on this, and never on the sentence."""
    cause: str = field(default="", kw_only=True)
    """The fault that the finding points to, if other findings may point to the same one."""
    place: str = field(default="", kw_only=True)
    """Where that fault shows, as in "in grade 3"."""
    merged: tuple[Any, ...] = field(default=(), kw_only=True, repr=False)
    """All the findings with one cause that this one stands for. It is empty if this one stands for itself alone."""


@dataclass(frozen=True)
class Verdict:
    """The overall traffic light, with the sentences of the findings behind it."""

    light: str | None
    reasons: list[str]

    @classmethod
    def of(cls, findings: Iterable[Finding]) -> "Verdict":
        """Take the worst light of the findings. The verdict is never green while a matter is not assessed.

        The reasons come gravest first. Green findings are left out of them if any finding is amber or red.
        """
        ordered = gravest_first(findings)
        if amber_or_red(ordered):
            ordered = [finding for finding in ordered if finding.light != "green"]
        light = ordered[0].light if ordered else None
        return cls(light, [finding.sentence for finding in ordered])


def one_for_each_cause(findings: Iterable[Finding]) -> list[Finding]:
    """Merge the amber and red findings that share a cause. The gravest one's sentence names the others' places."""
    by_cause: dict[str | int, list[Finding]] = {}
    for position, finding in enumerate(findings):
        can_merge = finding.cause and finding.light in ("amber", "red")
        by_cause.setdefault(finding.cause if can_merge else position, []).append(finding)
    return [_merged(alike) for alike in by_cause.values()]


def _merged(alike: list[Finding]) -> Finding:
    gravest = gravest_first(alike)[0]
    places = [finding.place for finding in alike if finding is not gravest]
    if not places:
        return gravest
    sentence = f"{gravest.sentence.removesuffix('.')}; the same shows {listed(places, _MAX_PLACES_LISTED)}."
    return replace(gravest, sentence=sentence, merged=tuple(alike))


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    """Sort findings into the order red, amber, not assessed, green."""
    return sorted(findings, key=lambda finding: _GRAVEST_FIRST.index(finding.light))


def amber_or_red(findings: Iterable[Finding]) -> list[Finding]:
    """Keep the findings that count against the model."""
    return [finding for finding in findings if finding.light in ("amber", "red")]


def findings_if_rejected(test: HypothesisTest, sentence: str, code: str = "") -> list[Finding]:
    """Return one finding if the test's light is amber or red, and otherwise none. The p-value ends the sentence."""
    if test.p_value is None:
        return []
    return amber_or_red([Finding(test.light, f"{sentence} ({p_value_text(test.p_value)}).", code=code)])


def bonferroni(p_value: float, tests: int) -> float:
    """Adjust a p-value for the number of tests: among enough grades or segments, one looks wrong by chance."""
    return min(1.0, p_value * tests)


def p_value_text(p_value: float, tests: int = 1) -> str:
    """Write a p-value for a sentence, with the number of tests for which it has been adjusted."""
    shown = formatted(p_value, "p_value")
    text = f"p < {shown.removeprefix('<')}" if shown.startswith("<") else f"p = {shown}"
    return f"{text}, allowing for {tests} tests" if tests > 1 else text
