"""A chart as SVG, for an HTML page.

A report has a hundred charts, and matplotlib would take ten times as long to draw them as the model takes to fit.
"""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from baselcli.present.chart_style import FRAME, GRID, SeriesStyle, series_styles, short, tick_text, x_labels
from baselcli.results import Chart, Format

WIDTH, HEIGHT = 480, 300
_FONT = 11.5
_TITLE_FONT = 13
_LINE = 15
_LETTER = 0.58
"""The mean width of a letter, in font sizes."""
_SLANT = math.radians(35)
_MAX_TICKS = 6
_MAX_LABEL_LENGTH = 22
_PAD = 6


def _text_width(text: str, font: float = _FONT) -> float:
    return _LETTER * font * len(text)


@dataclass(frozen=True)
class _Scale:
    """The map from values to positions in the picture, with its ticks and their labels."""

    low: float
    high: float
    ticks: dict[float, str]
    is_log: bool = False
    start: float = 0
    end: float = 1

    def between(self, start: float, end: float) -> "_Scale":
        return _Scale(self.low, self.high, self.ticks, self.is_log, start, end)

    def __call__(self, value: float) -> float:
        if self.is_log:
            value = math.log10(value) if value > 0 else math.nan
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)

    @property
    def label_width(self) -> float:
        return max(map(_text_width, self.ticks.values()), default=0)


def _number_scale(values: Sequence[float], form: Format, *, from_zero: bool = False, is_log: bool = False) -> _Scale:
    known = [value for value in values if math.isfinite(value) and (value > 0 or not is_log)] or [1.0]
    low, high = min(known), max(known)
    if is_log:
        low, high = math.log10(low) - 0.1, math.log10(high) + 0.1
        digits = (1, 2, 5) if high - low < 3 else (1,)
        ticks = [d * 10.0**power for power in range(math.floor(low), math.ceil(high)) for d in digits]
        shown = {tick: tick_text(tick, form, 10**high) for tick in ticks if low <= math.log10(tick) <= high}
        return _Scale(low, high, shown, is_log=True)
    if from_zero:
        low, high = min(low, 0), max(high, 0)
    span = high - low if high - low > 1e-9 * abs(high) else abs(high) or 1
    low, high = low if from_zero and low == 0 else low - 0.04 * span, high + 0.04 * span
    power = 10 ** math.floor(math.log10((high - low) / _MAX_TICKS))
    step = next(power * size for size in (1, 2, 2.5, 5, 10) if (high - low) / (power * size) <= _MAX_TICKS)
    ticks = (step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)).tolist()
    return _Scale(low, high, {tick: tick_text(tick, form, max(-low, high)) for tick in ticks})


def _y_values(looks: Sequence[SeriesStyle]) -> list[float]:
    return [math.nan if y is None else y for look in looks for y in (*look.series.y, *look.series.y_high)]


def _y_scale(chart: Chart, looks: Sequence[SeriesStyle]) -> _Scale:
    from_zero = chart.from_zero or any(look.series.style == "bars" for look in looks)
    return _number_scale([*_y_values(looks), *chart.y_reach], chart.y_format, from_zero=from_zero, is_log=chart.log_y)


def _x_scale(chart: Chart, looks: Sequence[SeriesStyle]) -> _Scale:
    if not (labels := x_labels(chart)):
        reach = max((look.width / 2 for look in looks if look.series.style == "bars"), default=0)
        return _number_scale([x + side for look in looks for x in look.x for side in (-reach, reach)], chart.x_format)
    most = 24 if any(look.series.style in ("bars", "points") for look in looks) else 7
    step = math.ceil(len(labels) / most)
    return _Scale(
        -0.6, len(labels) - 0.4, {at: short(labels[at], _MAX_LABEL_LENGTH) for at in range(0, len(labels), step)}
    )


def _label(x: float, y: float, text: str, anchor: str = "middle", turn: float = 0, more: str = "") -> str:
    turned = f' transform="rotate({-turn:g} {x:.1f} {y:.1f})"' if turn else ""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{turned}{more}>{escape(text)}</text>'


def _stroke(look: SeriesStyle) -> str:
    dashes = " ".join(f"{length * look.width:.1f}" for length in look.dashes)
    pattern = f' stroke-dasharray="{dashes}"' if dashes else ""
    return f'fill="none" stroke="{look.colour}" stroke-width="{look.width}" stroke-opacity="{look.opacity}"{pattern}'


def _fill(look: SeriesStyle) -> str:
    return f'fill="{look.colour}" fill-opacity="{look.opacity}"'


def _point(x: float, y: float, look: SeriesStyle) -> str:
    if look.series.style == "rings":
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="5" {_stroke(look)}/>'
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{3.2 if len(look.x) < 60 else 1.6}" fill="{look.colour}"/>'


def _path(points: Sequence[tuple[float, float]]) -> str:
    """Return the SVG path through these points. A missing value breaks the line."""
    steps = []
    is_drawing = False
    for x, y in points:
        if is_known := math.isfinite(x + y):
            steps.append(f"{'L' if is_drawing else 'M'}{x:.1f} {y:.1f}")
        is_drawing = is_known
    return "".join(steps)


