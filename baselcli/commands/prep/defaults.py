"""List the defaults in monthly account history, for LGD.

Writes a row for each default, with the account's columns from --horizon months before it. Adds default_id,
default_date, ead, cure_date, cure_balance and exit_date, which `prep workout` reads.

Example:
    baselcli prep defaults history.csv --id account --date month --dpd dpd --probation 3 -o defaults.csv
"""

from typing import Annotated

from baselcli.prep.defaults import DefaultsResult, DefaultsSpec, list_defaults
from baselcli.running.outputs import Gates
from baselcli.tables import Sink, Table

STAGE = "From loan history"
ORDER = 22


def run(
    history: Annotated[Table, "Monthly snapshots: a row for each account and month."],
    spec: DefaultsSpec,
    sink: Sink,
    _gates: Gates,
) -> DefaultsResult:
    return list_defaults(history, spec, sink)
