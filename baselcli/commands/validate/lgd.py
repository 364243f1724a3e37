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
from baselcli.validate.pipeline.unused_inputs import DEFAULT_DATE, warn_of_unused_dates, warn_of_unused_lights

STAGE = "Against outcomes"
ORDER = 11


def run(
    data: Annotated[Table, "Defaults with their realised LGD."], spec: ValidateLgdSpec, _charts: Charts, _gates: Gates
) -> ValidateLgdResult:
    result = validate_lgd(data, spec)
    warn_of_unused_lights(data, spec, ("p", "gauc"))
    warn_of_unused_dates(data, spec, DEFAULT_DATE, result)
    return result
