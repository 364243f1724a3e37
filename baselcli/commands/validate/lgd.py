"""Measure an LGD model's errors and ranking.

MSE (divisor n - 1), RMSE, MAD, MAPE and bias; the back-test, generalised AUC, CLAR and loss capture.

Example:
    baselcli validate lgd workouts.csv --target lgd --model lgd.yaml --require 'rmse<=0.3'
"""

from typing import Annotated

from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Table
from baselcli.validate.lgd.result import ValidateLgdResult
from baselcli.validate.lgd.validation import ValidateLgdSpec, validate_lgd

STAGE = "Against outcomes"
ORDER = 11


def run(
    data: Annotated[Table, "Defaults with their realised LGD."], spec: ValidateLgdSpec, _charts: Charts, _gates: Gates
) -> ValidateLgdResult:
    return validate_lgd(data, spec)
