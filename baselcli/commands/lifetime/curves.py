"""Draw the observed curves of default and prepayment by age.

Aalen-Johansen estimates, which allow for late entry and for loans that prepay before they can default. Writes age,
at_risk, survival, cumulative_pd and cumulative_prepaid with intervals, and the conditional and marginal PD.

Example:
    baselcli lifetime curves spells.csv --by vintage --chart vintages.png -o curves.csv
"""

from typing import Annotated

from baselcli.lifetime.curves.job import lifetime_curves
from baselcli.lifetime.curves.result import LifetimeCurvesResult
from baselcli.lifetime.curves.spec import CurvesSpec
from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Sink, Table

STAGE = "Lifetime PD"
ORDER = 10


def run(
    spells: Annotated[Table, "Spells or loan-month rows, as from `prep lifetime`."],
    spec: CurvesSpec,
    sink: Sink,
    _charts: Charts,
    _gates: Gates,
) -> LifetimeCurvesResult:
    return lifetime_curves(spells, spec, sink)
