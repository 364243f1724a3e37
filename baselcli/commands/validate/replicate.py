"""Estimate a model again with statsmodels, and compare.

Takes the model's terms, and reads DATA as the fit did, but shares none of its estimation code. Says whether DATA is
the file of the fit, and names any coefficient that was edited since.

Example:
    baselcli validate replicate pd.yaml train.csv --require agrees==true
"""

from typing import Annotated

from baselcli.model import ModelSource
from baselcli.replication.replicate import validate_replicate
from baselcli.replication.result import ReplicateResult
from baselcli.running.outputs import Gates
from baselcli.tables import Table

STAGE = "Change control"
ORDER = 31


def run(
    model: Annotated[ModelSource, "A fitted model file."],
    data: Annotated[Table, "The data that it was fitted on."],
    _gates: Gates,
) -> ReplicateResult:
    return validate_replicate(model, data)
