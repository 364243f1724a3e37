"""The base of every result that has a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypedDict

from baselcli.results import NOT_IN_JSON, Block, Paragraph, Result, figure, shown_as
from baselcli.validate.verdicts.findings import Finding, Verdict, one_for_each_cause

NOT_ASSESSED = "not assessed"


@dataclass(frozen=True, kw_only=True)
class VerdictResult(Result):
    """A result that ends in a verdict."""

    verdict: str | None = figure(
        "Verdict", "text", "The worst traffic light of the findings. It is None if the model could not be assessed."
    )
    reasons: list[str]
    """The sentences behind the verdict, one for each cause, gravest first."""
    findings: list[Finding] = field(metadata=NOT_IN_JSON, repr=False)

    @property
    @shown_as("Verdict", "text")
    def shown_verdict(self) -> str:
        """The verdict is green, amber, red or not assessed."""
        return self.verdict or NOT_ASSESSED


class VerdictFields(TypedDict):
    """The values of the fields that `VerdictResult` declares."""

    verdict: str | None
    reasons: list[str]
    findings: list[Finding]


def verdict_fields(findings: list[Finding]) -> VerdictFields:
    """Reach the verdict on these findings, and return it as keyword arguments for a result."""
    findings = one_for_each_cause(findings)
    verdict = Verdict.of(findings)
    return VerdictFields(verdict=verdict.light, reasons=verdict.reasons, findings=findings)


def verdict_blocks(light: str | None, reasons: Sequence[str]) -> list[Block]:
    """Return the paragraph that states a verdict and its reasons."""
    return [Paragraph(" ".join([f"Verdict: {light or NOT_ASSESSED}.", *reasons]))]
