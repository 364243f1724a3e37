"""A report, ready to be drawn as a page."""

from dataclasses import dataclass, field

from baselcli.reporting.first_page import FirstPage
from baselcli.reporting.outline import Sections
from baselcli.reporting.sections.author_notes import AuthorNotes
from baselcli.results import IF_SET, NOT_IN_JSON, Block, Facts, Paragraph, Result, figure
from baselcli.validate import verdict_blocks


@dataclass(frozen=True, kw_only=True)
class ReportResult(Result):
    """A model's report. The JSON has its verdict and the figures behind it, but not the layout of the page."""

    title: str = figure("Title", "text", "The report's title.")
    kind: str = figure("Kind", "text", "The kind of model: pd, lgd, ead, stress or lifetime.")
    verdict: str | None = figure(
        "Verdict", "text", "The worst traffic light among the findings, or None if the model could not be assessed."
    )
    reasons: list[str]
    """The sentences of the findings behind the verdict, gravest first."""
    is_development_sample: bool | None = figure(
        "Development sample", "text", "Whether the model was fitted on this data, or None if that is not known."
    )
    sample: str = figure("Sample", "text", "The sentence that says whether the model was fitted on this data.")
    headline: dict[str, str] = field(metadata=NOT_IN_JSON)
    """The headline figures as they are shown, by their labels."""
    first_page: FirstPage = field(metadata=NOT_IN_JSON, repr=False)
    sections: Sections = field(metadata=NOT_IN_JSON, repr=False)
    appendix: Sections = field(metadata=NOT_IN_JSON, repr=False)
    author: AuthorNotes = field(metadata=NOT_IN_JSON, repr=False)
    empty_sections: list[str]
    """The sections that a supervisor expects, and for which the author's notes have no text."""
    commands: list[str]
    """The command lines that make the model and this report again."""
    validation: Result | None = field(metadata=IF_SET, repr=False)
    """All the figures of the model's `validate` command."""

    def describe(self) -> list[Block]:
        return [self.first_page.figures, *verdict_blocks(self.verdict, self.reasons), Paragraph(self.sample)]

    def sheets(self) -> list[Block]:
        """Return what --workbook writes: every table of the report, and the reasons for the verdict."""
        return [*self.all_blocks(), Facts("Verdict", [("Remark", reason, "text") for reason in self.reasons])]

    def all_blocks(self) -> list[Block]:
        """Return the headline figures, and then the blocks of every section and of the appendix."""
        return [self.first_page.figures, *(block for _, blocks in (*self.sections, *self.appendix) for block in blocks)]
