"""Write a model as SQL, SAS, PMML, Python or an Excel calculator.

Missing values, unseen categories, bin edges and calibration behave as in `score`. A row that `score` would refuse gets
no prediction.

Example:
    baselcli export pd.yaml --to sql --dialect postgres --table risk.loans --test-rows proof.csv -o pd.sql
"""

from typing import Annotated

from baselcli.exporting.export import ExportSpec, export
from baselcli.exporting.result import ExportResult
from baselcli.model import ModelSource
from baselcli.running.outputs import OUTPUT
from baselcli.specs import Spec, Text
from baselcli.tables import Runtime

STAGE = "Use models"
ORDER = 59
_EXTENSIONS = {"sql": [".sql"], "sas": [".sas"], "pmml": [".pmml", ".xml"], "python": [".py"], "xlsx": [".xlsx"]}


class CodeOutputSpec(Spec):
    output: Text | None = OUTPUT.option(None, "Write the file here, or - for standard output.", "OUT", in_shell=...)


def run(
    model: Annotated[ModelSource, "A PD, LGD or EAD model file."],
    spec: ExportSpec,
    code: CodeOutputSpec,
    runtime: Runtime,
) -> ExportResult:
    result = export(model, runtime, spec)
    if code.output is not None:
        runtime.create(code.output, _EXTENSIONS[spec.to]).write(result.content)
    return result
