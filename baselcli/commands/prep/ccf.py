"""Build an EAD sample from the history of cards or credit lines.

Writes a row for each default, with the account's columns of the reference month, --horizon months before it. Adds
drawn, limit and utilisation of that month, ead, ccf = (ead - drawn)/(limit - drawn) and limit_factor = ead/limit, none
of them clipped; and default_id, default_date, months_to_default and limit_at_default.

Example:
    baselcli prep ccf cards.csv --id account --date month --dpd dpd --drawn balance --limit limit -o ccf.csv
"""

from typing import Annotated

from baselcli.prep.ccf.job import build_ccf_sample
from baselcli.prep.ccf.result import CcfResult
from baselcli.prep.ccf.spec import CcfSpec
from baselcli.running.outputs import Charts, Gates
from baselcli.tables import Sink, Table

STAGE = "From loan history"
ORDER = 26


def run(
    history: Annotated[Table, "Monthly snapshots: a row for each account and month."],
    spec: CcfSpec,
    sink: Sink,
    _charts: Charts,
    _gates: Gates,
) -> CcfResult:
    return build_ccf_sample(history, spec, sink)
