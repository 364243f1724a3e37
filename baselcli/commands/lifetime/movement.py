"""Reconcile the allowance between two dates, by stage.

Matches the loans of two outputs of `ecl`. Writes the transfers, new and repaid loans, remeasurement and write-offs that
lead from the opening allowance to the closing one, and the same for the gross balance and the number of loans.

Example:
    baselcli lifetime movement november.csv december.csv --id account --write-offs write_offs.csv -o movement.csv
"""

from typing import Annotated

from baselcli.allowance.movement.job import allowance_movement
from baselcli.allowance.movement.result import MovementResult
from baselcli.allowance.movement.spec import MovementSpec
from baselcli.running.outputs import Charts, Gates, Workbook
from baselcli.tables import Sink, Table

STAGE = "Allowance"
ORDER = 40


def run(
    opening: Annotated[Table, "The loans at the earlier date, with stage and allowance."],
    closing: Annotated[Table, "The loans at the later date."],
    spec: MovementSpec,
    sink: Sink,
    _workbook: Workbook,
    _charts: Charts,
    _gates: Gates,
) -> MovementResult:
    return allowance_movement(opening, closing, spec, sink)
