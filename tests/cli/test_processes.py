"""Pipes, signals, kills and full disks, with real processes."""

import json
import os
import pty
import resource
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

BASELCLI = [sys.executable, "-m", "baselcli"]


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "large.csv"
    path.write_text("id,VAR2,VAR3,VAR4\n" + "".join(f"{row},20,{row % 90},3\n" for row in range(400_000)))
    return path


@pytest.fixture
def batch(large, pd_model, write, tmp_path):
    """A slow `score` over an older output, and a check that the older one is all that is left."""
    output = write("out/scored.csv", "old")
    (scratch := tmp_path / "scratch").mkdir()

    class Batch:
        def start(self, *extra, data=large, memory="64KB", **settings):
            arguments = [
                "score",
                data,
                "--model",
                pd_model,
                "-o",
                output,
                "--scratch",
                scratch,
                "--memory",
                memory,
                *extra,
            ]
            return subprocess.Popen(
                [*BASELCLI, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **settings
            )

        def start_writing(self, on_hangup=signal.SIG_DFL):
            """A process inherits an ignored signal, so the test says what a hang-up does, even under nohup."""
            process = self.start(preexec_fn=lambda: signal.signal(signal.SIGHUP, on_hangup))
            while not any(scratch.glob("*/*")):
                assert process.poll() is None
                time.sleep(0.002)
            return process

        def left(self):
            return {path.name: path.read_text() for path in output.parent.iterdir()}, list(scratch.iterdir())

    return Batch()


def shell(command, **settings):
    command = command.replace("baselcli ", f"{shlex.join(BASELCLI)} ")
    return subprocess.run(["bash", "-o", "pipefail", "-c", command], capture_output=True, text=True, **settings)


def test_a_pipeline_from_loans_to_validation(loans, write, tmp_path):
    write("loans.csv", loans)
    done = shell(
        "baselcli fit-pd loans.csv --target bad -o pd.yaml >&2 && cat loans.csv | baselcli score - --model "
        "pd.yaml | baselcli validate pd - --target bad --json",
        cwd=tmp_path,
    )
    assert done.returncode == 0 and json.loads(done.stdout)["n"] == len(loans)


def test_head_ends_a_command_quietly(large, pd_model):
    done = shell(f"baselcli score {large} --model {pd_model} | head -1")
    assert (done.returncode, done.stdout, done.stderr) == (0, "id,VAR2,VAR3,VAR4,predicted_pd\n", "")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_stops_the_run_and_clears_its_files(batch, number):
    process = batch.start_writing()
    process.send_signal(number)
    assert (process.communicate()[1], process.returncode) == ("error: Interrupted.\n", -number)
    assert batch.left() == ({"scored.csv": "old"}, [])


def test_a_run_under_nohup_outlives_a_hangup(batch):
    process = batch.start_writing(on_hangup=signal.SIG_IGN)
    process.send_signal(signal.SIGHUP)
    process.communicate()
    assert process.returncode == 0


def test_a_kill_keeps_the_old_output(batch):
    process = batch.start_writing()
    process.kill()
    process.communicate()
    files = batch.left()[0]
    assert files.pop("scored.csv") == "old" and (not files or sys.platform != "linux")


def test_a_full_disk_keeps_the_old_output(batch):
    process = batch.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20)))
    assert "Cannot write" in process.communicate()[1] and process.returncode == 2
    assert batch.left() == ({"scored.csv": "old"}, [])


def test_an_error_on_the_last_row_keeps_the_old_output(batch, large, write):
    process = batch.start(memory="8MB", data=write("bad.csv", large.read_text() + "x,1,oops,3\n"))
    assert "line 400002" in process.communicate()[1] and process.returncode == 2
    assert batch.left() == ({"scored.csv": "old"}, [])


def test_two_runs_on_one_path_leave_one_whole_file(batch):
    processes = [batch.start("--quiet", "--keep", column, memory="8MB") for column in ("id", "VAR3")]
    assert [(process.communicate()[1], process.returncode) for process in processes] == [("", 0)] * 2
    [text] = batch.left()[0].values()
    assert (
        text.count("\n") == 400_001
        and text.splitlines()[-1].partition(",")[0] == {"id": "399999", "VAR3": "39"}[text.partition(",")[0]]
    )


def test_a_terminal_gets_progress_and_ctrl_c_ends_a_long_run(write):
    data = write("book.csv", pd.DataFrame({"predicted_pd": np.full(5000, 0.02), "predicted_lgd": 0.4, "ead": 1}))
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [*BASELCLI, "simulate", "loss", data, "--scenarios", "50000000"],
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    )
    os.close(terminal)
    shown = b""
    while b"Simulating" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    with suppress(OSError):
        while block := os.read(screen, 4096):
            shown += block
    assert process.wait() == -signal.SIGINT and b"Interrupted" in shown


def test_help_and_score_load_no_heavy_library(pd_model, write):
    def loaded(*arguments):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", *BASELCLI[1:], *arguments], capture_output=True, text=True, check=True
        )
        return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}

    assert not loaded("--help") & {"numpy", "pydantic", "pyarrow"}
    assert not loaded("score", write("f.csv", "VAR2,VAR3,VAR4\n1,2,3\n"), "--model", pd_model) & {
        "pandas.core",
        "scipy",
        "duckdb",
        "matplotlib",
        "statsmodels",
        "rich",
        "numpy.ma",
    }


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("baselcli val", "validate"),
        ("baselcli prep co", "cohort"),
        ("baselcli fit-pd --tar", "--target"),
        ("baselcli fit-pd --select b", "backward"),
    ],
)
def test_shell_completion(cli, words, expected):
    ask = f"COMP_WORDS=({words}); COMP_CWORD={words.count(' ')}; _baselcli_completion baselcli; echo ${{COMPREPLY[@]}}"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", cli("completion bash").out + ask], env={"PATH": path}, capture_output=True, text=True
    )
    assert expected in done.stdout.split()


@pytest.mark.parametrize(
    ("request_", "words", "place", "expected"),
    [
        ("bash_complete", "baselcli val", "1", "plain,validate\n"),
        ("zsh_complete", "baselcli val", "1", "plain\nvalidate\n_\n"),
        ("fish_complete", "baselcli prep coh", "coh", "plain,cohort\n"),
        ("bash_complete", "baselcli score lo", "2", "file,lo\n"),
    ],
)
def test_a_completion_script_saved_from_the_first_release_still_gets_answers(request_, words, place, expected):
    settings = {"_BASELCLI_COMPLETE": request_, "COMP_WORDS": words, "COMP_CWORD": place}
    assert subprocess.run(BASELCLI, env=os.environ | settings, capture_output=True, text=True).stdout == expected


@pytest.mark.parametrize("name", ["loans.sas7bdat", "loans.xpt"])
def test_sas_data_sets(name):
    """The two files hold made-up rows, written with ReadStat."""
    done = subprocess.run(
        [*BASELCLI, "prep", "convert", Path(__file__).parent / "sas" / name, "--quiet"], capture_output=True, text=True
    )
    assert done.stdout == "account,ltv,bad\n007,0.75,0\n008,,1\n"
