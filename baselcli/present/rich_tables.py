"""Descriptions as Rich tables. A figure is never cut or wrapped.

To fit the window, headings and sentences wrap. A table that is still too wide is shown in parts, each of which repeats
its first column.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from baselcli.results import Block, Facts, Grid, Paragraph, formatted, printable

_STYLE_OF_WORD = {
    "green": "green",
    "passed": "green",
    "amber": "yellow",
    "red": "bold red",
    "failed": "bold red",
    "wrong sign": "bold red",
}
_MAX_LABEL_WIDTH = 32
"""Longer text is a sentence, which may wrap."""
_MIN_SENTENCE_WIDTH = 20
_GAP = 2


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: Sequence[str]
    is_text: bool

    @property
    def full_width(self) -> int:
        return max(map(cell_len, [self.heading, *self.cells]))

    @property
    def min_width(self) -> int:
        widest_cell = max(map(cell_len, self.cells))
        if self.is_text and widest_cell > _MAX_LABEL_WIDTH:
            widest_cell = _MIN_SENTENCE_WIDTH
        words = " ".join([self.heading, *self.cells]).split()
        return max([1, widest_cell, *map(cell_len, words)])


def _table_width(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * len(widths)


def _parts(columns: Sequence[_Column], window: int) -> Iterator[list[_Column]]:
    """Split the columns into parts that fit the window. Each part repeats the first column."""
    first, *others = columns
    part = [first]
    for column in others:
        if len(part) > 1 and _table_width([member.min_width for member in (*part, column)]) > window:
            yield part
            part = [first]
        part.append(column)
    yield part


def _widths(columns: Sequence[_Column], window: int) -> list[int]:
    """Share the window among the columns. Spare room goes first to the columns that lack least."""
    widths = [column.min_width for column in columns]
    for place in sorted(range(len(columns)), key=lambda place: columns[place].full_width - widths[place]):
        spare = max(0, window - _table_width(widths))
        widths[place] = max(widths[place], min(columns[place].full_width, widths[place] + spare))
    return widths


def _print_table(console: Console, columns: Sequence[_Column]) -> None:
    has_header = any(column.heading for column in columns)
    for part in _parts(columns, console.width):
        widths = _widths(part, console.width)
        table = Table(
            box=box.SIMPLE_HEAD,
            show_header=has_header,
            show_edge=False,
            padding=(0, 0, 0, 1),
            header_style="cyan",
            border_style="dim",
            width=_table_width(widths) - 1,
        )
        for column, width in zip(part, widths, strict=True):
            table.add_column(Text(column.heading), justify="left" if column.is_text else "right", width=width)
        for row in zip(*(column.cells for column in part), strict=True):
            table.add_row(*(Text(cell, _STYLE_OF_WORD.get(cell, "")) for cell in row))
        console.print(table, crop=False)


def _columns(block: Facts | Grid) -> list[_Column]:
    if isinstance(block, Facts):
        values = [printable(formatted(value, form)) for _, value, form in block.items]
        labels = [printable(label) for label, _, _ in block.items]
        return [
            _Column("", labels, is_text=True),
            _Column("", values, is_text=max(map(len, values)) > _MAX_LABEL_WIDTH),
        ]
    return [
        _Column(printable(heading), [printable(cell) for cell in cells], form == "text")
        for (heading, form), cells in zip(block.columns, zip(*block.cells(), strict=True), strict=True)
    ]


def rich_text(blocks: Sequence[Block], stream: TextIO, width: int | None = None) -> str:
    """Return the blocks as text, with the colours and the width that suit `stream`."""
    console = Console(file=stream, width=width, markup=False, emoji=False, highlight=False)
    shown = []
    for block in blocks:
        with console.capture() as captured:
            if isinstance(block, Paragraph):
                console.print(printable(block.text))
            elif (isinstance(block, Facts) and block.items) or (isinstance(block, Grid) and block.rows):
                console.print(printable(block.title), style="bold")
                _print_table(console, _columns(block))
                if isinstance(block, Grid) and block.caption:
                    console.print(printable(block.caption), style="dim")
        shown.append(captured.get())
    return "\n".join(filter(None, shown))
