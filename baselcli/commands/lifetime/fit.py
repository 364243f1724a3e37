"""Fit hazards of default and prepayment, for lifetime PD.

Each is a binary model of a row a loan and period, with terms for age, the loan and the economy. The first gives the
conditional PD; the second is fitted on the rows that do not default. `ecl` applies the model along scenarios.

Example:
    baselcli lifetime fit months.parquet --id account --age age --features fico,ltv,unemployment -o lifetime.yaml
"""

from typing import Annotated

from baselcli.fit.lifetime.fitting import fit_hazards
from baselcli.fit.lifetime.result import LifetimeFitResult
from baselcli.fit.lifetime.spec import FitHazardSpec
from baselcli.running.outputs import Charts, ModelOutput
from baselcli.tables import Table

STAGE = "Lifetime PD"
ORDER = 20


def run(
    panel: Annotated[Table, "A row for each loan and period at risk, as from `prep lifetime`."],
    spec: FitHazardSpec,
    _output: ModelOutput,
    _charts: Charts,
) -> LifetimeFitResult:
    return fit_hazards(panel, spec)
