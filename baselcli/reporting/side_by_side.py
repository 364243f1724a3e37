"""Setting what the development sample shows beside what the validation sample shows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from baselcli.results import Block, Chart, Facts, Format, Grid

DEVELOPMENT = "Development"
VALIDATION = "Validation"


def comparison_grid(title: str, sides: Mapping[str, Facts], caption: str = "") -> Grid:
    """Return a table with a column for each side and a row for each figure. The last side's figures come first."""
    formats: dict[str, Format] = {}
    for facts in reversed(list(sides.values())):
        formats |= {label: form for label, _, form in facts.items if label not in formats}
    values_by_side = [{label: value for label, value, _ in facts.items} for facts in sides.values()]
    columns: list[tuple[str, Format]] = [("", "text"), *((name, "number") for name in sides)]
    rows = [[label, *(values.get(label) for values in values_by_side)] for label in formats]
    return Grid(title, columns, rows, caption, row_formats=list(formats.values()))


def side_by_side(development: Sequence[Block], validation: Sequence[Block]) -> tuple[list[Block], list[Block]]:
    """Return the blocks of both samples together, and the development sample's tables for the appendix.

    Figures share a table, and charts stand in pairs on one scale.
    """
    counterparts = {_topic(block): block for block in development if isinstance(block, Facts | Chart)}
    blocks: list[Block] = []
    for block in validation:
        counterpart = counterparts.get(_topic(block)) if isinstance(block, Facts | Chart) else None
        if isinstance(block, Facts) and isinstance(counterpart, Facts):
            blocks.append(comparison_grid(block.title, {DEVELOPMENT: counterpart, VALIDATION: block}))
        elif isinstance(block, Chart) and isinstance(counterpart, Chart):
            blocks += _on_one_scale({DEVELOPMENT: counterpart, VALIDATION: block})
        else:
            blocks.append(block)
    grids = [block for block in development if isinstance(block, Grid)]
    return blocks, [replace(grid, title=f"{grid.title}, at development") for grid in grids]


def _topic(block: Facts | Chart) -> tuple[type, str]:
    """Return what two samples' blocks have in common. A title may go on, after a colon, with the sample's figures."""
    return type(block), block.title.partition(":")[0]


def _on_one_scale(charts: Mapping[str, Chart]) -> list[Chart]:
    """Return the charts with one range on their left axes, each with its side's name in front of its title."""
    on_left_axis = [series for chart in charts.values() for series in chart.series if not series.on_right]
    values = [y for series in on_left_axis for y in (*series.y, *series.y_high) if y is not None and math.isfinite(y)]
    y_range = (min(values), max(values)) if values else ()
    return [replace(chart, title=f"{side}. {chart.title}", y_reach=y_range) for side, chart in charts.items()]
