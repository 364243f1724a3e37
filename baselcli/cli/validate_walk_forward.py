from pathlib import Path
from baselcli.cli.outputs import Charts, Gates, ModelOutput
from baselcli.validate.walk_forward import WalkForwardResult, WalkForwardSpec, walk_forward
from baselcli.tables.runtime import Runtime
from baselcli.tables.sink import Sink
from baselcli.tables.table import Table


def run(data: Table, spec: WalkForwardSpec, _charts: Charts, _gates: Gates) -> WalkForwardResult:
    """Before each period, the whole spec is fitted again on the rows whose outcome window has closed.

    baselcli validate walk-forward cohort.csv --date month --model pd.yaml --window 12
    """
    return walk_forward(data, spec)
