from pathlib import Path
from baselcli.cli.outputs import Charts, Gates, ModelOutput
from baselcli.validate.compare import CompareResult, CompareSpec, compare
from baselcli.tables.runtime import Runtime
from baselcli.tables.sink import Sink
from baselcli.tables.table import Table


def run(data: Table, spec: CompareSpec, _charts: Charts, _gates: Gates) -> CompareResult:
    """Uses the paired DeLong test for PD, and a paired t-test of squared errors for LGD.

    baselcli validate compare test.csv --target default --model pd.yaml --model scorecard.yaml
    """
    return compare(data, spec)
