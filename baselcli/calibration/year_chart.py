"""The chart by year of default, which the calibrations of LGD and of EAD both draw."""

from collections.abc import Sequence

from baselcli.results import GREY, LIGHT_BLUE, VERMILION, Chart, Series


def year_chart(
    title: str,
    y_label: str,
    years: Sequence[str],
    *,
    realised: Sequence[float],
    predicted: Sequence[float],
    downturn: Sequence[float] | None,
    downturn_label: str,
) -> Chart:
    """Draw the realised level of each year as a bar, the predicted as a point, and the downturn's as a line."""
    series = [
        Series("Realised", years, realised, "bars", colour=LIGHT_BLUE),
        Series("Predicted", years, predicted, "points", colour=GREY),
    ]
    if downturn is not None:
        series.append(Series(downturn_label, years, downturn, "dashed", colour=VERMILION))
    return Chart(title, "", y_label, series, y_format="percent")
