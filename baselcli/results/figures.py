"""Figures."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from baselcli.results.blocks import Grid
from baselcli.results.formatting import Format

NOT_IN_JSON = {"json": False}
"""As a field's `metadata`: keep a model, a frame or a curve out of the JSON."""
IF_SET = {"json": "if set"}
"""As a field's `metadata`: leave the key out of the JSON where it is None, because it does not apply."""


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
