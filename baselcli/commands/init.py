"""Write a starter project with simulated data and a Makefile.

Its Makefile goes from loan history to models, reports, capital, a stress test and the allowance.

Example:
    baselcli init book && make -C book
"""

from pathlib import Path
from typing import Annotated

from baselcli.starter.project import InitResult, InitSpec, init
from baselcli.tables import Runtime

STAGE = "Start"
ORDER = 10


def run(folder: Annotated[Path, "A new or empty folder."], spec: InitSpec, runtime: Runtime) -> InitResult:
    return init(folder, runtime, spec)
