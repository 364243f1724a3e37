"""Write one page that links a folder's reports, charts and key figures.

Example:
    baselcli index out --figure AUC=test.json:auc -o out/index.html
"""

from pathlib import Path
from typing import Annotated

from baselcli.present.html import render_index
from baselcli.reporting.index import IndexResult, IndexSpec, index
from baselcli.running.outputs import FileOutput
from baselcli.tables import Runtime

STAGE = "Check models"
ORDER = 46


def run(
    folder: Annotated[Path, "A folder of results."], spec: IndexSpec, output: FileOutput, runtime: Runtime
) -> IndexResult:
    file = runtime.create(output.output, (".html", ".htm"))
    result = index(folder, output.output, runtime, spec)
    file.write(render_index(result))
    return result
