"""The author's own text, from Markdown, sorted into the report's sections."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from baselcli.documents import read_text
from baselcli.reporting import outline
from baselcli.results import Block, Grid, Paragraph

WRITTEN, EMPTY = "written", "empty"
_LEVEL_IN_REPORT, _DEEPEST_LEVEL = 3, 6


class Expected(NamedTuple):
    words: str
    """A heading with one of them belongs here."""
    content: str


EXPECTED = {
    outline.PURPOSE: Expected("purpose scope use introduction overview", "What the model is for, and on which loans."),
    outline.DEFINITIONS: Expected(
        "definition definitions", "Default and loss, shown to match the rules; days past due and re-ageing."
    ),
    outline.DATA: Expected("data sample", "Sources, checks, the choice of windows, and whether it is representative."),
    outline.DEVELOPMENT: Expected(
        "development method methods methodology theory assumptions", "The theory and assumptions, and why they fit."
    ),
    outline.CALIBRATION: Expected(
        "calibration conservatism margin margins deficiencies moc", "Each known deficiency, and the margin for it."
    ),
    outline.CHANGES: Expected("change changes history versions", "The history of major changes."),
    outline.JUDGEMENT: Expected(
        "judgement judgment override overrides", "Where people decided, and the rules for exceptions."
    ),
    outline.LIMITS: Expected("limit limits limitation limitations weaknesses", "Where the model fails."),
    outline.MONITORING: Expected("monitoring review triggers", "How often it is reviewed, and what triggers action."),
    outline.APPROVALS: Expected(
        "approval approvals roles governance sign-off", "Who built, checked and approved it, and who oversees it."
    ),
}
"""What a supervisor looks for: Basel Framework CRE36.34 to 36.37, and Article 175 of the EU's CRR."""


@dataclass(frozen=True)
class Notes:
    """All as HTML, but for the title. The first paragraph of the purpose is kept apart, for the first page."""

    title: str | None = None
    purpose: str = ""
    sections: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, path: str) -> "Notes":
        from markdown_it import MarkdownIt

        # Raw HTML is shown as text, and an image as a link, since it would be a request.
        markdown = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
        title, tokens = _title_and_rest(markdown.parse(read_text(path, "Markdown")))
        by_section = _by_section(tokens)
        purpose, opening = by_section.get(outline.PURPOSE, []), []
        if places := [at for at, each in enumerate(purpose) if each.type == "paragraph_open" and not each.level]:
            opening = purpose[places[0] : places[0] + 3]
            if purpose == opening or (purpose[3:] == opening and purpose[0].tag == f"h{_LEVEL_IN_REPORT}"):
                del by_section[outline.PURPOSE]

        def render(some: list[Any]) -> str:
            return markdown.renderer.render(some, markdown.options, {})

        return cls(title, render(opening), {name: render(own) for name, own in by_section.items()})

    def checklist(self) -> list[Block]:
        rows = [(title, EMPTY if title in self.empty else WRITTEN, each.content) for title, each in EXPECTED.items()]
        advice = "What only the model's authors can say. It comes from the file that --notes names, heading by heading."
        columns: Any = [("Section", "text"), ("Author's text", "text"), ("What is expected", "text")]
        return [Paragraph(advice), Grid("Expected sections", columns, rows)]

    @property
    def empty(self) -> list[str]:
        written = [*self.sections, outline.PURPOSE] if self.purpose else list(self.sections)
        return [title for title in EXPECTED if title not in written]


def _headings(tokens: list[Any]) -> dict[int, int]:
    """The level of the heading at each place. A heading is three tokens: its opening, its text and its closing."""
    return {at: int(each.tag[1]) for at, each in enumerate(tokens) if each.type == "heading_open" and not each.level}


def _text_of(heading: Any) -> str:
    return "".join(child.content for child in heading.children or ()).strip()


def _title_and_rest(tokens: list[Any]) -> tuple[str | None, list[Any]]:
    """A first heading that stands above all the others is the title."""
    levels = _headings(tokens)
    first = levels.pop(0, None)
    if first and levels and first < min(levels.values()) and not _is_named_section(_text_of(tokens[1])):
        return _text_of(tokens[1]), tokens[3:]
    return None, tokens


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d]+(?:-off)?", heading.lower())


def _is_named_section(heading: str) -> bool:
    return len(_words(heading)) == 1 and _section_of(heading) in outline.ORDER


def _section_of(heading: str) -> str:
    """One of the report's, or else a section of its own."""
    for title in (*outline.ORDER, outline.CHECKLIST, outline.REPRODUCING):
        if _words(heading) in (_words(title), _words(title.partition(" and ")[0])):
            return title
    named = (title for word in _words(heading) for title, each in EXPECTED.items() if word in each.words.split())
    return next(named, heading or outline.PURPOSE)


def _by_section(tokens: list[Any]) -> dict[str, list[Any]]:
    """Text before the first heading is the purpose. A heading that says more than its section's title is kept."""
    levels = _headings(tokens)
    top = min(levels.values(), default=1)
    for at, level in levels.items():
        tokens[at].tag = tokens[at + 2].tag = f"h{min(level - top + _LEVEL_IN_REPORT, _DEEPEST_LEVEL)}"
    starts = [at for at, level in levels.items() if level == top]
    sections = {outline.PURPOSE: tokens[: starts[0] if starts else None]}
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=False):
        heading = _text_of(tokens[start + 1])
        title = _section_of(heading)
        if any(not any(at + step in levels for step in (0, -1, -2)) for at in range(start, end)):
            says_more = not set(_words(heading)) <= set(_words(title))
            sections.setdefault(title, []).extend(tokens[start if says_more else start + 3 : end])
    return {title: own for title, own in sections.items() if own}
