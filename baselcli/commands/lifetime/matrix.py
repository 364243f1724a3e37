"""Turn a transition matrix into PD curves.

Estimates the matrix from a history of grades, or reads one as an agency publishes it. Writes grade, period,
conditional_pd, marginal_pd and cumulative_pd, which `ecl --curves` reads.

Example:
    baselcli lifetime matrix grades.csv --id account --period year --grade grade --default-grade D --horizon 30
"""

from typing import Annotated

from baselcli.lifetime.matrix.job import lifetime_matrix
from baselcli.lifetime.matrix.result import LifetimeMatrixResult
from baselcli.lifetime.matrix.spec import MatrixSpec
from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Sink, Table

STAGE = "Lifetime PD"
ORDER = 30


def run(
    grades: Annotated[Table, "A row for each account and period; or a matrix, with the opening grade first."],
    spec: MatrixSpec,
    sink: Sink,
    _charts: Charts,
    _gates: Gates,
) -> LifetimeMatrixResult:
    return lifetime_matrix(grades, spec, sink)
