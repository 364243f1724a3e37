"""A report, ready to be drawn as a page."""

from dataclasses import dataclass, field

from baselcli.reporting.outline import Sections
from baselcli.reporting.sections.author_notes import Notes
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Chart, Facts, Grid, Paragraph, Result
from baselcli.validate import Finding, verdict_blocks


@dataclass(frozen=True, kw_only=True)
class FirstPage:
    """`decisive` are the findings that set the verdict, and `further` the next in weight; `untold` did not fit."""

    description: str
    figures: Grid
    chart: Chart | None
    decisive: list[Finding]
    further: list[Finding]
    untold: int


@dataclass(frozen=True, kw_only=True)
class ReportResult(Result):
    """`reasons` are the findings behind the verdict. `is_development_sample` is None if it is unknown."""

    title: str
    kind: str
    verdict: str | None
    reasons: list[str]
    is_development_sample: bool | None
    sample: str
    headline: dict[str, str] = field(metadata=NOT_IN_JSON)
    first_page: FirstPage = field(metadata=NOT_IN_JSON, repr=False)
    sections: Sections = field(metadata=NOT_IN_JSON, repr=False)
    appendix: Sections = field(metadata=NOT_IN_JSON, repr=False)
    author: Notes = field(metadata=NOT_IN_JSON, repr=False)
    empty_sections: list[str]
    """Those that a supervisor expects, and for which the notes have no text."""
    commands: list[str]
    validation: Result | None = field(metadata=IF_SET, repr=False)
    """All the figures of the model's `validate` command."""

    def describe(self) -> list[Block]:
        return [self.first_page.figures, *verdict_blocks(self.verdict, self.reasons), Paragraph(self.sample)]

    def sheets(self) -> list[Block]:
        return [*self.all_blocks(), Facts("Verdict", [("Remark", reason, "text") for reason in self.reasons])]

    def all_blocks(self) -> list[Block]:
        return [self.first_page.figures, *(block for _, blocks in (*self.sections, *self.appendix) for block in blocks)]
