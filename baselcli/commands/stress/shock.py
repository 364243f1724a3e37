"""Apply one shock through elasticities.

An elasticity is the relative change in the default rate, or in the balance, for a relative change in a driver. Reads
the columns section, accounts, default_rate and average_balance. Here stressed_loss is the defaulted balance, before
any recovery.

Example:
    baselcli stress shock portfolio.csv --shock unemployment=+25% --rate-elasticity 0.42 --balance-elasticity 0.22
"""

from typing import Annotated

from baselcli.running.outputs import Gates
from baselcli.stress.shock.job import stress_shock
from baselcli.stress.shock.result import ShockResult
from baselcli.stress.shock.spec import ShockSpec
from baselcli.tables import Sink, Table

STAGE = "By region or segment"
ORDER = 11


def run(
    portfolio: Annotated[Table, "Today's book: a row for each region or segment."],
    spec: ShockSpec,
    sink: Sink | None,
    _gates: Gates,
) -> ShockResult:
    return stress_shock(portfolio, spec, sink)
