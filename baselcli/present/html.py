"""HTML pages. The templates escape all text, and charts are images that can run no script."""

import base64
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from baselcli.errors import counted
from baselcli.present.svg import as_svg
from baselcli.reporting import IndexResult, ReportResult
from baselcli.results import Block, Chart, Grid, formatted

_MAX_COLUMNS = 12
"""A wider table would not fit on A4, so it is shown in parts."""
_WORD = r"""(?:[^\s'"]|'[^']*'|"[^"]*")+"""


def _picture(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(as_svg(chart).encode()).decode()


def _in_parts(grid: Grid) -> Iterator[Grid]:
    """Split a wide table into parts, each of which repeats the first column."""
    width = _MAX_COLUMNS - 1
    count = len(grid.columns)
    for start in range(1, max(count, 2), width):
        kept = [0, *range(start, min(start + width, count))]
        yield replace(
            grid,
            title=grid.title if start == 1 else f"{grid.title}, continued",
            columns=[grid.columns[at] for at in kept],
            rows=[[row[at] for at in kept] for row in grid.rows],
            caption=grid.caption if kept[-1] == count - 1 else "",
        )


def _arranged(blocks: Sequence[Block]) -> Iterator[tuple[str, Any]]:
    """Yield each thing to draw, with its kind. Charts that follow each other go two to a row."""
    for kind, group in groupby(blocks, type):
        run: list[Any] = list(group)
        if kind is Chart:
            yield from (("Charts", run[at : at + 2]) for at in range(0, len(run), 2))
        elif kind is Grid:
            yield from (("Grid", part) for grid in run for part in _in_parts(grid))
        else:
            yield from ((kind.__name__, block) for block in run)


def _contents(blocks: Sequence[Block]) -> str:
    charts = sum(isinstance(block, Chart) for block in blocks)
    parts = [f"“{block.title}”" for block in blocks if isinstance(block, Grid)]
    return ", ".join([*parts, counted(charts, "more chart")] if charts else parts)


def _unbroken(command: str) -> list[str]:
    """Split a command into words, keeping each flag with its value, so that a line breaks only between them."""
    return re.findall(rf"-{_WORD}(?: (?!-){_WORD})?|{_WORD}", command)


def render(template: str, **content: Any) -> bytes:
    """Fill in one of the templates. All text is escaped."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("baselcli.present"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    filters = (formatted, _picture, _arranged, _contents, _unbroken)
    environment.filters |= {function.__name__.lstrip("_"): function for function in filters}
    return environment.get_template(template).render(content).encode()


def render_report(report: ReportResult) -> bytes:
    numbers = {title: number for number, (title, _) in enumerate(report.sections, 1)}
    return render("report.html.jinja", report=report, page=report.first_page, numbers=numbers)


def render_index(index: IndexResult) -> bytes:
    return render("index.html.jinja", index=index)
