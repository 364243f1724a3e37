"""Judging the level and the ranking within each segment or period, and how these count in the verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

from baselcli.validate.verdicts.findings import Finding, Verdict, amber_or_red
from baselcli.validate.verdicts.level import LevelGap, SidesSpec, group_findings
from baselcli.validate.verdicts.ranking import AucEstimate


@dataclass(frozen=True)
class SegmentCheck:
    """The evidence on one segment or period. A part that could not be measured is None."""

    description: str
    """The segment as a sentence names it, such as "region North"."""
    gap: LevelGap | None
    auc: AucEstimate | None

    @property
    def labelled_gap(self) -> LevelGap | None:
        """Return the gap, labelled so that its finding names this segment."""
        return self.gap.labelled(f"In {self.description}", "segment_level") if self.gap else None

    def verdict(self, spec: SidesSpec) -> Verdict:
        """Return the verdict on this segment alone, with no adjustment for the number of segments."""
        findings: list[Finding] = []
        if gap := self.labelled_gap:
            findings.append(gap.judge(spec))
        if self.auc:
            findings.append(self.auc.judge_in_segment(self.description, spec))
        else:
            sentence = f"In {self.description}, the ranking is not assessed."
            findings.append(Finding(None, sentence, code="segment_ranking"))
        return Verdict.of(findings)

    def direction(self, spec: SidesSpec) -> str | None:
        """Return which way the segment's prediction is wrong, or None if chance explains the gap."""
        return self.gap.judge(spec).direction if self.gap else None


def segment_findings(checks: Sequence[SegmentCheck], spec: SidesSpec) -> list[Finding]:
    """Return the findings that are amber or red after adjusting for the number of segments."""
    gaps = [check.labelled_gap for check in checks if check.labelled_gap]
    aucs = {check.description: check.auc for check in checks if check.auc}
    on_ranking = [auc.judge_in_segment(description, spec, len(aucs)) for description, auc in aucs.items()]
    return [*group_findings(gaps, spec), *amber_or_red(on_ranking)]
