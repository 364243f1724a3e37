"""Judging the level and the ranking within each segment or period, and how these count in the verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

from baselcli.validate.verdicts.downturn import DownturnGap, downturn_findings
from baselcli.validate.verdicts.findings import Finding, Verdict, amber_or_red
from baselcli.validate.verdicts.level import TOO_LOW, LevelFinding, LevelGap, SidesSpec, group_findings
from baselcli.validate.verdicts.ranking import AucEstimate


@dataclass(frozen=True)
class SegmentCheck:
    """The evidence on one segment or period. A part that could not be measured is None."""

    description: str
    """The segment as a sentence names it, such as "region North"."""
    gap: LevelGap | None
    auc: AucEstimate | None
    downturn: DownturnGap | None = None
    """The downturn estimate is tested in periods, and not in segments."""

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

    def level_finding(self, spec: SidesSpec) -> LevelFinding:
        """Return the finding on this segment's level alone. A downturn estimate that falls short decides it."""
        assert self.gap
        if self.downturn and amber_or_red([shortfall := self.downturn.judge(spec, self.description)]):
            return LevelFinding(shortfall.light, shortfall.sentence, direction=TOO_LOW)
        return self.gap.judge(spec)

    def direction(self, spec: SidesSpec) -> str | None:
        """Return which way the segment's prediction is wrong, or None if chance explains the gap."""
        return self.gap.judge(spec).direction if self.gap else None


def segment_findings(checks: Sequence[SegmentCheck], spec: SidesSpec) -> list[Finding]:
    """Return the findings that are amber or red after adjusting for the number of segments."""
    gaps = [check.labelled_gap for check in checks if check.labelled_gap]
    aucs = {check.description: check.auc for check in checks if check.auc}
    on_ranking = [auc.judge_in_segment(description, spec, len(aucs)) for description, auc in aucs.items()]
    on_downturn = downturn_findings({check.description: check.downturn for check in checks if check.downturn}, spec)
    # A period that is beyond the downturn estimate is beyond the ordinary one too, which is no second fault.
    explained = {finding.place for finding in amber_or_red(on_downturn)}
    on_level = [finding for finding in group_findings(gaps, spec) if finding.place not in explained]
    return [*on_downturn, *on_level, *amber_or_red(on_ranking)]
