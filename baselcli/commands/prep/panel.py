"""Roll account history up to regions or segments, and periods.

Writes period, accounts, average_balance, default_rate (by balance) and default_rate_by_count for each, or for the whole
book, with averages, shares and economic series.

Example:
    baselcli prep panel history.csv --section region --id account --date month --dpd dpd --series economy.csv
"""

from typing import Annotated

from baselcli.prep.panel.job import PanelResult, build_panel
from baselcli.prep.panel.spec import PanelSpec
from baselcli.tables import Sink, Table

STAGE = "From loan history"
ORDER = 28


def run(
    history: Annotated[Table, "Monthly snapshots: a row for each account and month."], spec: PanelSpec, sink: Sink
) -> PanelResult:
    return build_panel(history, spec, sink)
