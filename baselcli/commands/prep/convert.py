"""Convert between formats, with a filter, derived columns and a join.

SQL is a DuckDB expression over one row. Numbers such as 13.5% are written plainly, and codes such as 00123 stay text.

Example:
    baselcli prep convert loans.csv --where "balance > 0" --derive "ltv=balance/value" -o loans.parquet
"""

from typing import Annotated

from baselcli.prep.convert.job import ConvertResult, ConvertSpec, convert_table
from baselcli.running.outputs import Gates
from baselcli.tables import Sink, Table

STAGE = "Any table"
ORDER = 11


def run(data: Annotated[Table, "The table to convert."], spec: ConvertSpec, sink: Sink, _gates: Gates) -> ConvertResult:
    return convert_table(data, spec, sink)
