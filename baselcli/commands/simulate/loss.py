"""Simulate a scored portfolio's loss distribution.

Reads predicted_pd, predicted_lgd and ead, or the best estimates that `score` adds for a model with a margin of
conservatism. A seed gives the same result on any number of threads.

Example:
    baselcli simulate loss scored.csv --ead balance --rho 0.15 --by region --chart loss.png
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates
from baselcli.simulate.loss.job import SimulateLossSpec, simulate_loss
from baselcli.simulate.loss.result import SimulateLossResult
from baselcli.tables import Table

STAGE = "Your portfolio"
ORDER = 10


def run(
    data: Annotated[Table, "Loans with a PD, an LGD and an exposure, as from `score`."],
    spec: SimulateLossSpec,
    _charts: Charts,
    _gates: Gates,
) -> SimulateLossResult:
    return simulate_loss(data, spec)
