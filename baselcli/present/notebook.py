"""A result as a piece of HTML, which Jupyter and similar notebooks show in place of its text."""

from collections.abc import Sequence

from baselcli.notices import Notice
from baselcli.present.html import render
from baselcli.results import Block, has_content


def notebook_html(blocks: Sequence[Block], notices: Sequence[Notice]) -> str:
    """Draw the blocks as a report does. Every style is scoped, so the rest of the notebook keeps its look."""
    return render(
        "notebook.html.jinja", blocks=[block for block in blocks if has_content(block)], notices=notices
    ).decode()
