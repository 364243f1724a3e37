"""Take loans through a shock or a scenario, to losses and capital.

Scores each loan again, once for --shock and in each period for --scenario or --paths. Gives expected loss and grade
migration; with --asset-class, RWA; and with --capital, the capital ratio. -o writes each loan's figures.
Losses use the models' best estimates, and RWA their margins and downturn. Here stressed_loss is a credit loss.

Example:
    baselcli stress loans book.csv --model pd.yaml --model lgd.yaml --ead balance --shock ltv=+20% --by region
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates, Workbook
from baselcli.stress.loans.job import stress_loans
from baselcli.stress.loans.result import StressLoansResult
from baselcli.stress.loans.spec import StressLoansSpec
from baselcli.tables import Sink, Table

STAGE = "Loan by loan"
ORDER = 20


def run(
    data: Annotated[Table, "Today's loans."],
    spec: StressLoansSpec,
    sink: Sink | None,
    _workbook: Workbook,
    _charts: Charts,
    _gates: Gates,
) -> StressLoansResult:
    return stress_loans(data, spec, sink)
