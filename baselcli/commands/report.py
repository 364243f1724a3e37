"""Write a model's document as one HTML file.

Its first page has the verdict, the headline figures and the findings; the evidence follows. It takes every kind of
model. The file needs no network, and prints on A4.

Example:
    baselcli report pd.yaml test.csv --development train.csv --date month --notes pd.md -o report.html
"""

from typing import Annotated

from baselcli.model import ModelSource
from baselcli.present.html import render_report
from baselcli.reporting.report import report
from baselcli.reporting.result import ReportResult
from baselcli.reporting.spec import ReportSpec
from baselcli.running.outputs import FileOutput, Gates, Workbook
from baselcli.tables import Table

STAGE = "Check models"
ORDER = 45


def run(
    model: Annotated[ModelSource, "A model file."],
    data: Annotated[Table, "The sample to test it on."],
    spec: ReportSpec,
    output: FileOutput,
    _workbook: Workbook,
    _gates: Gates,
) -> ReportResult:
    file = data.runtime.create(output.output, (".html", ".htm"))
    result = report(model, data, spec)
    file.write(render_report(result))
    return result
