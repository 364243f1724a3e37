"""The author's own text, from Markdown, sorted into the report's sections."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from baselcli.documents import read_text
from baselcli.reporting import outline
from baselcli.results import Block, Format, Grid, Paragraph

_TOP_HEADING_LEVEL = 3
"""The author's highest headings become `h3`, since the report's own sections are `h2`."""
_MAX_HEADING_LEVEL = 6
_TOKENS_IN_BLOCK = 3
"""The Markdown library gives a heading or a paragraph as three tokens: its opening, its text and its closing."""

_Tokens = list[Any]


class ExpectedSection(NamedTuple):
    """A section that the model's authors should write."""

    keywords: str
    """A heading that has one of these words belongs to this section."""
    content: str
    """What the section should say."""


EXPECTED_SECTIONS = {
    outline.PURPOSE: ExpectedSection(
        "purpose scope use introduction overview", "What the model is for, and on which loans."
    ),
    outline.DEFINITIONS: ExpectedSection(
        "definition definitions", "Default and loss, shown to match the rules; days past due and re-ageing."
    ),
    outline.DATA: ExpectedSection(
        "data sample", "Sources, checks, the choice of windows, and whether it is representative."
    ),
    outline.DEVELOPMENT: ExpectedSection(
        "development method methods methodology theory assumptions", "The theory and assumptions, and why they fit."
    ),
    outline.CALIBRATION: ExpectedSection(
        "calibration conservatism margin margins deficiencies moc", "Each known deficiency, and the margin for it."
    ),
    outline.CHANGES: ExpectedSection("change changes history versions", "The history of major changes."),
    outline.JUDGEMENT: ExpectedSection(
        "judgement judgment override overrides", "Where people decided, and the rules for exceptions."
    ),
    outline.LIMITS: ExpectedSection("limit limits limitation limitations weaknesses", "Where the model fails."),
    outline.MONITORING: ExpectedSection(
        "monitoring review triggers", "How often it is reviewed, and what triggers action."
    ),
    outline.APPROVALS: ExpectedSection(
        "approval approvals roles governance sign-off", "Who built, checked and approved it, and who oversees it."
    ),
}
"""A supervisor looks for these sections: Basel Framework CRE36.34 to 36.37, and Article 175 of the EU's CRR."""


@dataclass(frozen=True)
class AuthorNotes:
    """The author's text. The title is plain text, and all else is HTML."""

    title: str | None = None
    purpose: str = ""
    """The first paragraph of the purpose, which stands on the first page."""
    sections: dict[str, str] = field(default_factory=dict)
    """The text of each section, by the section's title."""

    @classmethod
    def read(cls, path: str) -> "AuthorNotes":
        """Read a Markdown file, and sort its text into the report's sections by its headings."""
        from markdown_it import MarkdownIt

        # Raw HTML is shown as text. An image is shown as a link, since loading it would be a request to a server.
        markdown = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")

        def as_html(tokens: _Tokens) -> str:
            return markdown.renderer.render(tokens, markdown.options, {})

        title, body = _split_off_title(markdown.parse(read_text(path, "Markdown")))
        sections = _sort_into_sections(body)
        purpose = sections.get(outline.PURPOSE, [])
        opening = _first_paragraph(purpose)
        if opening and _has_nothing_but(purpose, opening):
            del sections[outline.PURPOSE]
        return cls(title, as_html(opening), {name: as_html(tokens) for name, tokens in sections.items()})

    @property
    def empty_sections(self) -> list[str]:
        """The titles of the expected sections for which the author has written nothing."""
        written = [*self.sections, outline.PURPOSE] if self.purpose else list(self.sections)
        return [title for title in EXPECTED_SECTIONS if title not in written]

    def checklist(self) -> list[Block]:
        """Return the table that says of each expected section whether it has been written."""
        advice = "What only the model's authors can say. It comes from the file that --notes names, heading by heading."
        columns: list[tuple[str, Format]] = [
            ("Section", "text"),
            ("Author's text", "text"),
            ("What is expected", "text"),
        ]
        rows = [
            (title, "empty" if title in self.empty_sections else "written", section.content)
            for title, section in EXPECTED_SECTIONS.items()
        ]
        return [Paragraph(advice), Grid("Expected sections", columns, rows)]


