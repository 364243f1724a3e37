"""A report's sections, their order, and what each check adds to them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from baselcli.results import Block, Grid, has_content
from baselcli.validate import Finding

PURPOSE = "Purpose and scope"
FINDINGS = "All findings"
VALIDATION = "Validation"
OVER_TIME = "Over time"
SEGMENTS = "Segments"
STABILITY = "Stability and representativeness"
CHALLENGERS = "Challengers"
WALK_FORWARD = "Walk-forward"
DEFINITIONS = "Definitions"
DATA = "Data"
RECOVERIES = "Recoveries"
DEVELOPMENT = "Development"
CALIBRATION = "Calibration and conservatism"
FEATURES = "Features"
SENSITIVITY = "Sensitivity"
REPLICATION = "Replication"
CHANGES = "Changes"
JUDGEMENT = "Judgement and overrides"
LIMITS = "Limits"
MONITORING = "Monitoring"
APPROVALS = "Roles and approvals"
CHECKLIST = "Checklist"
REPRODUCING = "Reproducing it"

ORDER = (
    *(PURPOSE, FINDINGS),
    *(VALIDATION, OVER_TIME, SEGMENTS, STABILITY, CHALLENGERS, WALK_FORWARD),
    *(DEFINITIONS, DATA, RECOVERIES, DEVELOPMENT, CALIBRATION, FEATURES, SENSITIVITY, REPLICATION, CHANGES),
    *(JUDGEMENT, LIMITS, MONITORING, APPROVALS),
)
"""The author's other sections follow these, and then CHECKLIST and REPRODUCING."""

MAX_TABLE_ROWS = 20
"""A table with more rows goes to the appendix."""
MAX_FEATURES_IN_BODY = 8
"""The charts of further features go to the appendix."""

Sections = list[tuple[str, Sequence[Block]]]
"""The title and the blocks of each section, in the order of the page."""


@dataclass(frozen=True)
class ReportPart:
    """What one check adds to a report. Parts are joined with `+`.

    `sections` and `appendix` hold blocks by the title of their section. Each finding is `about` the section that holds
    its evidence.
    """

    sections: dict[str, list[Block]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    appendix: dict[str, list[Block]] = field(default_factory=dict)

    @classmethod
    def of(
        cls, title: str, blocks: Iterable[Block], findings: Iterable[Finding] = (), appendix: Iterable[Block] = ()
    ) -> "ReportPart":
        """Return a part that adds to one section only."""
        findings_about_section = [replace(finding, about=title) for finding in findings]
        return cls({title: list(blocks)}, findings_about_section, {title: list(appendix)})

    def __add__(self, other: "ReportPart") -> "ReportPart":
        return ReportPart(
            sections=_joined(self.sections, other.sections),
            findings=self.findings + other.findings,
            appendix=_joined(self.appendix, other.appendix),
        )

    def laid_out(self, author_titles: Sequence[str]) -> tuple[Sections, Sections]:
        """Return the body and the appendix. A section in which the author has written stands even without blocks."""
        titles = [*ORDER, *(title for title in author_titles if title != REPRODUCING), CHECKLIST]
        body: Sections = []
        appendix: Sections = []
        for title in dict.fromkeys(titles):
            blocks = [block for block in self.sections.get(title, []) if has_content(block)]
            in_body = [block for block in blocks if not _moves_to_appendix(title, block)]
            in_appendix = [block for block in blocks if _moves_to_appendix(title, block)]
            in_appendix += filter(has_content, self.appendix.get(title, []))
            if in_appendix:
                appendix.append((title, in_appendix))
            if in_body or in_appendix or title in author_titles:
                body.append((title, in_body))
        return body, appendix


def _joined(first: dict[str, list[Block]], second: dict[str, list[Block]]) -> dict[str, list[Block]]:
    return {title: first.get(title, []) + second.get(title, []) for title in first | second}


def _moves_to_appendix(title: str, block: Block) -> bool:
    """A long table moves to the appendix, unless it is the list of all findings."""
    return title != FINDINGS and isinstance(block, Grid) and len(block.rows) > MAX_TABLE_ROWS
