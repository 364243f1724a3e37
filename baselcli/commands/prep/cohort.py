"""Build a PD sample from monthly account history.

Keeps the accounts that are not in default at each as-of month, with their columns of that month, and adds default,
default_date, and exit_date for a non-default that leaves before the window ends.

Example:
    baselcli prep cohort history.csv --id account --date month --as-of 2019-12 --dpd dpd -o cohort.csv
"""

from typing import Annotated

from baselcli.prep.cohort.job import build_cohorts
from baselcli.prep.cohort.result import CohortResult
from baselcli.prep.cohort.spec import CohortSpec
from baselcli.running.outputs import Gates
from baselcli.tables import Sink, Table

STAGE = "From loan history"
ORDER = 20


def run(
    history: Annotated[Table, "Monthly snapshots: a row for each account and month."],
    spec: CohortSpec,
    sink: Sink,
    _gates: Gates,
) -> CohortResult:
    return build_cohorts(history, spec, sink)
