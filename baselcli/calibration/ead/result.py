"""What `calibrate` finds for an EAD model, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.calibration.result import CalibrateResult, CalibrationFigures, Margin
from baselcli.results import GREY, IF_SET, LIGHT_BLUE, VERMILION, Chart, Facts, Grid, Series, figure


@dataclass(frozen=True)
class YearDrawdown:
    """The conversion factors of the lines that defaulted in one year."""

    period: str = figure("Year", "text", "The calendar year of default.")
    n: float = figure("Defaults", "count", "The number of defaults in that year.")
    realised_ccf: float = figure("Realised", "percent", "The realised drawdown over the undrawn amount.")
    predicted_ccf: float = figure("Predicted", "percent", "The calibrated model's drawdown over the undrawn amount.")


@dataclass(frozen=True, kw_only=True)
class EadCalibrationFigures(CalibrationFigures):
    """Every factor, and every mean, is the total drawdown over the total undrawn amount."""

    long_run_ccf: float
    stressed_ccf: float | None = field(default=None, metadata=IF_SET)
    downturn_ccf: float | None = field(default=None, metadata=IF_SET)
    drawdown_years: list[YearDrawdown] | None = field(default=None, metadata=IF_SET)

    def grids(self) -> list[Grid]:
        caption = "Each is the total drawdown over the total undrawn amount."
        return [Grid.of("Conversion factor by year of default", self.drawdown_years or [], caption=caption)]

    def summary(self) -> Facts:
        margin = self.margin or Margin(total=0)
        return Facts.of_known(
            "Calibration of the conversion factor, by amount",
            [
                ("Rows", self.n, "count"),
                ("CCF as fitted", self.mean_before, "percent"),
                ("Long-run CCF", self.long_run_ccf, "percent"),
                ("Margin A: data and method", margin.a, "percent"),
                ("Margin B: changes", margin.b, "percent"),
                ("Margin C: estimation error", margin.c, "percent"),
                ("Margin of conservatism", margin.total or None, "percent"),
                ("With the margin", self.mean_final, "percent"),
                ("Scale on the drawdown", self.scale, "ratio"),
                ("Stressed CCF", self.stressed_ccf, "percent"),
                ("Defaults behind it", self.stressed_defaults, "count"),
                ("Downturn CCF", self.downturn_ccf, "percent"),
                ("Downturn scale", self.downturn_scale, "ratio"),
            ],
        )

    def charts(self) -> list[Chart]:
        if not (years := self.drawdown_years):
            return []
        names = [each.period for each in years]
        series = [
            Series("Realised", names, [each.realised_ccf for each in years], "bars", colour=LIGHT_BLUE),
            Series("Predicted", names, [each.predicted_ccf for each in years], "points", colour=GREY),
        ]
        if self.downturn_ccf is not None:
            series.append(Series("Downturn CCF", names, [self.downturn_ccf] * len(names), "dashed", colour=VERMILION))
        return [Chart("Conversion factor by year of default", "", "CCF by amount", series, y_format="percent")]


@dataclass(frozen=True, kw_only=True)
class CalibrateEadResult(EadCalibrationFigures, CalibrateResult):
    pass
