"""Compute expected credit loss and the allowance, under IFRS 9 or CECL.

Projects each loan month by month in each scenario, with PDs from curves, a transition matrix or a lifetime model. Adds
stage and its reason, cumulative PDs, ecl_12m, ecl_lifetime and allowance.

Example:
    baselcli ecl book.csv --curves curves.csv --scenario-weight base=0.5,up=0.2,down=0.3 -o allowance.csv
"""

from typing import Annotated

from baselcli.allowance.job import compute_allowance
from baselcli.allowance.result import EclResult
from baselcli.allowance.spec import EclSpec
from baselcli.running.outputs import Charts, Gates, Workbook
from baselcli.tables import Sink, Table

STAGE = "Use models"
ORDER = 53


def run(
    book: Annotated[Table, "The loans at the reporting date."],
    spec: EclSpec,
    sink: Sink,
    _workbook: Workbook,
    _charts: Charts,
    _gates: Gates,
) -> EclResult:
    return compute_allowance(book, spec, sink)
