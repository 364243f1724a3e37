"""Find the multiple of a scenario that causes a given loss.

Every driver's move from the base case is multiplied alike; a mitigation is left out.

Example:
    baselcli stress reverse panel.csv --rate-model rate.yaml --scenario recession.yaml --loss 50000000
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates
from baselcli.stress.forecast.reverse import stress_reverse
from baselcli.stress.forecast.reverse_result import ReverseResult
from baselcli.stress.forecast.spec import ReverseSpec
from baselcli.tables import Table

STAGE = "By region or segment"
ORDER = 13


def run(
    panel: Annotated[Table, "A row for each region or segment and period, as from `prep panel`."],
    spec: ReverseSpec,
    _charts: Charts,
    _gates: Gates,
) -> ReverseResult:
    return stress_reverse(panel, spec)
