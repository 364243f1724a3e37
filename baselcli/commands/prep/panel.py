"""Roll account history up to regions or segments, and periods.

Writes period, accounts, average_balance, default_rate (by balance) and default_rate_by_count for each, or for the whole
book, with averages, shares and economic series.

Example:
    baselcli prep panel history.csv --section region --id account --date month --dpd dpd --series economy.csv
"""

from typing import Annotated

from baselcli.prep.panel.job import PanelSpec, panel
from baselcli.prep.panel_result import PanelResult
from baselcli.tables import Sink, Table

STAGE = "From loan history"
ORDER = 28


def run(
    history: Annotated[Table, "Monthly snapshots: a row for each account and month."], spec: PanelSpec, sink: Sink
) -> PanelResult:
    return panel(history, spec, sink)
