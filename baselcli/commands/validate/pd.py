"""Measure a PD model's ranking and calibration.

Morrison's bucket table and K-S, AUC, Gini, Brier and CIER, and the supervisory calibration tests by grade.

Example:
    baselcli validate pd test.csv --target default --model pd.yaml --require 'ks>=0.4' --chart power.png
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Table
from baselcli.validate.pd.result import ValidatePdResult
from baselcli.validate.pd.validation import ValidatePdSpec, validate_pd, warn_of_unused_pd_inputs

STAGE = "Against outcomes"
ORDER = 10


def run(
    data: Annotated[Table, "Loans with their outcomes."], spec: ValidatePdSpec, _charts: Charts, _gates: Gates
) -> ValidatePdResult:
    result = validate_pd(data, spec)
    warn_of_unused_pd_inputs(data, spec, result)
    return result
