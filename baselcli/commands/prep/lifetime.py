"""Build rows for lifetime PD and ECL from monthly account history.

Writes a row for each loan and month at risk, with the columns of the snapshot before that month, and adds vintage,
period, age and event: 0 open, 1 default, 2 prepaid. A loan older than the file enters at the age it has then.

Example:
    baselcli prep lifetime history.csv --id account --date month --dpd dpd --series economy.csv -o months.parquet
"""

from typing import Annotated

from baselcli.prep.lifetime.job import build_lifetime_rows
from baselcli.prep.lifetime.result import LifetimeRowsResult
from baselcli.prep.lifetime.spec import LifetimeRowsSpec
from baselcli.running.outputs import Gates
from baselcli.tables import Sink, Table

STAGE = "From loan history"
ORDER = 27


def run(
    history: Annotated[Table, "Monthly snapshots: a row for each account and month."],
    spec: LifetimeRowsSpec,
    sink: Sink,
    _gates: Gates,
) -> LifetimeRowsResult:
    return build_lifetime_rows(history, spec, sink)
