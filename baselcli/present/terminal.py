"""Printing descriptions and messages: Rich tables for a terminal, and plain text for a pipe or a log."""

import os
import sys
from collections.abc import Sequence
from typing import TextIO

from baselcli.results import Block, plain_text, printable

_COLOUR_CODES = {"note": "2", "warning": "33", "error": "31", "failed": "31"}
_IN_ASCII = str.maketrans("·▁▂▃▄▅▆▇█–−×─²", "_.:-=+*#@--x-2") | str.maketrans(
    {"≤": "<=", "≥": ">=", "…": "...", "→": "->"}
)


def _is_screen(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def _encodable(text: str, stream: TextIO) -> str:
    """Replace our own symbols with ASCII for a stream that uses a code page, as on Windows."""
    is_unicode = (stream.encoding or "utf").lower().startswith("utf")
    return text if is_unicode else text.translate(_IN_ASCII)


def show(blocks: Sequence[Block], stream: TextIO) -> None:
    """Print the blocks. Charts are passed over, because `--chart` draws them."""
    if _is_screen(stream):
        from baselcli.present.rich_tables import rich_text

        text = rich_text(blocks, stream)
    else:
        text = plain_text(blocks)
    stream.write(_encodable(text, stream))
    stream.flush()


def silence_stdout() -> None:
    """Discard further output after the reader has gone, as with `| head`, or Python's last flush would complain."""
    _silence(sys.stdout)


def _silence(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def print_message(kind: str, text: str, stream: TextIO) -> None:
    """Print a note, a warning or an error. It stays on one line, for the sake of logs and grep."""
    label = f"{kind}:"
    shows_codes = os.name != "nt" or "WT_SESSION" in os.environ  # The old Windows console prints them as they are.
    if _is_screen(stream) and shows_codes and not os.environ.get("NO_COLOR"):
        label = f"\x1b[{_COLOUR_CODES[kind]}m{label}\x1b[0m"
    try:
        stream.write(_encodable(f"{label} {printable(text)}\n", stream))
        stream.flush()
    except OSError:
        _silence(stream)  # There is nowhere left to complain, and the exit status must stay true.
