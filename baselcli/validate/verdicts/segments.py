"""The level and the ranking within each segment or period, and how they count in the verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

from baselcli.validate.verdicts.findings import Finding, Ranking, Verdict, adverse
from baselcli.validate.verdicts.level import Gap, SidesSpec, group_findings


@dataclass(frozen=True)
class SegmentCheck:
    name: str
    """As in a sentence: `region North`."""
    gap: Gap | None
    ranking: Ranking | None

    def verdict(self, spec: SidesSpec) -> Verdict:
        """Of this segment alone."""
        findings: list[Finding] = [self.gap.judged(spec, f"In {self.name}", code="segment_level")] if self.gap else []
        if self.ranking:
            findings.append(self.ranking.finding_within(self.name, spec))
        else:
            findings.append(Finding(None, f"In {self.name}, the ranking is not assessed.", code="segment_ranking"))
        return Verdict.of(findings)

    def direction(self, spec: SidesSpec) -> str | None:
        return self.gap.judged(spec).direction if self.gap else None


def segment_findings(checks: Sequence[SegmentCheck], spec: SidesSpec) -> list[Finding]:
    """Those that are amber or red once the number of segments is allowed for."""
    rankings = {each.name: each.ranking for each in checks if each.ranking}
    return [
        *group_findings({f"In {each.name}": each.gap for each in checks if each.gap}, spec, "segment_level"),
        *adverse(ranking.finding_within(name, spec, len(rankings)) for name, ranking in rankings.items()),
    ]
