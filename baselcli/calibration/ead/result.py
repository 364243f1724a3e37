"""What `calibrate` finds for an EAD model, and how it is shown."""

from dataclasses import dataclass, field

from baselcli.calibration.result import STRESSED_EVIDENCE, CalibrateResult, CalibrationFigures
from baselcli.calibration.year_chart import year_chart
from baselcli.results import IF_SET, Chart, Facts, Grid, figure

_YEARS_TITLE = "Conversion factor by year of default"


@dataclass(frozen=True)
class YearDrawdown:
    """The conversion factors of the lines that defaulted in one year."""

    period: str = figure("Year", "text", "The calendar year of default.")
    n: float = figure("Defaults", "count", "The number of defaults in that year.")
    realised_ccf: float = figure("Realised", "percent", "The realised drawdown over the undrawn amount.")
    predicted_ccf: float = figure("Predicted", "percent", "The calibrated model's drawdown over the undrawn amount.")


@dataclass(frozen=True, kw_only=True)
class EadCalibrationFigures(CalibrationFigures):
    """The figures of an EAD model. Every CCF, and every mean, is the total drawdown over the total undrawn amount."""

    long_run_ccf: float = figure("Long-run CCF", "percent", "The realised CCF, or the one that was typed.")
    stressed_ccf: float | None = figure(
        "Stressed CCF", "percent", "The realised CCF in the downturn, or the one that was typed.", optional=True
    )
    downturn_ccf: float | None = figure(
        "Downturn CCF", "percent", "The greater of the long-run and the stressed CCF, before the margin.", optional=True
    )
    drawdown_years: list[YearDrawdown] | None = field(default=None, metadata=IF_SET)

    def grids(self) -> list[Grid]:
        caption = "Each is the total drawdown over the total undrawn amount."
        return [Grid.of(_YEARS_TITLE, self.drawdown_years or [], caption=caption)]

    def summary(self) -> Facts:
        long_run = ["n", "mean_before", "long_run_ccf", *self._margin_names(), "mean_final", "scale"]
        downturn = ["stressed_ccf", *STRESSED_EVIDENCE, "downturn_ccf", "downturn_final", "downturn_scale"]
        labels = {"mean_before": "CCF as fitted", "scale": "Scale on the drawdown", "downturn_scale": "Downturn scale"}
        labels |= self._downturn_labels("CCF")
        return Facts.of("Calibration of the conversion factor, by amount", self, *long_run, *downturn, labels=labels)

    def charts(self) -> list[Chart]:
        years = self.drawdown_years
        if not years:
            return []
        downturn = self.downturn_final or self.downturn_ccf
        chart = year_chart(
            _YEARS_TITLE,
            "CCF by amount",
            [year.period for year in years],
            realised=[year.realised_ccf for year in years],
            predicted=[year.predicted_ccf for year in years],
            downturn=None if downturn is None else [downturn] * len(years),
            downturn_label="Downturn CCF",
        )
        return [chart]


@dataclass(frozen=True, kw_only=True)
class CalibrateEadResult(EadCalibrationFigures, CalibrateResult):
    """The calibrated EAD model, with the figures of its calibration."""
