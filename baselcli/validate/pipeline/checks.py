"""The later steps of a validation: check the level and the ranking, go through the segments, and reach the verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

from baselcli.results import HypothesisTest
from baselcli.validate.pipeline.scoring import PERIOD, SEGMENT, SampleSegment, ScoredSample
from baselcli.validate.verdicts.findings import Finding
from baselcli.validate.verdicts.level import SidesSpec
from baselcli.validate.verdicts.result import VerdictFields, verdict_fields
from baselcli.validate.verdicts.segments import SegmentCheck, segment_findings


@dataclass(frozen=True)
class CheckOutcome:
    """The statistical tests of one check, by their keys in the JSON, and the findings that count in the verdict."""

    tests: dict[str, HypothesisTest] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    def __add__(self, other: "CheckOutcome") -> "CheckOutcome":
        return CheckOutcome(self.tests | other.tests, self.findings + other.findings)


class CheckedSegment(NamedTuple):
    """A segment's record for the result, and the evidence that it adds to the verdict."""

    record: Any
    check: SegmentCheck


class ModelChecks(Protocol):
    """The part of a validation that differs between PD, LGD and EAD."""

    def check_level(self) -> CheckOutcome:
        """Test whether the predictions are high enough, on the whole sample and by grade or bucket."""

    def check_ranking(self) -> CheckOutcome:
        """Test whether the predictions tell loans apart, and whether they still do so as well as at development."""

    def check_segment(self, segment: SampleSegment) -> CheckedSegment | None:
        """Measure the level and the ranking within one segment or period. Return None if it has no rows."""


class ValidationFields(VerdictFields):
    """The values of the fields that the pipeline fills in every `ValidationResult`."""

    tests: dict[str, HypothesisTest]
    segments: list[Any] | None
    periods: list[Any] | None


def run_checks(checks: ModelChecks, scored: ScoredSample, spec: SidesSpec) -> ValidationFields:
    """Run every check, reach the verdict, and return what they give as keyword arguments for the result."""
    whole_sample = checks.check_level() + checks.check_ranking()
    segments = _check_segments(checks, scored.segments)
    periods = _check_segments(checks, scored.periods)
    findings = [
        *whole_sample.findings,
        *_findings_about(SEGMENT, segments, spec),
        *_findings_about(PERIOD, periods, spec),
    ]
    return {
        **verdict_fields(findings),
        "tests": whole_sample.tests,
        "segments": [segment.record for segment in segments] or None,
        "periods": [period.record for period in periods] or None,
    }


def _check_segments(checks: ModelChecks, segments: Sequence[SampleSegment]) -> list[CheckedSegment]:
    return [checked for checked in map(checks.check_segment, segments) if checked is not None]


def _findings_about(grouping: str, segments: Sequence[CheckedSegment], spec: SidesSpec) -> list[Finding]:
    findings = segment_findings([segment.check for segment in segments], spec)
    return [replace(finding, about=grouping) for finding in findings]
