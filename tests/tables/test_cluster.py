"""A real scheduler and two worker processes, on loopback."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from pytest import approx

import baselcli

HISTORY = {"id": "account", "date": "month", "dpd": "dpd", "as_of": "2017-06", "lookback": 3}


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture
def cluster(tmp_path):
    address, local = free_address(), ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def start(*arguments):
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *local], cwd=tmp_path, stderr=subprocess.DEVNULL
        )

    processes = [start("scheduler", "--port", address.rpartition(":")[2])]
    processes += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield {"scheduler": address, "scratch": tmp_path, "memory": "2MB"}, client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def numbers(node):
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return [node] if isinstance(node, int | float) else [number for child in children for number in numbers(child)]


def test_every_job_gives_the_local_result(cluster, loans, write):
    data = write("loans.csv", loans)
    history = write("history.csv", baselcli.simulate_history(book_size=1000, months=32).frames["history"])
    models = [baselcli.fit_pd(data, target="bad").model, baselcli.fit_lgd(data, target="lgd").model]
    scored = write("scored.csv", baselcli.score(data, model=models).frame)
    cards = baselcli.simulate_history(product="cards", book_size=2000, months=32).frames["history"]
    cards, by_account = write("cards.csv", cards), {key: HISTORY[key] for key in ("id", "date", "dpd")}
    factors = write("ccf.csv", baselcli.prep_ccf(cards, **by_account).frame)
    ead_options = {"features": "fico,utilisation", "select": "none"}
    ead_model = baselcli.fit_ead(factors, **ead_options).model
    months = write("months.csv", baselcli.prep_lifetime(history, **by_account).frame)
    hazard_options = {"id": "account", "age": "age", "features": "fico", "age_form": "log"}
    hazards = baselcli.lifetime_fit(months, **hazard_options).model
    terms = {"model": hazards, "rate": 0.05, "months": 60, "repayment": "annuity", "lgd": 0.3}
    books = [
        write(f"{at}.csv", baselcli.prep_lifetime(history, **by_account, book=at).frame)
        for at in ("2017-06", "2018-06")
    ]
    allowances = [write(f"ecl_{book.name}", baselcli.ecl(book, **terms).frame) for book in books]
    jobs = [
        (baselcli.prep_lifetime, history, by_account),
        (baselcli.lifetime_curves, months, {}),
        (baselcli.lifetime_fit, months, hazard_options),
        (baselcli.validate_lifetime, months, {"model": hazards}),
        (baselcli.ecl, books[0], terms),
        (partial(baselcli.lifetime_movement, allowances[0]), allowances[1], {}),
        (baselcli.prep_profile, data, {"target": "bad"}),
        (baselcli.prep_cohort, history, HISTORY),
        (baselcli.prep_convert, data, {"where": "ltv > 1", "derive": "x=2*ltv"}),
        (baselcli.fit_pd, data, {"target": "bad"}),
        (baselcli.fit_pd, data, {"target": "bad", "bin": True, "select": "none"}),
        (baselcli.fit_lgd, data, {"target": "lgd", "method": "tobit", "select": "backward"}),
        (baselcli.score, data, {"model": models}),
        (baselcli.validate_pd, data, {"target": "bad", "model": models[0]}),
        (baselcli.validate_lgd, scored, {"target": "lgd"}),
        (baselcli.prep_ccf, cards, by_account),
        (baselcli.fit_ead, factors, ead_options),
        (baselcli.score, factors, {"model": ead_model}),
        (baselcli.validate_ead, factors, {"model": ead_model}),
        (partial(baselcli.calibrate, ead_model), factors, {"moc_confidence": 0.9}),
        (baselcli.capital, scored, {"asset_class": "other_retail"}),
        (baselcli.simulate_loss, scored, {"scenarios": 3000, "by": "job"}),
    ]
    for job, source, options in jobs:
        some_ten_partitions = {"memory": max(2 << 20, 6 * source.stat().st_size)}
        here, there = job(source, **options), job(source, **options, **cluster[0] | some_ten_partitions)
        assert numbers(there.as_json()) == approx(numbers(here.as_json()), rel=1e-9, abs=1e-12), job
        assert here.frame is None or there.frame.equals(here.frame)
    with pytest.raises(baselcli.InputError, match="line 3002"):
        baselcli.score(write("bad.csv", data.read_text() + "1,oops,1,1,clerk,1,0,0\n"), model=models, **cluster[0])


@pytest.mark.parametrize("job", ["score", "fit"])
def test_a_worker_killed_mid_job_loses_and_doubles_no_row(cluster, pd_model, write, tmp_path, job):
    options, client, workers = cluster
    rng, rows = np.random.default_rng(0), 60_000
    frame = pd.DataFrame(rng.normal(size=(rows, 3)).round(4), columns=["VAR2", "VAR3", "VAR4"]).assign(
        id=range(rows), bad=rng.integers(0, 2, rows)
    )
    data, killed = write("f.csv", frame), []

    def run(**extra):
        return (
            baselcli.score(data, model=pd_model, **extra)
            if job == "score"
            else baselcli.fit_pd(data, target="bad", select="none", **extra)
        )

    def kill_one():
        # The fit loses a worker only once its design matrix is with the workers, so that it must be built again.
        def is_time():
            return (
                any(tmp_path.glob(".baselcli-*/*"))
                if job == "score"
                else any(len(keys) > 20 for keys in client.has_what().values())
            )

        while not is_time():
            time.sleep(0.002)
        os.kill(workers[0].pid, signal.SIGKILL)
        killed.append(True)

    threading.Thread(target=kill_one, daemon=True).start()
    there = run(**options | {"memory": "512KB" if job == "score" else "8MB", "threads": 1 if job == "score" else 8})
    assert killed
    assert workers[0].wait() == -signal.SIGKILL
    assert there.n == rows
    assert numbers(there.as_json()) == approx(numbers(run().as_json()), rel=1e-9, abs=1e-12)
    assert job == "fit" or there.frame.id.tolist() == list(range(rows))


def test_an_unreachable_scheduler_and_a_missing_extra_are_clear_errors(cli, loans, write, monkeypatch):
    command = ("fit-pd --target bad", write("f.csv", loans), "--scheduler", free_address())
    assert "Cannot reach" in cli(*command, status=2).err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "cluster extra" in cli(*command, status=2).err


def test_losing_every_worker_is_an_error(cluster, pd_model, write, tmp_path, monkeypatch):
    options, _, workers = cluster
    monkeypatch.setattr("baselcli.tables.execution.cluster.WORKER_SECONDS", 1)

    def kill_all():
        while not any(tmp_path.glob(".baselcli-*/*")):
            time.sleep(0.002)
        for worker in workers:
            worker.kill()

    data = write("f.csv", "VAR2,VAR3,VAR4\n" + "1,2,3\n" * 200_000)
    threading.Thread(target=kill_all, daemon=True).start()
    with pytest.raises(baselcli.InputError, match="lost all its workers"):
        baselcli.score(data, model=pd_model, **options | {"memory": "64KB"})
