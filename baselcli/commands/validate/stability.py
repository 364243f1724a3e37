"""Measure the drift of scores and features (PSI).

Missing values and new categories are bins of their own. No outcomes are needed.

Example:
    baselcli validate stability train.csv tonight.csv --model pd.yaml --require 'max_psi<0.25' --quiet
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Table
from baselcli.validate.monitoring.stability.result import StabilityResult
from baselcli.validate.monitoring.stability.spec import StabilitySpec
from baselcli.validate.monitoring.stability.validation import validate_stability

STAGE = "Monitoring"
ORDER = 20


def run(
    base: Annotated[Table, "The reference, such as the development sample."],
    current: Annotated[Table, "The table to compare with it."],
    spec: StabilitySpec,
    _charts: Charts,
    _gates: Gates,
) -> StabilityResult:
    return validate_stability(base, current, spec)
