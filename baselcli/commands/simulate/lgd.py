"""Simulate an LGD portfolio, after Kimura and Rezende.

Writes A, B, C, D and lgd. The mixture is drawn within the paper's ranges, given, or fitted to the LGDs in DATA. A spec
file can set your own variables and correlations.

Example:
    baselcli simulate lgd --quality bad --correlation 2 -o portfolio.csv --chart portfolio.png
"""

from typing import Annotated

from baselcli.running.outputs import Charts
from baselcli.simulate.lgd.job import simulate_lgd
from baselcli.simulate.lgd.portfolio import SimulateLgdSpec
from baselcli.simulate.lgd.result import SimulateLgdResult
from baselcli.tables import Sink, Table

STAGE = "Simulated data"
ORDER = 21


def run(
    data: Annotated[Table | None, "Realised LGDs to imitate."], spec: SimulateLgdSpec, sink: Sink, _charts: Charts
) -> SimulateLgdResult:
    return simulate_lgd(data, spec, sink)
