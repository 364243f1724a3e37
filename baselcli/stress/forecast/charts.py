"""The charts of `stress forecast`."""

from typing import Literal

from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats
from baselcli.results import Chart, Series
from baselcli.stress.forecast.forecaster import Forecast, Forecaster
from baselcli.stress.forecast.result import Band, Losses, WorstStretch
from baselcli.tables import level_key

COLOURS = {"base": 0, "stressed": 1, "mitigated": 2}
GREY = 6
_FEWEST_PAST_PERIODS = 24


def forecast_charts(
    forecaster: Forecaster,
    cases: dict[str, Forecast],
    periods: list[Losses],
    bands: dict[str, Band] | None,
    worst: WorstStretch | None,
    shares: dict[str, float],
    section: str | None,
) -> list[Chart]:
    """The paper's Figure 3, and beside it the money."""
    charts = [_rate_chart(forecaster, cases, bands, worst, section)]
    name = "Defaulted balance" if forecaster.basis == "flow" else "Balance in default"
    charts.append(_money_chart(name, "loss", list(cases), periods))
    if periods[0].base_credit_loss is not None:
        charts.append(_money_chart("Credit loss", "credit_loss", list(cases), periods))
        charts += _driver_chart(forecaster, shares)
    return charts


def _rate_chart(
    forecaster: Forecaster,
    cases: dict[str, Forecast],
    bands: dict[str, Band] | None,
    worst: WorstStretch | None,
    section: str | None,
) -> Chart:
    """Bands and the worst stretch are the portfolio's, so one section's chart has neither."""
    start, labels = forecaster.start, forecaster.labels
    keys = [level_key(name) for name in start.sections]
    if section is not None and level_key(section) not in keys:
        raise InputError(
            f"--chart-section: there is no section {quoted(section)}. {suggestion(section, start.sections)}"
        )

    def line(rates: Floats) -> list[float]:
        return (start.mean(rates) if section is None else rates[keys.index(level_key(section))]).tolist()

    shown = max(_FEWEST_PAST_PERIODS, 3 * len(labels))
    past, history = start.panel.labels()[-shown:], line(forecaster.past_rates)[-shown:]
    series = [Series("History", past, history, colour=GREY), Series("", past[-1:], style="marker")]
    for case, each in cases.items():
        style: Literal["dashed", "line"] = "dashed" if case == "mitigated" else "line"
        rates = [history[-1], *line(each.rate)]
        series.append(Series(case.capitalize(), [past[-1], *labels], rates, style, colour=COLOURS[case]))
    if section is None:
        for case, band in (bands or {}).items():
            label = "95% band" if case == "stressed" else ""
            series.append(Series(label, labels, band.rate_low, "band", y_high=band.rate_high, colour=COLOURS[case]))
        if worst:
            series.append(Series("Worst past", labels[: len(worst.rates)], worst.rates, "dashed", colour=GREY))
    return Chart(
        f"{forecaster.scenario.name}: default rate of {section or 'the portfolio'}",
        "",
        f"Default rate per {start.panel.frequency}" if forecaster.basis == "flow" else "Share in default",
        series,
        y_format="percent",
        from_zero=True,
    )


def _money_chart(name: str, key: str, cases: list[str], periods: list[Losses]) -> Chart:
    amounts = {case: [getattr(each, f"{case}_{key}") for each in periods] for case in cases}
    labels = [each.name for each in periods]
    bars = [Series(case.capitalize(), labels, amounts[case], "bars", colour=COLOURS[case]) for case in cases]
    base, stressed = sum(amounts["base"]), sum(amounts["stressed"])
    title = f"{name}: {stressed / base - 1:+.0%} under stress" if base > 0 else name
    return Chart(title, "", name, bars, y_format="money")


def _driver_chart(forecaster: Forecaster, shares: dict[str, float]) -> list[Chart]:
    """The driver that adds most to the defaults, after its history."""
    if not forecaster.scenario.moved:
        return []
    start, driver = forecaster.start, max(forecaster.scenario.moved, key=lambda name: shares.get(name, 0))
    past, history = start.panel.labels(), start.mean(start.history[driver]).tolist()
    series = [Series("History", past, history, colour=GREY)]
    for case in ("base", "stressed"):
        values = [history[-1], *start.mean(forecaster.paths[case][driver])]
        series.append(Series(case.capitalize(), [past[-1], *forecaster.labels], values, colour=COLOURS[case]))
    return [Chart(f"{driver}, mean of the portfolio", "", driver, series)]
