import csv
import errno
import io
import os

import pyarrow as pa
import pytest
from hypothesis import given, strategies as st

from baselcli.tables.writing import staging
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


@pytest.mark.parametrize("blocks", [1, 50])
def test_a_write_that_fails_in_the_background_keeps_the_old_output(write, monkeypatch, blocks):
    failures = [OSError(errno.EIO, "Input/output error")]

    def fail_once(descriptor):
        if failures:
            raise failures.pop()

    monkeypatch.setattr(staging, "_SYNC_BYTES", 10)
    monkeypatch.setattr(os, "fsync", fail_once)
    path = write("out.csv", "old")
    output = staging.StagedFile(str(path))
    with pytest.raises(OSError, match="Input/output"):
        for _ in range(blocks):
            output.file.write(b"0123456789")
        staging.commit_together([output])
    output.discard()
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


@given(st.lists(st.none() | st.floats() | st.sampled_from([0.0, -0.0, 1e12]), min_size=1, max_size=4))
def test_floats_that_repeat_are_written_as_each_alone(values):
    def lines(column):
        return bytes(csv_rows(pa.record_batch({"x": pa.array(column, pa.float64())}), excel_safe=False))

    assert lines(values * 3) == b"".join(lines([value]) for value in values) * 3
