from pathlib import Path
from baselcli.cli.outputs import Charts, Gates, ModelOutput
from baselcli.validate.pd import ValidatePdResult, ValidatePdSpec, validate_pd
from baselcli.tables.runtime import Runtime
from baselcli.tables.sink import Sink
from baselcli.tables.table import Table


def run(data: Table, spec: ValidatePdSpec, _charts: Charts, _gates: Gates) -> ValidatePdResult:
    """Morrison's bucket table and K-S, AUC, Gini, Brier and CIER, and the supervisory calibration tests by grade.

    baselcli validate pd test.csv --target default --model pd.yaml --require 'ks>=0.4' --chart power.png
    """
    return validate_pd(data, spec)
