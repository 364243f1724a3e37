"""A model tested on one sample, and the sections that show it."""

from dataclasses import dataclass, field, replace

from baselcli.reporting import outline
from baselcli.reporting.features.model_view import ModelView
from baselcli.reporting.outline import ReportPart
from baselcli.reporting.side_by_side import side_by_side
from baselcli.results import Block, Chart, Facts, Result
from baselcli.tables import Table
from baselcli.validate import PERIOD, SEGMENT, Finding

_SECTION_OF_FINDING = {"": outline.VALIDATION, SEGMENT: outline.SEGMENTS, PERIOD: outline.OVER_TIME}
"""The section that holds a finding's evidence, by what `validate` says that the finding is about."""


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """What the tests of a model found on one table."""

    table: Table
    headline: Facts
    first_page_chart: Chart | None
    findings: list[Finding]
    sections: dict[str, list[Block]]
    appendix: list[Block] = field(default_factory=list)
    result: Result | None = None
    """The result of the kind's `validate` command, if it has one."""
    view: ModelView | None = None
    """The model as it reads this table, for the charts of the features. A stress model has none."""
    segment_lights: list[tuple[str, str | None]] = field(default_factory=list)
    """The name and the traffic light of each segment, where segments have lights of their own."""

    def part(self, development: "Assessment | None") -> ReportPart:
        """Return the sections and the findings, with the development sample's evidence beside this one's."""
        sections = dict(self.sections)
        appendix = {outline.VALIDATION: list(self.appendix)}
        if development:
            for title, blocks in self.sections.items():
                sections[title], development_tables = side_by_side(development.sections.get(title, []), blocks)
                appendix.setdefault(title, []).extend(development_tables)
        findings = [
            replace(finding, about=_SECTION_OF_FINDING.get(finding.about, finding.about)) for finding in self.findings
        ]
        return ReportPart(sections, findings, appendix)
