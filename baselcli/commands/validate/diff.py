"""Show what changed between two model files.

Given DATA, also shows how far a PD, LGD or EAD model's predictions and expected loss move.

Example:
    baselcli validate diff pd.yaml pd_new.yaml loans.csv --model lgd.yaml --ead balance
"""

from typing import Annotated

from baselcli.model import ModelSource
from baselcli.running.outputs import Gates
from baselcli.tables import Runtime, Table
from baselcli.validate.comparison.diff.result import DiffResult
from baselcli.validate.comparison.diff.spec import DiffSpec
from baselcli.validate.comparison.diff.validation import validate_diff

STAGE = "Change control"
ORDER = 30


def run(
    old: Annotated[ModelSource, "The model file in use."],
    new: Annotated[ModelSource, "The model file that would replace it."],
    data: Annotated[Table | None, "Loans to score with both."],
    spec: DiffSpec,
    runtime: Runtime,
    _gates: Gates,
) -> DiffResult:
    return validate_diff(old, new, data, runtime, spec)
