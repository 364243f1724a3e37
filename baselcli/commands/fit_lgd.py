"""Fit an LGD model.

The target is an LGD or a recovery rate. Features are handled as in fit-pd, and workouts that are still open are left
out.

Example:
    baselcli fit-lgd workouts.csv --target lgd --method tobit -o lgd.yaml
"""

from typing import Annotated

from baselcli.fit.lgd.fitting import fit_lgd
from baselcli.fit.lgd.result import FitLgdResult
from baselcli.fit.lgd.spec import FitLgdSpec
from baselcli.running.outputs import Charts, ModelOutput
from baselcli.tables import Table

STAGE = "Build models"
ORDER = 31


def run(
    data: Annotated[Table, "The development sample: a row for each default."],
    spec: FitLgdSpec,
    _output: ModelOutput,
    _charts: Charts,
) -> FitLgdResult:
    return fit_lgd(data, spec)
