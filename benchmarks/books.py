"""A mortgage book with text and dates, beside the SQL that a user would write in DuckDB."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.csv
import pyarrow.parquet as pq
from numpy.testing import assert_allclose

import baselcli
from benchmarks.data import FOLDER, history_file, made
from benchmarks.timing import BASELCLI, in_turns, process, within

_ACCOUNTS = 250_000
_HISTORY = ["--id", "account", "--date", "month", "--dpd", "dpd", "--status", "status"]
_OURS, _PEER = FOLDER / "ours.parquet", FOLDER / "peer.parquet"


def _duckdb(name: str, **settings: object) -> list[str]:
    return [sys.executable, "-m", "benchmarks.peers_sql", name, *(f"{k}={v}" for k, v in settings.items())]


def history_csv(accounts: int) -> Path:
    options = pyarrow.csv.WriteOptions(quoting_style="none")
    source = history_file(accounts)
    return made(f"history-{accounts}.csv", lambda path: pyarrow.csv.write_csv(pq.read_table(source), path, options))


def _sized(accounts: int, data: Path) -> str:
    return f"{pq.read_metadata(history_file(accounts)).num_rows / 1e6:.0f}M rows of {data.suffix[1:]}"


def book_cohort() -> None:
    for accounts, data, limit in ((92_000, history_csv(92_000), 1.0), (_ACCOUNTS, history_file(_ACCOUNTS), 1.25)):
        ours, peer = in_turns(
            [BASELCLI, "prep", "cohort", data, *_HISTORY, "--as-of", "2019-12", "-o", _OURS],
            _duckdb("cohort", data=data, output=_PEER, as_of="2019-12-31", end="2020-12-31"),
        )
        flags = [pd.read_parquet(each).sort_values("account")["default"] for each in (_OURS, _PEER)]
        assert_allclose(*flags)
        within(f"`prep cohort`, {_sized(accounts, data)}", ours, "DuckDB", peer, limit)


def book_convert() -> None:
    data = history_csv(92_000)
    ours, peer = in_turns([BASELCLI, "prep", "convert", data, "-o", _OURS], _duckdb("convert", data=data, output=_PEER))
    assert_allclose(*(pd.read_parquet(each, columns=["balance", "fico"]) for each in (_OURS, _PEER)))
    within(f"`prep convert` to Parquet, {_sized(92_000, data)}", ours, "DuckDB", peer, 1.2)


def book_profile() -> None:
    data = history_csv(55_000)
    ours, peer = in_turns([BASELCLI, "prep", "profile", data, "--json"], _duckdb("profile", data=data))
    means = {row["column_name"]: row["avg"] for row in json.loads(peer.result)}
    assert_allclose(json.loads(ours.result)["columns"]["balance"]["mean"], float(means["balance"]))
    within(f"`prep profile`, {_sized(55_000, data)}", ours, "DuckDB's SUMMARIZE", peer, 1.0)


def book_panel() -> None:
    data = history_file(_ACCOUNTS)
    command = [BASELCLI, "prep", "panel", data, *_HISTORY, "--section", "region", "-o", _OURS]
    process(*command, repeats=1)
    found = pd.read_parquet(_OURS)
    start = pd.Period(found.period.min()).start_time.date()
    ours, peer = in_turns(command, _duckdb("panel", data=data, output=_PEER, start=start))
    assert_allclose(found.default_rate, pd.read_parquet(_PEER).default_rate, rtol=1e-9)
    within(f"`prep panel`, {_sized(_ACCOUNTS, data)}", ours, "DuckDB", peer, 1.0)


def book_score() -> None:
    card = FOLDER / "card.yaml"
    cohort = baselcli.prep_cohort(history_file(92_000), id="account", date="month", dpd="dpd", as_of="2019-12").frame
    model = baselcli.fit_pd(cohort, target="default", features="fico,ltv,dti,occupancy", bin=True, output=card).model
    for data, limit in ((history_csv(92_000), 0.3), (history_file(92_000), 0.8)):
        outputs = [each.with_suffix(data.suffix) for each in (_OURS, _PEER)]
        select = baselcli.export(model, to="sql").content.decode().replace('"loans"', f"'{data}'").rstrip("; \n")
        ours, peer = in_turns(
            [BASELCLI, "score", data, "--model", card, "-o", outputs[0]],
            _duckdb("score", select=select, output=outputs[1]),
        )
        read = pyarrow.csv.read_csv if data.suffix == ".csv" else pq.read_table
        assert_allclose(*(np.sort(read(each)["predicted_pd"]) for each in outputs), rtol=1e-9)
        within(f"`score` with a scorecard, {_sized(92_000, data)}", ours, "its export in DuckDB", peer, limit)


BENCHMARKS = (book_cohort, book_convert, book_profile, book_panel, book_score)