def _marks(look: SeriesStyle, to_x: _Scale, to_y: _Scale) -> Iterator[str]:
    """Yield the SVG elements that draw one series."""
    style = look.series.style
    xs = [to_x(x) for x in look.x]
    low, high = (
        [(x, math.nan if y is None else to_y(y)) for x, y in zip(xs, values, strict=False)]
        for values in (look.series.y, look.series.y_high)
    )
    known = [(x, y) for x, y in low if math.isfinite(y)]
    if style == "marker":
        yield f'<path d="{_path([(xs[0], to_y.start), (xs[0], to_y.end)])}" {_stroke(look)}/>'
    elif style == "band":
        outline = [point for point in (*low, *reversed(high)) if math.isfinite(point[1])]
        yield f'<path d="{_path(outline)}" {_fill(look)}/>'
    elif style == "interval":
        yield f'<path d="{"".join(_path(ends) for ends in zip(low, high, strict=True))}" {_stroke(look)}/>'
    elif style == "bars":
        width, base = abs(to_x(look.width) - to_x(0)), to_y.start if to_y.is_log else to_y(0)
        bars = "".join(f"M{x - width / 2:.1f} {base:.1f}V{y:.1f}h{width:.1f}V{base:.1f}Z" for x, y in known)
        yield f'<path d="{bars}" {_fill(look)} stroke="{look.colour}" stroke-width="0.5"/>'
    elif style in ("points", "rings") or len(xs) == 1:
        yield from (_point(x, y, look) for x, y in known)
    else:
        yield f'<path d="{_path(low)}" {_stroke(look)} stroke-linejoin="round"/>'


def _legend_rows(looks: Sequence[SeriesStyle]) -> list[list[tuple[float, SeriesStyle]]]:
    """Arrange the legend in rows, and give each entry with the x at which it starts."""
    named = [look for look in looks if look.series.label]
    rows: list[list[tuple[float, SeriesStyle]]] = []
    x = math.inf
    for look in named if len(named) > 1 else ():
        width = 40 + _text_width(short(look.series.label, 48))
        if x + width > WIDTH:
            rows.append([])
            x = 2 * _PAD
        rows[-1].append((x, look))
        x += width
    return rows


def _legend_entry(x: float, y: float, look: SeriesStyle) -> str:
    if look.series.style in ("bars", "band"):
        mark = f'<rect x="{x + 4}" y="{y - 9}" width="14" height="10" {_fill(look)}/>'
    elif look.series.style in ("points", "rings"):
        mark = _point(x + 11, y - 4, look)
    else:
        mark = f'<path d="M{x} {y - 4}h22" {_stroke(look)}/>'
    return mark + _label(x + 27, y, short(look.series.label, 48), "start")


def _y_axis(to_y: _Scale, x: float, name: str, *, on_right: bool) -> Iterator[str]:
    for value, text in to_y.ticks.items():
        yield _label(x + _PAD if on_right else x - _PAD, to_y(value) + 4, text, "start" if on_right else "end")
    room = int((to_y.start - to_y.end + 30) / (_LETTER * _FONT))
    yield _label(WIDTH - _PAD if on_right else _LINE - 2, (to_y.start + to_y.end) / 2, short(name, room), turn=90)


def as_svg(chart: Chart) -> str:
    """Return the chart as the text of an SVG picture."""
    looks = series_styles(chart)
    on_left, on_right = ([look for look in looks if look.series.on_right is side] for side in (False, True))
    to_x = _x_scale(chart, looks)
    to_y = _y_scale(chart, on_left)
    to_right = _number_scale(_y_values(on_right), "percent", from_zero=True) if on_right else None
    title = textwrap.wrap(short(chart.title, 120), int(WIDTH / (_LETTER * _TITLE_FONT)) - 2)
    legend = _legend_rows(looks)

    left = _LINE + 3 * _PAD + to_y.label_width
    right = WIDTH - (_LINE + 3 * _PAD + to_right.label_width if to_right else 3 * _PAD)
    is_slanted = (to_x.label_width + _PAD) * len(to_x.ticks) > right - left and bool(x_labels(chart))
    tick_room = _LINE + _PAD + (to_x.label_width * math.sin(_SLANT) if is_slanted else 0)
    if is_slanted:  # The first label reaches to the left of the frame.
        left = max(left, _text_width(to_x.ticks[0]) * math.cos(_SLANT))
    top = _LINE * len(title) + 2 * _PAD
    bottom = HEIGHT - _PAD - _LINE * len(legend) - (_LINE if chart.x_label else 0) - tick_room
    to_x, to_y = to_x.between(left, right), to_y.between(bottom, top)

    heading = f' font-size="{_TITLE_FONT}" font-weight="bold"'
    parts = [_label(_PAD, _LINE * row, line, "start", more=heading) for row, line in enumerate(title, 1)]
    grid = "".join(f"M{left:.1f} {to_y(value):.1f}H{right:.1f}" for value in to_y.ticks)
    parts.append(f'<path d="{grid}" stroke="{GRID}"/>')
    for look in looks:
        scale = to_right.between(bottom, top) if to_right and look.series.on_right else to_y
        parts += _marks(look, to_x, scale)
    notches = "".join(f"M{to_x(value):.1f} {bottom:.1f}v4" for value in to_x.ticks)
    parts.append(f'<path d="M{left:.1f} {top}V{bottom:.1f}H{right:.1f}{notches}" fill="none" stroke="{FRAME}"/>')
    for value, text in to_x.ticks.items():
        if is_slanted:
            parts.append(_label(to_x(value) + 4, bottom + _LINE - 2, text, "end", turn=math.degrees(_SLANT)))
        else:
            parts.append(_label(to_x(value), bottom + _LINE + 1, text))
    parts.append(_label((left + right) / 2, bottom + tick_room + _LINE - 3, short(chart.x_label, 64)))
    parts += _y_axis(to_y, left, chart.y_label, on_right=False)
    if to_right:
        parts += _y_axis(to_right.between(bottom, top), right, chart.right_label, on_right=True)
    for number, row in enumerate(legend):
        parts += [_legend_entry(x, HEIGHT - _PAD - _LINE * (len(legend) - 1 - number), look) for x, look in row]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" height="{HEIGHT}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="{_FONT}" fill="#1c2430">{"".join(parts)}</svg>'
    )
