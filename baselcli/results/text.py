"""A description as aligned text, for pipes, logs and Python. A table is as wide as it needs to be, and a row is one
line.
"""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from baselcli.results.blocks import Block, Facts, Grid, Paragraph
from baselcli.results.formatting import formatted

_PAGE_WIDTH = 120
_MAX_FIGURE_WIDTH = 24


def printable(text: str) -> str:
    """Escape control codes, so that a user's category or column name cannot drive the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.combining(c) > 0 for c in text)


def _aligned(rows: Sequence[Sequence[str]], to_left: Sequence[bool]) -> Iterator[str]:
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for cell, width, left in zip(row, widths, to_left, strict=True):
            gap = " " * (width - _width(cell))
            cells.append(cell + gap if left else gap + cell)
        yield ("  " + "  ".join(cells)).rstrip()


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _PAGE_WIDTH,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _lines(block: Block) -> Iterator[str]:
    if isinstance(block, Paragraph):
        yield from _wrapped(block.text)
    elif isinstance(block, Facts) and block.items:
        yield printable(block.title)
        rows = [(label, formatted(value, form)) for label, value, form in block.items]
        has_sentences = max(len(value) for _, value in rows) > _MAX_FIGURE_WIDTH
        yield from _aligned(rows, to_left=[True, has_sentences])
    elif isinstance(block, Grid) and block.rows:
        yield printable(block.title)
        names, forms = zip(*block.columns, strict=True)
        yield from _aligned([names, *block.cells()], to_left=[form == "text" for form in forms])
        yield from _wrapped(block.caption, "  ")


def plain_text(blocks: Sequence[Block]) -> str:
    """Return the blocks as text. Charts are passed over."""
    return "\n".join(text + "\n" for block in blocks if (text := "\n".join(_lines(block))))
