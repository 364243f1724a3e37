"""Forecast losses under a base case, a scenario and a mitigation.

The defaulted balance is rate x balance x accounts, for each region or segment and each period from the end of the
panel; --lgd turns it into a credit loss. -o writes those rows.

Example:
    baselcli stress forecast panel.csv --rate-model rate.yaml --scenario recession.yaml --chart forecast.png
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates, Workbook
from baselcli.stress.forecast.job import stress_forecast
from baselcli.stress.forecast.result import ForecastResult
from baselcli.stress.forecast.spec import ForecastSpec
from baselcli.tables import Sink, Table

STAGE = "By region or segment"
ORDER = 12


def run(
    panel: Annotated[Table, "A row for each region or segment and period, as from `prep panel`."],
    spec: ForecastSpec,
    sink: Sink | None,
    _workbook: Workbook,
    _charts: Charts,
    _gates: Gates,
) -> ForecastResult:
    return stress_forecast(panel, spec, sink)
