"""A result's tables as pandas frames. Only these functions load pandas, which most commands never need."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from baselcli.errors import InputError, quoted, suggestion
from baselcli.results.blocks import Block, Facts, Grid

if TYPE_CHECKING:
    import pandas


def frames_of(blocks: Sequence[Block]) -> dict[str, "pandas.DataFrame"]:
    """Return a frame for each table that has rows. A title that repeats gets a number, as in `Tests (2)`."""
    import pandas

    frames: dict[str, pandas.DataFrame] = {}
    for block in blocks:
        if isinstance(block, Grid) and block.rows:
            frame = pandas.DataFrame([list(row) for row in block.rows], columns=[name for name, _ in block.columns])
        elif isinstance(block, Facts) and block.items:
            frame = pandas.DataFrame([item[:2] for item in block.items], columns=["Figure", "Value"])
        else:
            continue
        title, number = block.title, 1
        while title in frames:
            number += 1
            title = f"{block.title} ({number})"
        frames[title] = frame
    return frames


def _is_table(value: Any) -> bool:
    rows = list(value.values()) if isinstance(value, dict) else value
    return isinstance(rows, list) and all(isinstance(row, dict) for row in rows)


def frame_of_json(content: Mapping[str, Any], key: str) -> "pandas.DataFrame":
    """Return the records under one key of a result's JSON. If they have names, those are the frame's index."""
    import pandas

    tables = {name: value for name, value in content.items() if _is_table(value)}
    if key not in tables:
        raise InputError(f"This result has no table {quoted(key)}. {suggestion(key, tables)}")
    records = tables[key]
    if isinstance(records, dict):
        return pandas.json_normalize(list(records.values())).set_axis(list(records))
    return pandas.json_normalize(records)
