"""Set a lifetime model's curves against the observed ones.

Compares expected with actual defaults overall and by vintage, age and year, and draws the cumulative curves. Give it
periods that come after the model's development sample.

Example:
    baselcli validate lifetime later.parquet --model lifetime.yaml --by vintage --chart vintages.png
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Table
from baselcli.validate.lifetime.result import ValidateLifetimeResult
from baselcli.validate.lifetime.validation import ValidateLifetimeSpec, validate_lifetime

STAGE = "Against outcomes"
ORDER = 13


def run(
    panel: Annotated[Table, "A row for each loan and period at risk, as from `prep lifetime`."],
    spec: ValidateLifetimeSpec,
    _charts: Charts,
    _gates: Gates,
) -> ValidateLifetimeResult:
    return validate_lifetime(panel, spec)
