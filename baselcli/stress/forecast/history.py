"""The adverse scenario beside the history: the worst periods on record, and the past range of each driver."""

import numpy as np

from baselcli.scenario import ADVERSE
from baselcli.stress.forecast.attribution import stressed_drivers
from baselcli.stress.forecast.forecaster import Forecaster, SectionForecast
from baselcli.stress.forecast.result import DriverRange, WorstStretch


def worst_stretch(forecaster: Forecaster, adverse: SectionForecast) -> WorstStretch | None:
    """Find the run of past periods, as long as the forecast, in which today's mix of sections had the highest rate."""
    import pandas as pd

    start = forecaster.start
    past_rates = start.portfolio_mean(forecaster.past_rates)
    length = min(forecaster.horizon, len(past_rates))
    rolling_means = pd.Series(past_rates).rolling(length).mean()
    if not rolling_means.max() > 0:
        return None
    stop = rolling_means.idxmax() + 1
    labels = start.panel.labels()[stop - length : stop]
    rates = past_rates[stop - length : stop]
    return WorstStretch(
        first_period=labels[0],
        last_period=labels[-1],
        rates=rates.tolist(),
        mean_rate=float(rates.mean()),
        peak_rate=float(rates.max()),
        loss=forecaster.total(rates * start.exposure.sum()),
        severity=float(start.portfolio_mean(adverse.rate).mean() / rates.mean()),
    )


def driver_ranges(forecaster: Forecaster) -> list[DriverRange]:
    """Return the past range and the most stressed value of each driver that the stress moves, as portfolio means."""
    start = forecaster.start
    ranges = []
    for driver in stressed_drivers(forecaster):
        past = start.portfolio_mean(start.history[driver])
        path = start.portfolio_mean(forecaster.paths[ADVERSE][driver])
        today = past[-1]
        ranges.append(
            DriverRange(
                driver=driver,
                today=float(today),
                stressed=float(path[np.argmax(np.abs(path - today))]),
                history_low=float(np.nanmin(past)),
                history_high=float(np.nanmax(past)),
            )
        )
    return ranges
