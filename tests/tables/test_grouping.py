import numpy as np
import pandas as pd
import pytest

from baselcli import InputError
from baselcli.tables.cells.chunk import Needs
from baselcli.tables.execution.runtime import Resources, Runtime
from baselcli.tables.inputs.opening import open_table
from baselcli.tables.operations.grouping import KeyedTable, group_by


def read_month(chunk):
    return {"month": chunk.numbers("month")}


def months_by_account(rows):
    return rows.to_pandas().groupby("id").month.agg(tuple).to_dict()


def grouped(path, unique):
    with Runtime(Resources.of(memory="64KB")) as runtime:
        history = KeyedTable(open_table(path, runtime), "account", read_month, Needs(["month"]), unique)
        return group_by(history).map(months_by_account)


@pytest.fixture
def history():
    return pd.DataFrame({"account": np.tile(np.arange(400), 3), "month": np.repeat([3, 1, 2], 400)})


def test_each_account_is_whole_in_one_bucket_and_in_the_order_of_the_table(history, write):
    buckets = grouped(write("history.csv", history), unique=("id", "month"))
    assert len(buckets) > 1
    assert [months for bucket in buckets for months in bucket.values()] == [(3, 1, 2)] * 400


@pytest.mark.parametrize(("unique", "line", "first_line"), [(("id",), 402, 2), (("id", "month"), 1202, 409)])
def test_the_first_duplicate_of_the_table_is_named_whichever_bucket_holds_it(history, write, unique, line, first_line):
    path = write("history.csv", pd.concat([history, history[407:420]]))
    with pytest.raises(InputError, match=rf"line {line}: .* is a duplicate of .*line {first_line}\."):
        grouped(path, unique)
