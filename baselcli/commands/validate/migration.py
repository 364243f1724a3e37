"""Tabulate and test the moves between grades.

Matches the accounts of two graded tables, and gives the ECB's bandwidths and z-tests.

Example:
    baselcli validate migration graded_2022.csv graded_2023.csv --id account
"""

from typing import Annotated

from baselcli.running.outputs import Gates
from baselcli.tables import Table
from baselcli.validate.monitoring.migration.result import MigrationResult
from baselcli.validate.monitoring.migration.spec import MigrationSpec
from baselcli.validate.monitoring.migration.validation import validate_migration

STAGE = "Monitoring"
ORDER = 21


def run(
    base: Annotated[Table, "Graded accounts at the start."],
    current: Annotated[Table, "Graded accounts at the end."],
    spec: MigrationSpec,
    _gates: Gates,
) -> MigrationResult:
    return validate_migration(base, current, spec)
