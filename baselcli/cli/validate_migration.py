from pathlib import Path
from baselcli.cli.outputs import Charts, Gates, ModelOutput
from baselcli.validate.migration import MigrationResult, MigrationSpec, migration
from baselcli.tables.runtime import Runtime
from baselcli.tables.sink import Sink
from baselcli.tables.table import Table


def run(base: Table, current: Table, spec: MigrationSpec, _gates: Gates) -> MigrationResult:
    """Matches the accounts of two graded tables, and gives the ECB's bandwidths and z-tests.

    baselcli validate migration graded_2022.csv graded_2023.csv --id account
    """
    return migration(base, current, spec)
