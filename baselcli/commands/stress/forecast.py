"""Forecast losses under a base case, a scenario and a mitigation.

The defaulted balance is rate x balance x accounts, for each region or segment and each period from the end of the
panel; --lgd turns it into a credit loss. -o writes those rows. Here stressed_loss is the defaulted balance, and
stressed_credit_loss is what `stress loans` calls stressed_loss.

Example:
    baselcli stress forecast panel.csv --rate-model rate.yaml --scenario recession.yaml --chart forecast.png
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates, Workbook
from baselcli.specs import unused_option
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
    charts: Charts,
    _gates: Gates,
) -> ForecastResult:
    if spec.chart_section and not charts.chart:
        panel.runtime.notices.add(unused_option("chart_section", "on any file without --chart"))
    return stress_forecast(panel, spec, sink)
