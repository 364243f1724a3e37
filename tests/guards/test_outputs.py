"""Each guard of an output, against each command that has such an output."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.notices import warning_codes

CURVES = "grade,year,conditional_pd\nA,1,0.02\n"
ECL = "ecl book.csv --curves curves.csv --rate 0 --months 2 --repayment bullet --dpd 0"


@pytest.fixture
def book(write, pd_model):
    def of(rows):
        loans = pd.DataFrame({"id": ["=1+1", *map(str, range(1, rows))], "grade": "A", "balance": 100, "lgd": 0.5})
        write("book.csv", loans.assign(predicted_pd=0.01, predicted_lgd=0.4, ead=100, VAR2=1, VAR3=2, VAR4=3))
        write("curves.csv", CURVES)

    return of


@pytest.mark.parametrize(
    "line",
    [
        f"{ECL} --require allowance<1",
        "capital book.csv --asset-class corporate --require rwa<1",
        "score book.csv --model pd.yaml --require n<1",
        "prep convert book.csv --require n<1",
    ],
)
def test_a_closed_pipe_never_passes_a_gate(book, tmp_path, line):
    book(30_000)
    command = [sys.executable, "-m", "baselcli", *line.split()]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        process.stdout.close()
        assert "failed: --require" in process.stderr.read()
        assert process.wait() == 3


@pytest.mark.parametrize(
    "line",
    [
        f"{ECL} -o a.csv --schedule b.csv",
        "prep split book.csv --train a.csv --test b.csv",
        "capital book.csv --asset-class corporate -o a.csv",
        "score book.csv --model pd.yaml -o a.csv",
    ],
)
def test_every_table_that_a_command_writes_obeys_excel_safe(book, cli, line):
    book(4)
    cli(f"{line} --excel-safe")
    texts = [path.read_text("utf-8") for path in Path().glob("[ab].csv")]
    assert all(text.startswith("\ufeff") for text in texts)
    assert "".join(texts).count("=1+1") == "".join(texts).count("'=1+1") > 0


def test_excel_safe_is_named_where_no_csv_is_written(book, cli):
    book(4)
    assert warning_codes(cli("prep convert book.csv -o a.parquet --excel-safe --json")) == ["unused_option"]


@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("index . -o", "loans.csv"),
        ("report pd.yaml book.csv -o", "loans.parquet"),
        ("export pd.yaml --to xlsx -o", "x.sql"),
        ("export pd.yaml --to sql -o", "x.xlsx"),
        ("calibrate pd.yaml book.csv --mean-pd 0.02 -o", "loans.csv"),
        ("fit-lgd book.csv --target lgd -o", "loans.CSV"),
        (f"{ECL} -o a.csv --workbook", "loans.csv"),
        ("prep files book.csv -o", "loans.parquet"),
    ],
)
def test_an_extension_that_contradicts_the_content_is_refused(book, cli, write, line, output):
    book(4)
    path = write(output, "precious")
    assert "Give it that ending" in cli(line, output, status=2).err
    assert path.read_text() == "precious"


def test_an_unknown_extension_promises_nothing(book, cli):
    cli("export pd.yaml --to sql -o model.hql")
    assert "SELECT" in Path("model.hql").read_text()
