"""The parts of a description: labelled figures, tables, paragraphs and charts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from baselcli.results.formatting import LARGE_AMOUNT, Format, formatted

Style = Literal["line", "dashed", "points", "rings", "bars", "band", "interval", "reference", "faint", "marker"]
BLUE, VERMILION, GREEN, ORANGE, PINK, LIGHT_BLUE, GREY = range(7)
"""The colours of a Series."""


@dataclass(frozen=True)
class Facts:
    """Labelled figures, one to a line."""

    title: str
    items: Sequence[tuple[str, Any, Format]]

    @classmethod
    def of_known(cls, title: str, items: Sequence[tuple[str, Any, Format]]) -> "Facts":
        """Without the figures that are None."""
        return cls(title, [item for item in items if item[1] is not None])


@dataclass(frozen=True)
class Grid:
    """A table. A cell that is a string is shown as it is, whatever its column's format."""

    title: str
    columns: Sequence[tuple[str, Format]]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    row_formats: Sequence[Format] = ()
    """Where each row is another figure: its format, which takes the place of the columns' for numbers."""

    def cells(self) -> list[list[str]]:
        """As text. A column of money has cents throughout, or not at all."""
        if self.row_formats:
            return [[formatted(v, form) for v in row] for row, form in zip(self.rows, self.row_formats, strict=True)]
        forms = [form for _, form in self.columns]
        large = [
            form == "money" and any(isinstance(row[at], float) and abs(row[at]) >= LARGE_AMOUNT for row in self.rows)
            for at, form in enumerate(forms)
        ]
        return [
            [
                f"{value:z,.0f}" if is_large and isinstance(value, float) else formatted(value, form)
                for value, form, is_large in zip(row, forms, large, strict=True)
            ]
            for row in self.rows
        ]


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Series:
    """`x` holds numbers, or labels for a category axis. A `band` fills from `y` to `y_high`, and an `interval` joins
    them with a stroke; a `marker` is a vertical line at its one x.
    Series without a `colour` take the next one."""

    label: str
    x: Sequence[Any]
    y: Sequence[float] = ()
    style: Style = "line"
    y_high: Sequence[float] = ()
    colour: int | None = None
    on_right: bool = False
    """On a second axis, of percentages from 0."""


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    x_format: Format = "number"
    y_format: Format = "number"
    log_y: bool = False
    from_zero: bool = False
    right_label: str = ""
    y_reach: Sequence[float] = ()
    """Further values that the y axis takes in, so that two charts can share a scale."""


Block = Facts | Grid | Paragraph | Chart
