"""A report's sections, and what each check adds to them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from baselcli.results import Block, Grid, has_content
from baselcli.tables import Runtime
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

LONGEST_TABLE = 20
"""Rows. A longer one goes to the appendix."""
MOST_FEATURES = 8
"""The charts of further ones go to the appendix."""

Sections = list[tuple[str, Sequence[Block]]]


@dataclass(frozen=True)
class Part:
    """Blocks by the title of their section. Each finding is `about` the section that holds its evidence."""

    sections: dict[str, list[Block]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    appendix: dict[str, list[Block]] = field(default_factory=dict)

    @classmethod
    def of(
        cls, title: str, blocks: Iterable[Block], findings: Iterable[Finding] = (), appendix: Iterable[Block] = ()
    ) -> "Part":
        return cls({title: list(blocks)}, [replace(each, about=title) for each in findings], {title: list(appendix)})

    def __add__(self, other: "Part") -> "Part":
        def joined(first: dict[str, list[Block]], second: dict[str, list[Block]]) -> dict[str, list[Block]]:
            return {title: first.get(title, []) + second.get(title, []) for title in first | second}

        findings = self.findings + other.findings
        return Part(joined(self.sections, other.sections), findings, joined(self.appendix, other.appendix))

    def laid_out(self, written: Sequence[str]) -> tuple[Sections, Sections]:
        """The body and the appendix. A section that the author has `written` in stands even if it has no blocks."""
        body: Sections = []
        appendix: Sections = []
        for title in dict.fromkeys([*ORDER, *(each for each in written if each != REPRODUCING), CHECKLIST]):
            blocks = [block for block in self.sections.get(title, []) if has_content(block)]
            long = [block for block in blocks if isinstance(block, Grid) and len(block.rows) > LONGEST_TABLE]
            long = [] if title == FINDINGS else long
            blocks = [block for block in blocks if not any(block is each for each in long)]
            more = [*long, *filter(has_content, self.appendix.get(title, []))]
            if more:
                appendix.append((title, more))
            if blocks or more or title in written:
                body.append((title, blocks))
        return body, appendix


@contextmanager
def remarks_on(subject: str, runtime: Runtime) -> Iterator[None]:
    """Say what the warnings of a further check are about. Its notes would repeat those of the validation."""
    with runtime.holding_back_notices() as notices:
        yield
    runtime.notices.extend(notice.about(subject) for notice in notices if notice.is_warning)
