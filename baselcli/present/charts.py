"""A description's charts as one picture file, by matplotlib."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from baselcli.errors import InputError
from baselcli.present.chart_style import FRAME, GRID, SeriesStyle, series_styles, short, tick_text, x_labels
from baselcli.results import Chart, Format

FORMATS = ("png", "svg", "pdf")
MAX_PANELS = 48
_PANEL_INCHES = {1: (8.0, 4.8), 2: (6.0, 4.0), 3: (4.8, 3.3)}
"""The width and height of one panel, by the number of columns of panels."""
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": FRAME,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "text.parse_math": False,  # A level such as $5-$10 is text.
    "svg.fonttype": "none",
    "svg.hashsalt": "baselcli",
}
_WITHOUT_CLOCK: dict[str, dict[str, None]] = {
    "png": {},
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
}


def chart_format(path: str) -> str:
    if (ending := Path(path).suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(f"Cannot tell the format of the chart {path} from its name. End it in .png, .svg or .pdf.")
    return ending


def draw(charts: Sequence[Chart], form: str) -> bytes:
    """Return a picture file with a panel for each chart."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    columns = min(len(charts), 2 if len(charts) <= 4 else 3)
    rows = math.ceil(len(charts) / columns)
    width, height = _PANEL_INCHES[columns]
    with rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
        for position, chart in enumerate(charts, 1):
            _draw_chart(figure.add_subplot(rows, columns, position), chart, width)
        figure.savefig(picture := io.BytesIO(), format=form, dpi=140, metadata=_WITHOUT_CLOCK[form])
    return picture.getvalue()


def _draw_chart(axes: Any, chart: Chart, width: float) -> None:
    labels = x_labels(chart)
    looks = series_styles(chart)
    right = axes.twinx() if any(look.series.on_right for look in looks) else None
    handles = [_draw_series(right if look.series.on_right else axes, look) for look in looks]
    axes.set_title(textwrap.fill(short(chart.title, 140), int(width * 10)))
    axes.set(
        xlabel=short(chart.x_label, 70), ylabel=short(chart.y_label, 50), yscale="log" if chart.log_y else "linear"
    )
    if chart.y_reach:
        axes.update_datalim([(0, y) for y in chart.y_reach], updatex=False)
        axes.autoscale_view()
    if chart.from_zero and axes.get_ylim()[0] > 0:
        axes.set_ylim(bottom=0)
    _format_axis(axes.yaxis, chart.y_format)
    if right:
        right.set(ylabel=short(chart.right_label, 50), ylim=(0, None))
        right.grid(visible=False)
        _format_axis(right.yaxis, "percent")
    if labels:
        has_bars = any(look.series.style == "bars" for look in looks)
        step = math.ceil(len(labels) / (24 if has_bars else width * 1.2))
        shown = [short(label, 24) for label in labels[::step]]
        slant = {"rotation": 35, "ha": "right"} if max(map(len, shown)) * len(shown) > width * 10 else {}
        axes.set_xticks(range(0, len(labels), step), shown, **slant)
        axes.grid(axis="x", visible=False)
    else:
        _format_axis(axes.xaxis, chart.x_format)
    named = {
        short(look.series.label, 48): handle for look, handle in zip(looks, handles, strict=True) if look.series.label
    }
    if len(named) > 1:
        _draw_legend(axes, named, width)


def _draw_legend(axes: Any, handles: dict[str, Any], width: float) -> None:
    """Put the legend between the title and the frame, where it can hide nothing."""
    columns = max(1, min(len(handles), int(width * 13 / (max(map(len, handles)) + 7))))
    axes.legend(
        handles.values(),
        handles,
        ncols=columns,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        borderaxespad=0,
        columnspacing=1.2,
    )
    axes.set_title(axes.get_title("left"), pad=8 + 13.5 * math.ceil(len(handles) / columns))


def _draw_series(axes: Any, look: SeriesStyle) -> Any:
    series = look.series
    paint = {"color": look.colour, "alpha": look.opacity}
    line = {"linewidth": look.width, "linestyle": (0, look.dashes) if look.dashes else "-"}
    if series.style == "marker":
        return axes.axvline(look.x[0], **paint, **line)
    if series.style == "band":
        return axes.fill_between(look.x, series.y, series.y_high, linewidth=0, **paint)
    if series.style == "interval":
        return axes.vlines(look.x, series.y, series.y_high, linewidth=look.width, **paint)
    if series.style == "bars":
        return axes.bar(look.x, series.y, look.width, **paint)
    if series.style == "rings":
        line = {"linestyle": "", "marker": "o", "markersize": 8, "fillstyle": "none"}
    elif series.style == "points" or len(look.x) == 1:
        line = {"linestyle": "", "marker": "o", "markersize": 5 if len(look.x) < 60 else 2.5}
    return axes.plot(look.x, series.y, **paint, **line)[0]


def _format_axis(axis: Any, form: Format) -> None:
    from matplotlib.ticker import FuncFormatter, NullFormatter

    axis.set_major_formatter(
        FuncFormatter(lambda value, _: tick_text(value, form, max(map(abs, axis.get_view_interval()))))
    )
    axis.set_minor_formatter(NullFormatter())
