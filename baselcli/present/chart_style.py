"""The one look of all charts, whichever code draws them.

Series differ in more than colour, so that they can also be told apart in grey.
"""

from dataclasses import dataclass

from baselcli.results import Chart, Format, Series

# Okabe and Ito's palette, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#444444")
GUIDE, GRID, FRAME = "#777777", "#e8e8e8", "#888888"
_DASHES = ((), (6, 1.5), (1, 1.2), (4, 1.2, 1, 1.2), (2.5, 1.2), (7, 1.2, 1, 1.2, 1, 1.2), (1, 2.5))
_WIDTHS = {"line": 1.9, "dashed": 1.7, "reference": 1.0, "faint": 0.6, "marker": 1.1, "rings": 1.4, "interval": 1.2}
_OPACITIES = {"band": 0.14, "faint": 0.35, "interval": 0.8}
_BAR_OPACITIES = (0.85, 0.35, 0.6)
_LARGE_UNITS = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))


@dataclass(frozen=True)
class SeriesStyle:
    """How one series is drawn. On a category axis, `x` has the position of each label."""

    series: Series
    x: list[float]
    colour: str
    opacity: float
    width: float
    """The width of a line in points, or of a bar in units of x."""
    dashes: tuple[float, ...]
    """The lengths of the dashes and gaps, in line widths."""


def x_labels(chart: Chart) -> list[str]:
    return list(dict.fromkeys(x for series in chart.series for x in series.x if isinstance(x, str)))


def series_styles(chart: Chart) -> list[SeriesStyle]:
    """Return the style of each series that has something to draw. Bars that share an x stand side by side."""
    places = {label: place for place, label in enumerate(x_labels(chart))}
    bars = sum(series.style == "bars" for series in chart.series)
    looks = []
    colours_used = lines_used = bars_used = 0
    for series in chart.series:
        x = [float(places[value] if isinstance(value, str) else value) for value in series.x]
        if series.colour is not None:
            colour = PALETTE[series.colour % len(PALETTE)]
        elif series.style in ("reference", "faint", "marker"):
            colour = GUIDE
        else:
            colour = PALETTE[colours_used % len(PALETTE)]
            colours_used += 1
        opacity = _OPACITIES.get(series.style, 1.0)
        width = _WIDTHS.get(series.style, 0.0)
        dashes: tuple[float, ...] = (3.5, 1.8) if series.style in ("dashed", "marker") else ()
        if series.style == "line":
            dashes = _DASHES[lines_used % len(_DASHES)]
            lines_used += 1
        if series.style == "bars":
            width = (0.8 if places or len(x) < 2 else 0.94 * abs(x[1] - x[0])) / bars
            x = [centre + (bars_used - (bars - 1) / 2) * width for centre in x]
            opacity = _BAR_OPACITIES[bars_used % len(_BAR_OPACITIES)]
            bars_used += 1
        if x:
            looks.append(SeriesStyle(series, x, colour, opacity, width, dashes))
    return looks


def short(text: str, limit: int) -> str:
    """Shorten a long label by cutting out its middle, because names that begin alike often differ at the end."""
    text = "".join(c if c.isprintable() else " " for c in text)
    end = limit // 3
    return text if len(text) <= limit else f"{text[: limit - end - 1]}…{text[len(text) - end :]}"


def tick_text(value: float, form: Format, largest: float) -> str:
    """Return the label of a tick. `largest` is the size of the axis's farther end, which sets the unit."""
    value = round(value, 12) + 0.0
    if form == "percent":
        return f"{100 * value:.6g}%"
    if form == "ks":
        return f"{100 * value:.6g}"
    for size, suffix in _LARGE_UNITS:
        if largest >= max(2 * size, 1e4) and value:
            return f"{value / size:.6g}{suffix}"
    return f"{value:.6g}"
