"""Regress a default rate or a balance on the economy.

One regression over all periods and regions or segments, each of which has its own intercept. Gives elasticities, and
errors that allow for shocks which all regions share. For a default rate, use --link fractional --weight accounts.

Example:
    baselcli stress fit panel.csv --section region --period period --target default_rate
    --features unemployment_lag1,ltv -o rate.yaml
"""

from typing import Annotated

from baselcli.running.outputs import Charts, ModelOutput
from baselcli.stress.fit.job import stress_fit
from baselcli.stress.fit.result import StressFitResult
from baselcli.stress.fit.spec import StressFitSpec
from baselcli.tables import Table

STAGE = "By region or segment"
ORDER = 10


def run(
    panel: Annotated[Table, "A row for each region or segment and period, as from `prep panel`."],
    spec: StressFitSpec,
    _output: ModelOutput,
    _charts: Charts,
) -> StressFitResult:
    return stress_fit(panel, spec)
