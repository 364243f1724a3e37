"""What a job returns. Its fields are its JSON; `describe` gives the blocks that the terminal, charts and HTML draw."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from baselcli.formulas.hypothesis_test import HypothesisTest

Format = Literal["text", "count", "number", "fixed", "ratio", "percent", "money", "p_value", "ks"]
"""How a value is shown. `percent` and `ks` take fractions; `number` keeps five significant digits, `fixed` two
decimals and `ratio` four."""

Style = Literal["line", "dashed", "points", "rings", "bars", "band", "interval", "reference", "faint", "marker"]

BLUE, VERMILION, GREEN, ORANGE, PINK, LIGHT_BLUE, GREY = range(7)
"""The colours of a Series."""

_LARGE_AMOUNT, _ROUNDING = 1e6, 1e-14

NOT_IN_JSON = {"json": False}
"""As a field's `metadata`: keep a model, a frame or a curve out of the JSON."""
IF_SET = {"json": "if set"}
"""As a field's `metadata`: leave the key out of the JSON where it is None, because it does not apply."""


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
            form == "money" and any(isinstance(row[at], float) and abs(row[at]) >= _LARGE_AMOUNT for row in self.rows)
            for at, form in enumerate(forms)
        ]
        return [
            [
                f"{value:z,.0f}" if is_large and isinstance(value, float) else formatted(value, form)
                for value, form, is_large in zip(row, forms, large, strict=True)
            ]
            for row in self.rows
        ]


def grid_of(
    title: str,
    records: Sequence[Any],
    columns: Mapping[str, tuple[str, Format]],
    caption: str = "",
    names: tuple[str, Sequence[str]] | None = None,
) -> Grid:
    """A row for each record, and a column for each attribute that any of them has. `names` is a first column."""
    used = [key for key in columns if any(getattr(record, key) is not None for record in records)]
    heads = [columns[key] for key in used]
    rows = [
        ["" if (cell := getattr(record, key)) is None and columns[key][1] == "text" else cell for key in used]
        for record in records
    ]
    if names:
        heads, rows = [(names[0], "text"), *heads], [[name, *row] for name, row in zip(names[1], rows, strict=True)]
    return Grid(title, heads, rows, caption)


def tests_grid(title: str, tests: Sequence[HypothesisTest], caption: str = "") -> Grid:
    columns: dict[str, tuple[str, Format]] = {
        "name": ("Test", "text"),
        "statistic": ("Statistic", "number"),
        "df": ("df", "count"),
        "p_value": ("p", "p_value"),
        "light": ("Light", "text"),
        "null": ("Null hypothesis", "text"),
    }
    reasons = [f"{test.name} was not run: {test.reason}." for test in tests if test.reason]
    return grid_of(title, tests, columns, " ".join([caption, *reasons]).strip())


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


@dataclass(frozen=True, kw_only=True)
class Result:
    """`notes` account for what was done to the data; `warnings` need a person's attention, and survive `--quiet`."""

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    frame: Any = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    """In the Python API, the job's table as a pandas frame, unless it went to a file."""

    def describe(self) -> list[Block]:
        raise NotImplementedError

    def as_json(self) -> dict[str, Any]:
        content = plain(self)
        remarks = {key: content.pop(key) for key in ("notes", "warnings")}
        return content | remarks


def plain(value: Any) -> Any:
    """Strict JSON data: None stands for NaN and the infinities."""
    if dataclasses.is_dataclass(value):
        entries = ((f.name, getattr(value, f.name), f.metadata.get("json", True)) for f in dataclasses.fields(value))
        return {name: plain(item) for name, item, shown in entries if shown is True or (shown and item is not None)}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def whole(count: float) -> float:
    """A sum of weights, as an int if it is one, so that JSON has 324 and not 324.0."""
    return int(count) if count == int(count) else float(count)


def formatted(value: Any, form: Format = "number") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return "–"
    if form == "text" or math.isinf(value):
        return str(value)
    if form == "count":
        return f"{value:,.0f}" if value == round(value) else f"{value:,.1f}"
    if form == "money":
        return f"{value:,.2f}" if abs(value) < _LARGE_AMOUNT else f"{value:,.0f}"
    if form == "percent":
        return f"{value:z.2%}" if not _ROUNDING < abs(value) < 0.001 else f"{100 * value:.2g}%"
    if form in ("fixed", "ratio"):
        return f"{value:z,.2f}" if form == "fixed" else f"{value:z,.4f}"
    if form == "ks":
        return f"{100 * value:.1f}"
    if form == "p_value":
        return f"{value:.4f}" if value >= 0.0001 else "<0.0001"
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:,.5g}"
