"""`ecl` beside chunked NumPy, and a hazard fit within a budget and on a cluster."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import baselcli
from benchmarks.data import FOLDER, history_file, made
from benchmarks.scale import BUDGET_MB, OVERHEAD_MB
from benchmarks.timing import BASELCLI, faster, line, peer_script, process

_WEIGHTS = {"base": 0.5, "up": 0.2, "down": 0.3}


def _book(path: Path, rows: int = 1_000_000) -> None:
    rng = np.random.default_rng(0)
    columns = {
        "id": np.arange(rows),
        "balance": rng.lognormal(11, 1, rows),
        "rate": rng.uniform(0.02, 0.09, rows),
        "months": rng.integers(1, 361, rows),
        "lgd": rng.beta(2, 5, rows),
        "cpr": rng.uniform(0, 0.1, rows),
        "grade": rng.integers(0, 10, rows),
        "dpd": rng.choice([0, 45], rows, p=[0.9, 0.1]),
    }
    pd.DataFrame(columns).assign(repayment="annuity").to_parquet(path)


def _curves(path: Path) -> None:
    levels = [range(10), _WEIGHTS, range(1, 31)]
    curves = pd.MultiIndex.from_product(levels, names=["grade", "scenario", "year"]).to_frame(index=False)
    stress = curves.scenario.map({"base": 1, "up": 0.6, "down": 2.5}) ** (1 / curves.year)
    curves.assign(conditional_pd=0.001 * 1.6**curves.grade * stress).to_csv(path, index=False)


def _ecl_inputs() -> tuple[Path, Path]:
    return made("ecl-book.parquet", _book), made("ecl-curves.csv", _curves)


def ecl_arguments() -> list[object]:
    book, curves = _ecl_inputs()
    weights = ",".join(f"{name}={weight}" for name, weight in _WEIGHTS.items())
    return ["ecl", book, "--curves", curves, "--scenario-weight", weights, "--keep", "id"]


def hazard_arguments(accounts: int) -> list[object]:
    history = {"id": "account", "date": "month", "dpd": "dpd", "status": "status"}
    rows = made(
        f"loan-months-{accounts}.parquet",
        lambda path: baselcli.prep_lifetime(history_file(accounts), **history, output=path),
    )
    features = "fico,ltv,dti,occupancy,unemployment"
    return ["lifetime", "fit", rows, "--id", "account", "--age", "age", "--features", features, "--json"]


def ecl() -> None:
    book, curves = _ecl_inputs()
    outputs = FOLDER / "ours.parquet", FOLDER / "peer.parquet"
    ours = process(BASELCLI, *ecl_arguments(), "-o", outputs[0])
    peer = peer_script("numpy_ecl", book, curves, json.dumps(_WEIGHTS), outputs[1], repeats=1)
    assert_allclose(*(pd.read_parquet(each)[["ecl_lifetime", "allowance"]] for each in outputs), rtol=1e-9)
    fits = "; 1,024 MB", (ours.megabytes or 0) <= 1024
    faster("`ecl`, 1M loans × 360 months × 3", ours, "chunked NumPy", peer, 3, fits)


def hazard_fit() -> None:
    from distributed import LocalCluster

    command = [BASELCLI, *hazard_arguments(380_000)]
    budget = process(*command, "--memory", f"{BUDGET_MB}MB", repeats=1)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        spread = process(*command, "--scheduler", cluster.scheduler_address, "--scratch", FOLDER.resolve(), repeats=1)
    results = [json.loads(run.result) for run in (budget, spread)]
    assert_allclose(*([each["estimate"] for each in result["coefficients"].values()] for result in results), rtol=1e-6)
    job, limit = f"`lifetime fit --memory {BUDGET_MB}MB`, {results[0]['n'] / 1e6:.0f}M rows", BUDGET_MB + OVERHEAD_MB
    line(job, budget, f"two local workers: {spread.seconds:.2f} s", "", f"{limit} MB", (budget.megabytes or 0) <= limit)


BENCHMARKS = (ecl, hazard_fit)
