"""Test a champion against challengers on the same rows.

Uses the paired DeLong test for PD, and a paired t-test of squared errors for LGD.

Example:
    baselcli validate compare test.csv --target default --model pd.yaml --model scorecard.yaml
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Table
from baselcli.validate.comparison.compare.result import CompareResult
from baselcli.validate.comparison.compare.validation import CompareSpec, validate_compare

STAGE = "Against outcomes"
ORDER = 15


def run(
    data: Annotated[Table, "Loans with their outcomes."], spec: CompareSpec, _charts: Charts, _gates: Gates
) -> CompareResult:
    return validate_compare(data, spec)
