"""List the files behind a YAML source, a folder or a pattern.

One name a line, starting with the source itself. In a Makefile, $(shell baselcli prep files --make loans.yaml) gives a
rule's prerequisites, so that it runs again when the data changes.

Example:
    baselcli prep files loans.yaml
"""

from pathlib import Path
from typing import Annotated

from baselcli.prep.files import FilesResult, FilesSpec, files_behind, listing
from baselcli.running.outputs import ListOutput
from baselcli.tables import Runtime

STAGE = "Any table"
ORDER = 19


def run(
    data: Annotated[Path, "A YAML source, a folder or a quoted pattern."],
    spec: FilesSpec,
    to: ListOutput,
    runtime: Runtime,
) -> FilesResult:
    result = files_behind(data, spec, runtime)
    if to.output:
        runtime.create(to.output, (".txt", ".csv")).write(listing(result, spec))
    return result
