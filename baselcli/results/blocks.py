"""The parts of a description: labelled figures, tables, paragraphs and charts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from baselcli.results.figures import figures_of
from baselcli.results.formatting import LARGE_AMOUNT, Format, formatted

Style = Literal["line", "dashed", "points", "rings", "bars", "band", "interval", "reference", "faint", "marker"]
BLUE, VERMILION, GREEN, ORANGE, PINK, LIGHT_BLUE, GREY = range(7)
"""The colours of a Series."""


Fact = tuple[str, Any, Format]
"""One labelled figure: its label, its value and its format."""


def _fact(record: Any, path: str, labels: Mapping[str, str]) -> Fact | None:
    """Return the figure at a path such as `margin.total`, or None if a record on the way is None."""
    *parents, name = path.split(".")
    for parent in parents:
        if (record := getattr(record, parent)) is None:
            return None
    figure = figures_of(type(record))[name]
    return labels.get(path, figure.label), getattr(record, name), figure.form


@dataclass(frozen=True)
class Facts:
    """A list of labelled figures, shown one to a line."""

    title: str
    items: Sequence[Fact]

    @classmethod
    def of(
        cls,
        title: str,
        record: Any,
        *names: str | Fact,
        labels: Mapping[str, str] | None = None,
        keep_blank: bool = False,
    ) -> "Facts":
        """Show the named figures of a record, or all of them. A figure that is None is left out, unless `keep_blank`.

        A name such as `margin.total` reaches into a record within the record. `labels` gives a figure another label
        in this one place. A line that is no figure of the record is given as (label, value, format).
        """
        items = []
        for name in names or figures_of(type(record)):
            item = _fact(record, name, labels or {}) if isinstance(name, str) else name
            if item and (keep_blank or item[1] is not None):
                items.append(item)
        return cls(title, items)


@dataclass(frozen=True)
class Grid:
    """A table. A cell that is a string is shown as it is, whatever its column's format."""

    title: str
    columns: Sequence[tuple[str, Format]]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    row_formats: Sequence[Format] = ()
    """If each row holds a different figure, these are the rows' formats. They replace those of the columns."""

    @classmethod
    def of(
        cls,
        title: str,
        records: Sequence[Any] | Mapping[str, Any],
        *names: str,
        key_label: str = "",
        labels: Mapping[str, str] | None = None,
        caption: str = "",
        keep_blank: bool = False,
    ) -> "Grid":
        """Show a row for each record, and a column for each named figure, or for every figure.

        A column that is None in every row is left out, unless `keep_blank`. If the records come as a mapping, its keys
        are the first column, under `key_label`. `labels` gives a figure another heading in this one place.
        """
        listed = list(records.values() if isinstance(records, Mapping) else records)
        if not listed:
            return cls(title, [], [], caption)
        figures = figures_of(type(listed[0]))
        columns: list[tuple[str, Format]] = []
        cells: list[list[Any]] = []
        if isinstance(records, Mapping):
            columns.append((key_label, "text"))
            cells.append(list(records))
        for name in names or figures:
            figure, values = figures[name], [getattr(record, name) for record in listed]
            if keep_blank or any(value is not None for value in values):
                columns.append(((labels or {}).get(name, figure.label), figure.form))
                cells.append(["" if value is None and figure.form == "text" else value for value in values])
        return cls(title, columns, [list(row) for row in zip(*cells, strict=True)], caption)

    def cells(self) -> list[list[str]]:
        """Return the cells as text. A column of money has cents throughout, or not at all."""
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
    """One or more sentences."""

    text: str


@dataclass(frozen=True)
class Series:
    """One line, set of points or set of bars in a chart.

    `x` holds numbers, or labels for a category axis. A `band` fills from `y` to `y_high`, and an `interval` joins them
    with a stroke. A `marker` is a vertical line at its one x. A series without a `colour` takes the next one.
    """

    label: str
    x: Sequence[Any]
    y: Sequence[float] = ()
    style: Style = "line"
    y_high: Sequence[float] = ()
    colour: int | None = None
    on_right: bool = False
    """The series is drawn against a second axis, which shows percentages from 0."""


@dataclass(frozen=True)
class Chart:
    """A chart of some series on common axes."""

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


def has_content(block: Block) -> bool:
    """Say whether a block has anything to show."""
    if isinstance(block, Grid):
        return bool(block.rows)
    return bool(block.items) if isinstance(block, Facts) else True
