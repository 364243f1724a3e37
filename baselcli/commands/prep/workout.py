"""Work out realised LGD from recoveries and costs.

Reads default_date and ead from the defaults, and date, recovery and cost from the cash flows. Adds lgd, recovery_rate
and resolved. The balance at a cure counts as recovered. Shows what each year's defaults recovered, month by month.

Example:
    baselcli prep workout defaults.csv --cashflows flows.csv --id account --rate 0.1 -o workouts.csv
"""

from typing import Annotated

from baselcli.prep.workout.job import work_out_lgds
from baselcli.prep.workout.result import WorkoutResult
from baselcli.prep.workout.spec import WorkoutSpec
from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Sink, Table

STAGE = "From loan history"
ORDER = 24


def run(
    defaults: Annotated[Table, "A row for each default, with its date and exposure."],
    spec: WorkoutSpec,
    sink: Sink,
    _charts: Charts,
    _gates: Gates,
) -> WorkoutResult:
    return work_out_lgds(defaults, spec, sink)
