"""Add IRB risk weights, RWA and capital to a loan file.

Adds risk_weight (1 is 100%), rwa, capital (8% of RWA) and expected_loss, from the floored PD and LGD. An EAD
model's estimate is floored too, and added as regulatory_ead.

Example:
    baselcli capital scored.csv --pd grade_pd --lgd downturn_lgd --ead balance --asset-class qrre -o rwa.csv
"""

from typing import Annotated

from baselcli.regulatory_capital.job import capital
from baselcli.regulatory_capital.result import CapitalResult
from baselcli.regulatory_capital.spec import CapitalSpec
from baselcli.running.outputs import Gates
from baselcli.tables import Sink, Table

STAGE = "Use models"
ORDER = 52


def run(
    data: Annotated[Table, "Loans with a PD, an LGD and an exposure, as from `score`."],
    spec: CapitalSpec,
    sink: Sink,
    _gates: Gates,
) -> CapitalResult:
    return capital(data, spec, sink)