def _first_paragraph(tokens: _Tokens) -> _Tokens:
    """Return the first paragraph that is not inside a list or a quotation, if there is one."""
    for place, token in enumerate(tokens):
        if token.type == "paragraph_open" and not token.level:
            return tokens[place : place + _TOKENS_IN_BLOCK]
    return []


def _has_nothing_but(section: _Tokens, paragraph: _Tokens) -> bool:
    """Say whether a section is only this paragraph, with or without its own heading."""
    starts_with_heading = section[0].tag == f"h{_TOP_HEADING_LEVEL}"
    return section == paragraph or (starts_with_heading and section[_TOKENS_IN_BLOCK:] == paragraph)


def _heading_levels(tokens: _Tokens) -> dict[int, int]:
    """Return the level of each heading, by the place of its opening token."""
    return {
        place: int(token.tag[1])
        for place, token in enumerate(tokens)
        if token.type == "heading_open" and not token.level
    }


def _heading_text(tokens: _Tokens, place: int) -> str:
    return "".join(child.content for child in tokens[place + 1].children or ()).strip()


def _split_off_title(tokens: _Tokens) -> tuple[str | None, _Tokens]:
    """Return the title and the remaining tokens. A first heading that stands above all the others is the title."""
    levels = _heading_levels(tokens)
    first_level = levels.pop(0, None)
    if not first_level or not levels or first_level >= min(levels.values()):
        return None, tokens
    heading = _heading_text(tokens, 0)
    names_a_section = len(_words(heading)) == 1 and _section_of(heading) in outline.ORDER
    return (None, tokens) if names_a_section else (heading, tokens[_TOKENS_IN_BLOCK:])


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d]+(?:-off)?", heading.lower())


def _section_of(heading: str) -> str:
    """Return the title of the report's section to which a heading belongs. Any other heading gets its own section."""
    words = _words(heading)
    for title in (*outline.ORDER, outline.CHECKLIST, outline.REPRODUCING):
        short_title = title.partition(" and ")[0]
        if words in (_words(title), _words(short_title)):
            return title
    for word in words:
        for title, section in EXPECTED_SECTIONS.items():
            if word in section.keywords.split():
                return title
    return heading or outline.PURPOSE


def _sort_into_sections(tokens: _Tokens) -> dict[str, _Tokens]:
    """Return the tokens of each section that has any text.

    Text before the first heading is the purpose. A heading that says more than its section's title is kept.
    """
    levels = _heading_levels(tokens)
    top_level = min(levels.values(), default=1)
    for place, level in levels.items():
        tag = f"h{min(level - top_level + _TOP_HEADING_LEVEL, _MAX_HEADING_LEVEL)}"
        tokens[place].tag = tag
        tokens[place + 2].tag = tag
    places_in_headings = {place + offset for place in levels for offset in range(_TOKENS_IN_BLOCK)}

    boundaries = [place for place, level in levels.items() if level == top_level]
    boundaries.append(len(tokens))
    sections = {outline.PURPOSE: tokens[: boundaries[0]]}
    for start, end in pairwise(boundaries):
        if places_in_headings.issuperset(range(start, end)):
            continue  # The section has headings, but no text.
        heading = _heading_text(tokens, start)
        title = _section_of(heading)
        heading_says_more = not set(_words(heading)) <= set(_words(title))
        first_kept = start if heading_says_more else start + _TOKENS_IN_BLOCK
        sections.setdefault(title, []).extend(tokens[first_kept:end])
    return {title: section for title, section in sections.items() if section}
