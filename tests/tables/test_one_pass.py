"""Types are guessed from the two ends of a long text file. Whatever lies between, the output is that of no guess."""

import pandas as pd
import pyarrow.parquet as pq
import pytest

import baselcli
from baselcli.tables.formats.csv.partition import CsvPartition

ROWS = 1200
MANY_PARTITIONS = {"memory": "256KB", "threads": 2}


def outcome(job, path, **options):
    try:
        result = job(path, output=(output := path.with_suffix(".parquet")), **options)
    except baselcli.InputError as error:
        return str(error)
    return pq.read_table(output), result.as_json()


def book(write, usual, odd, rows):
    cells = [usual] * ROWS
    for row in rows:
        cells[row] = odd
    return write("book.csv", pd.DataFrame({"id": range(1, ROWS + 1), "name": "a long enough name", "x": cells}))


@pytest.mark.parametrize("rows", [[0], [600], range(200, 1000), [ROWS - 1]])
@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ("12", "12.5"),
        ("12", "07"),
        ("12", "0x1A"),
        ("12", "9223372036854775808"),
        ("12", "twelve"),
        ("12", "12%"),
        ("1.5", "inf"),
        ("1.5", "NA"),
        ("1.234", "1,5"),
        ("1.234", "1,234"),
        ("", "12"),
        ("NA", "true"),
        ("007", "12.5"),
        ("n.a.", "12"),
    ],
)
def test_a_cell_that_changes_a_type_may_be_anywhere(write, usual, odd, rows):
    path = book(write, usual, odd, rows)
    assert outcome(baselcli.prep_convert, path, **MANY_PARTITIONS) == outcome(baselcli.prep_convert, path)


@pytest.mark.parametrize(("usual", "odd"), [("1.234", "1.234,5"), ("1.234", "1,5"), ("1.5", "1.5x"), ("0.5", "5%")])
def test_a_model_reads_its_feature_as_the_whole_column_is_written(write, usual, odd):
    model = write(
        "m.yaml", "format: 1\nkind: pd\nmethod: logit\nintercept: 0\nterms: [{column: x, coefficient: 0.001}]"
    )
    path = book(write, usual, odd, [600, 700])
    guessed, whole = (outcome(baselcli.score, path, model=model, **budget) for budget in (MANY_PARTITIONS, {}))
    assert guessed == whole if isinstance(whole, str) else guessed[0] == whole[0]


@pytest.mark.parametrize("lines", [[600], [600, ROWS - 20]])
def test_the_first_broken_row_is_the_one_named(write, lines):
    rows = book(write, "12", "12", []).read_text().splitlines()
    path = write("book.csv", "\n".join(row + ",9" * (number in lines) for number, row in enumerate(rows, 1)))
    assert "line 600: the row has 4 fields" in outcome(baselcli.prep_convert, path, **MANY_PARTITIONS)


def test_a_clean_file_is_parsed_once_apart_from_its_ends(write, monkeypatch):
    starts, read = [], CsvPartition.read
    monkeypatch.setattr(CsvPartition, "read", lambda self, *names: starts.append(self.start) or read(self, *names))
    monkeypatch.setattr("baselcli.tables.storage.write_column_cache", pytest.fail)
    table, _ = outcome(baselcli.prep_convert, book(write, "1.5", "", [600]), **MANY_PARTITIONS)
    assert (table["x"].type, table["x"].null_count) == ("double", 1)
    assert len(starts) == len(set(starts)) + 2 > 8
