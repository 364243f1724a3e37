"""The charts of `stress forecast`: Figure 3 of Morrison's Part 4, and beside it the amounts of money."""

from collections.abc import Mapping

from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.results import BLUE, GREEN, GREY, VERMILION, Chart, Series
from baselcli.scenario import ADVERSE, BASELINE, MITIGATED
from baselcli.stress.forecast.forecaster import Forecaster, SectionForecast
from baselcli.stress.forecast.result import ForecastResult
from baselcli.tables import level_key

COLOURS = {BASELINE: BLUE, ADVERSE: VERMILION, MITIGATED: GREEN}
MIN_PAST_PERIODS = 24


def forecast_charts(
    result: ForecastResult, forecaster: Forecaster, forecasts: Mapping[str, SectionForecast], section: str | None
) -> list[Chart]:
    """Draw the default rate and the defaulted balance. With an LGD, draw the credit loss and the main driver too."""
    cases = list(forecasts)
    charts = [
        _rate_chart(result, forecaster, forecasts, section),
        _money_chart(result, result.period_amount_name, "loss", cases),
    ]
    if result.base_credit_loss is not None:
        charts.append(_money_chart(result, "Credit loss", "credit_loss", cases))
        if moving := forecaster.scenario.moving_drivers:
            main_driver = max(moving, key=lambda name: result.drivers.get(name, 0))
            charts.append(_driver_chart(forecaster, main_driver))
    return charts


def _rate_chart(
    result: ForecastResult, forecaster: Forecaster, forecasts: Mapping[str, SectionForecast], section: str | None
) -> Chart:
    """Draw the past rate of the portfolio or of one section, and from its end the forecast of each case."""
    start = forecaster.start
    row = None if section is None else _row_of_section(start.sections, section)

    def line(rates: Floats) -> list[float]:
        return (start.portfolio_mean(rates) if row is None else rates[row]).tolist()

    past_periods = max(MIN_PAST_PERIODS, 3 * forecaster.horizon)
    past_labels = start.panel.labels()[-past_periods:]
    history = line(forecaster.past_rates)[-past_periods:]
    series = [Series("History", past_labels, history, colour=GREY), Series("", past_labels[-1:], style="marker")]
    labels = [past_labels[-1], *forecaster.period_labels]
    for case, forecast in forecasts.items():
        rates = [history[-1], *line(forecast.rate)]
        series.append(
            Series(case.capitalize(), labels, rates, "dashed" if case == MITIGATED else "line", colour=COLOURS[case])
        )
    if section is None:
        series += _bands_and_worst_stretch(result, forecaster.period_labels)
    title = f"{result.scenario}: default rate of {section or 'the portfolio'}"
    y_label = f"Default rate per {start.panel.frequency}" if result.basis == "flow" else "Share in default"
    return Chart(title, "", y_label, series, y_format="percent", from_zero=True)


def _row_of_section(sections: list[str], section: str) -> int:
    keys = [level_key(name) for name in sections]
    if level_key(section) not in keys:
        raise InputError(f"--chart-section: there is no section {quoted(section)}. {suggestion(section, sections)}")
    return keys.index(level_key(section))


def _bands_and_worst_stretch(result: ForecastResult, periods: list[str]) -> list[Series]:
    """Return the series that are known only for the whole portfolio, and not for one section."""
    series = []
    for case, band in (result.bands or {}).items():
        label = "95% band" if case == ADVERSE else ""
        series.append(Series(label, periods, band.rate_low, "band", y_high=band.rate_high, colour=COLOURS[case]))
    if worst := result.worst_history:
        series.append(Series("Worst past", periods[: len(worst.rates)], worst.rates, "dashed", colour=GREY))
    return series


def _money_chart(result: ForecastResult, name: str, measure: str, cases: list[str]) -> Chart:
    """Draw the `loss` or the `credit_loss` of each case by period, as bars."""
    amounts = {case: [getattr(period, f"{case}_{measure}") for period in result.periods] for case in cases}
    labels = [period.name for period in result.periods]
    bars = [Series(case.capitalize(), labels, amounts[case], "bars", colour=COLOURS[case]) for case in cases]
    baseline_total = sum(amounts[BASELINE])
    title = name
    if baseline_total > 0:
        title += f": {sum(amounts[ADVERSE]) / baseline_total - 1:+.0%} under stress"
    return Chart(title, "", name, bars, y_format="money")


def _driver_chart(forecaster: Forecaster, driver: str) -> Chart:
    """Draw a driver's history, and its path in the baseline and in the adverse scenario."""
    start = forecaster.start
    past_labels = start.panel.labels()
    history = start.portfolio_mean(start.history[driver]).tolist()
    series = [Series("History", past_labels, history, colour=GREY)]
    labels = [past_labels[-1], *forecaster.period_labels]
    for case in (BASELINE, ADVERSE):
        values = [history[-1], *start.portfolio_mean(forecaster.paths[case][driver])]
        series.append(Series(case.capitalize(), labels, values, colour=COLOURS[case]))
    return Chart(f"{driver}, mean of the portfolio", "", driver, series)
