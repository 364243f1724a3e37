"""Move a model to a long-run mean; add grades or a downturn LGD or EAD.

The coefficients stay as they are. The calibration is stored beside them, and `score` applies it.

Example:
    baselcli calibrate pd.yaml cohort.csv --long-run month --moc-confidence 0.9 --grades 8 -o rated.yaml
"""

from typing import Annotated

from baselcli.calibration.calibrate import calibrate
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.spec import CalibrateSpec
from baselcli.model import ModelSource
from baselcli.running.outputs import Charts, ModelOutput
from baselcli.tables import Table

STAGE = "Build models"
ORDER = 35


def run(
    model: Annotated[ModelSource, "A PD, LGD or EAD model file."],
    data: Annotated[Table, "The loans over which the means are taken."],
    spec: CalibrateSpec,
    _output: ModelOutput,
    _charts: Charts,
) -> CalibrateResult:
    return calibrate(model, data, spec)
