"""The LGD of each year of default, as a record, a table and a chart."""

from collections.abc import Sequence
from dataclasses import dataclass

from baselcli.calibration.year_chart import year_chart
from baselcli.results import Chart, Grid, figure

_TITLE = "LGD by year of default"


@dataclass(frozen=True)
class YearLgd:
    """The realised and the predicted LGD of the loans that defaulted in one year."""

    period: str = figure("Year", "text", "The calendar year of default.")
    n: float = figure("Defaults", "count", "The number of defaults in that year.")
    mean_actual: float = figure("Realised LGD", "percent", "The mean realised LGD, each default counting once.")
    mean_predicted: float = figure("Predicted", "percent", "The calibrated model's mean LGD, with the margin.")
    loss_rate: float | None = figure("Loss / exposure", "percent", "The money lost over the exposure at default.")
    mean_downturn: float | None = figure(
        "Downturn", "percent", "The calibrated model's mean downturn LGD, with the margin.", optional=True
    )


def lgd_year_grid(years: Sequence[YearLgd]) -> Grid:
    return Grid.of(_TITLE, years, "period", "n", "mean_actual", "mean_predicted", "mean_downturn", "loss_rate")


def lgd_year_chart(years: Sequence[YearLgd], downturn_lgd: float | None) -> Chart:
    return year_chart(
        _TITLE,
        "LGD",
        [year.period for year in years],
        realised=[year.mean_actual for year in years],
        predicted=[year.mean_predicted for year in years],
        downturn=None if downturn_lgd is None else [year.mean_downturn or downturn_lgd for year in years],
        downturn_label="Downturn LGD",
    )
