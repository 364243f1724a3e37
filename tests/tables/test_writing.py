import csv
import io

import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from baselcli.tables.writing.csv_text import csv_rows

CELLS = st.none() | st.text('ab é;,"\r\n', max_size=3) | st.text("ab é;'\t", max_size=3)


@given(st.lists(st.tuples(CELLS, CELLS, CELLS), min_size=1, max_size=4), st.integers(0, 1))
def test_rows_are_quoted_as_the_csv_module_quotes_them(rows, skipped):
    batch = pa.record_batch([pa.array(column, pa.string()) for column in zip(*rows, strict=True)], list("abc"))
    lines = []
    for row in rows[skipped:]:
        csv.writer(line := io.StringIO()).writerow(row)
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    assert bytes(csv_rows(batch[skipped:], excel_safe=False)).decode() == "".join(lines)
