"""Whole processes, from start to exit."""

import json
import sys

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from benchmarks.data import FOLDER, history_file, loan_file, made, model_file, scored_file, slopes
from benchmarks.timing import BASELCLI, Run, faster, in_turns, line, peer_command, peer_script, process, within


def _score(rows: int, ending: str, limit: float, others: list[str]) -> None:
    data, ours_file, peer_file = loan_file(rows, ending), FOLDER / f"ours.{ending}", FOLDER / f"peer.{ending}"
    job, read = (
        f"`score --keep id`, {rows // 10**6}M × 20 {ending}",
        pd.read_csv if ending == "csv" else pd.read_parquet,
    )
    command = [BASELCLI, "score", data, "--model", model_file(), "--keep", "id", "-o", ours_file]
    for name in ("Polars", *others):
        script = peer_command(f"{name.lower()}_score", data, peer_file, (slopes(20) + 0.01).tolist())
        ours, peer = in_turns(command, script, repeats=7 if name == "Polars" else 3)
        assert_allclose(read(ours_file), read(peer_file), rtol=1e-9)
        within(job, ours, name, peer, limit, 500) if name == "Polars" else faster(job, ours, name, peer)


def score_parquet() -> None:
    _score(5_000_000, "parquet", 1.1, ["pandas"])


def score_csv() -> None:
    _score(2_000_000, "csv", 1.3, ["DuckDB", "pandas"])


def fit_parquet() -> None:
    data = loan_file(5_000_000, "parquet")
    ours, peer = (
        process(BASELCLI, "fit-pd", data, "--target", "bad", "--select", "none", "--json"),
        peer_script("statsmodels_fit", data, repeats=2),
    )
    terms = json.loads(ours.result)["coefficients"].values()
    assert_allclose(
        [[each[key] for each in terms] for key in ("estimate", "std_error")], json.loads(peer.result), atol=1e-8
    )
    leaner = "; a third of the memory", 3 * (ours.megabytes or 0) <= (peer.megabytes or 0)
    faster("`fit-pd --select none`, 5M × 20 parquet", ours, "pandas, statsmodels", peer, 4, leaner)


def report() -> None:
    data, model = loan_file(1_000_000, "parquet"), FOLDER / "fitted.yaml"
    fit = process(BASELCLI, "fit-pd", data, "--target", "bad", "-o", model)
    ours = process(BASELCLI, "report", model, data, "-o", FOLDER / "report.html")
    within("`report`, 1M × 20 parquet", ours, "`fit-pd`", fit, 3)


def start_up() -> None:
    peer = process(sys.executable, "-c", "import statsmodels.api", repeats=5)
    within("`--help`", process(BASELCLI, "--help", repeats=5), "importing statsmodels", peer, 0.2)
    ours = process(BASELCLI, "score", loan_file(100, "csv"), "--model", model_file(), repeats=5)
    within("`score`, 100 rows", ours, "importing statsmodels", peer, 0.25)


def loss() -> None:
    data = scored_file(100_000)
    ours, peer = (
        process(BASELCLI, "simulate", "loss", data, "--json", repeats=1),
        peer_script("numpy_loss", data, 100_000, repeats=1),
    )
    found = json.loads(ours.result)
    assert abs(found["var"] - float(peer.result)) < 5 * found["var_std_error"]
    faster(
        "`simulate loss`, 100k loans × 100k",
        ours,
        "chunked NumPy",
        peer,
        5,
        ("; 1,024 MB", (ours.megabytes or 0) <= 1024),
    )


def stress_panel() -> None:
    def run(sections: int, months: int) -> Run:
        rng, periods = np.random.default_rng(0), pd.period_range("2010-01", periods=months, freq="M").astype(str)
        frame = pd.MultiIndex.from_product([range(sections), periods], names=["section", "period"]).to_frame(
            index=False
        )
        frame = frame.assign(jobless=rng.uniform(3, 9, len(frame)).round(2), accounts=1000, average_balance=200)
        frame["rate"] = (0.002 * frame.jobless + rng.uniform(0, 0.002, len(frame))).round(6)
        data, model = made(f"panel-{sections}.csv", lambda path: frame.to_csv(path, index=False)), FOLDER / "rate.yaml"
        scenario = made(
            "recession.yaml", lambda path: path.write_text("horizon: 36\nchanges: [{column: jobless, shock: +35%}]\n")
        )
        options = [
            "--section",
            "section",
            "--period",
            "period",
            "--target",
            "rate",
            "--features",
            "rate_lag1,jobless,jobless_lag3",
        ]
        runs = (
            process(BASELCLI, "stress", "fit", data, *options, "-o", model),
            process(BASELCLI, "stress", "forecast", data, "--rate-model", model, "--scenario", scenario),
        )
        return Run(sum(each.seconds for each in runs), None, max(each.megabytes or 0 for each in runs))

    within("`stress fit` and `forecast`, 400 × 120", run(400, 120), "the same on 2 × 12", run(2, 12), 1.5)


def large_cohort() -> None:
    import pyarrow.parquet as pq

    data = history_file(930_000)
    options = [
        "--id",
        "account",
        "--date",
        "month",
        "--dpd",
        "dpd",
        "--status",
        "status",
        "--as-of",
        "2019-12",
        "--lookback",
        "12",
    ]
    ours = process(BASELCLI, "prep", "cohort", data, *options, "-o", FOLDER / "cohort.parquet", repeats=1)
    line(
        f"`prep cohort`, {pq.read_metadata(data).num_rows / 1e6:.0f}M account-months",
        ours,
        "",
        "",
        "2,048 MB",
        (ours.megabytes or 0) <= 2048,
    )


BENCHMARKS = (score_parquet, score_csv, fit_parquet, report, start_up, loss, stress_panel, large_cohort)
