"""Step through time, refitting on what was known by then.

Before each period, the whole spec is fitted again on the rows whose outcome window has closed.

Example:
    baselcli validate walk-forward cohort.csv --date month --model pd.yaml --window 12
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Table
from baselcli.validate.monitoring.walk_forward.result import WalkForwardResult
from baselcli.validate.monitoring.walk_forward.spec import WalkForwardSpec
from baselcli.validate.monitoring.walk_forward.validation import validate_walk_forward

STAGE = "Against outcomes"
ORDER = 14


def run(
    data: Annotated[Table, "Dated loans or defaults with their outcomes, over several periods."],
    spec: WalkForwardSpec,
    _charts: Charts,
    _gates: Gates,
) -> WalkForwardResult:
    return validate_walk_forward(data, spec)
