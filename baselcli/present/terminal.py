"""Descriptions as aligned text. No figure is ever cut or wrapped to fit the window, so a log reads as the screen
does."""

import os
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from typing import TextIO

from baselcli.results import Block, Facts, Grid, Paragraph, formatted

BOLD, DIM, RED, GREEN, YELLOW = "1", "2", "31", "32", "33"
_COLOUR_OF_WORD = {"green": GREEN, "amber": YELLOW, "red": RED, "passed": GREEN, "failed": RED, "wrong sign": RED}


def painted(text: str, code: str | None, stream: TextIO) -> str:
    wanted = code and stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return f"\x1b[{code}m{text}\x1b[0m" if wanted else text


def printable(text: str) -> str:
    """A user's level or column name cannot send control codes to the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 0 if unicodedata.combining(c) else 1 for c in text)


def _aligned(rows: Sequence[Sequence[str]], to_left: Sequence[bool], stream: TextIO) -> Iterator[str]:
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for cell, width, left in zip(row, widths, to_left, strict=True):
            gap, shown = " " * (width - _width(cell)), painted(cell, _COLOUR_OF_WORD.get(cell), stream)
            cells.append(shown + gap if left else gap + shown)
        yield ("  " + "  ".join(cells)).rstrip()


def _wrapped(text: str, indent: str = "") -> list[str]:
    width = max(40, min(120, shutil.get_terminal_size((120, 24)).columns))
    return textwrap.wrap(
        printable(text),
        width,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _lines(block: Block, stream: TextIO) -> Iterator[str]:
    if isinstance(block, Paragraph):
        yield from _wrapped(block.text)
    elif isinstance(block, Facts) and block.items:
        yield painted(printable(block.title), BOLD, stream)
        rows = [(label, formatted(value, form)) for label, value, form in block.items]
        yield from _aligned(rows, [True, max(len(value) for _, value in rows) > 24], stream)
    elif isinstance(block, Grid) and block.rows:
        yield painted(printable(block.title), BOLD, stream)
        names, forms = zip(*block.columns, strict=True)
        header, *body = _aligned([names, *block.cells()], [form == "text" for form in forms], stream)
        yield painted(header, DIM, stream)
        yield from body
        yield from (painted(line, DIM, stream) for line in _wrapped(block.caption, "  "))


def show(blocks: Sequence[Block], stream: TextIO) -> None:
    """Charts are passed over: `--chart` draws them."""
    if paragraphs := [text for block in blocks if (text := "\n".join(_lines(block, stream)))]:
        stream.write("\n\n".join(paragraphs) + "\n")
        stream.flush()


def silence_stdout() -> None:
    """After the reader has gone, as with `| head`: otherwise Python's last flush would complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def remark(kind: str, text: str, stream: TextIO) -> None:
    """A note, warning or error, on one line for the sake of logs and grep."""
    colour = {"note": DIM, "warning": YELLOW}.get(kind, RED)
    stream.write(f"{painted(kind + ':', colour, stream)} {printable(text)}\n")
    stream.flush()
