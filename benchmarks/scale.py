"""Larger than memory: each job under a small budget, on the usual rows and on ten times as many."""

import json
from pathlib import Path
from typing import Any

from numpy.testing import assert_allclose

from benchmarks.data import FOLDER, graded_file, history_file, loan_file, model_file, scored_file
from benchmarks.timing import BASELCLI, Run, line, process

BUDGET_MB, OVERHEAD_MB = 128, 300
_HISTORY = "--id account --date month --dpd dpd --status status"
JOBS = {
    "prep profile": ("loans", "--target bad"),
    "prep split": ("loans", f"--stratify bad --train {FOLDER}/train.parquet --test {FOLDER}/test.parquet"),
    "prep cohort": ("history", f"{_HISTORY} --as-of 2016-12 --every 12 -o {FOLDER}/out.parquet"),
    "prep panel": ("history", f"{_HISTORY} --section region -o {FOLDER}/out.csv"),
    "fit-pd": ("loans", "--target bad"),
    "fit-pd --bin": ("loans", "--target bad --select backward"),
    "fit-lgd": ("loans", "--target x1 --exclude bad --method tobit --unit fraction --select backward"),
    "score": ("loans", f"--model {FOLDER}/pd.yaml -o {FOLDER}/out.parquet"),
    "validate pd": ("scored", "--target bad"),
    "validate lgd": ("scored", "--target lgd"),
    "capital": ("scored", f"--asset-class corporate -o {FOLDER}/out.parquet"),
    "validate compare": ("scored", "--target bad --score predicted_pd,predicted_lgd"),
    "simulate loss": ("scored", "--scenarios 200 --confidence 0.9"),
    "prep convert --join": ("loans", f"DIR/graded-ROWS.parquet --on id -o {FOLDER}/out.parquet"),
    "validate migration": ("graded", "DIR/graded-ROWS.parquet --id id"),
    "lifetime movement": ("graded", f"DIR/graded-ROWS.parquet -o {FOLDER}/out.csv"),
    "prep workout": ("defaults", f"--cashflows DIR/cashflows.csv --id default_id -o {FOLDER}/out.parquet"),
    "prep convert": ("sheet", f"-o {FOLDER}/out.xlsx"),
}
"""DIR and ROWS stand for the input's folder, and for the rows in its name."""


def _numbers(node: Any) -> list[float]:
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return [node] if isinstance(node, int | float) else [number for child in children for number in _numbers(child)]


def _input(kind: str, *, is_large: bool) -> Path:
    """Return the large input of a kind, or the one with a tenth of its rows."""
    match kind:
        case "loans":
            return loan_file(5_000_000 if is_large else 500_000, "parquet")
        case "history":
            return history_file(200_000 if is_large else 20_000)
        case "scored":
            return scored_file(20_000_000 if is_large else 2_000_000)
        case "graded":
            return graded_file(5_000_000 if is_large else 500_000)
        case "sheet":
            return graded_file(500_000 if is_large else 50_000)
    return history_file(930_000 if is_large else 92_000).with_name("defaults.csv")


def arguments(job: str, *, is_large: bool) -> list[object]:
    """Return the command line of one of the JOBS."""
    model_file()
    kind, options = JOBS[job]
    data = _input(kind, is_large=is_large)
    options = options.replace("DIR", str(data.parent)).replace("ROWS", data.stem.partition("-")[2])
    words = job.split()
    command = [word for word in words if not word.startswith("--")]
    return [*command, data, *words[len(command) :], *options.split(), "--json"]


def _run(job: str, *options: str, is_large: bool) -> Run:
    return process(BASELCLI, *arguments(job, is_large=is_large), *options, repeats=1)


def larger_than_memory() -> None:
    for job in JOBS:
        usual = _run(job, "--memory", f"{BUDGET_MB}MB", is_large=False)
        large = _run(job, "--memory", f"{BUDGET_MB}MB", is_large=True)
        free = _run(job, is_large=True)
        assert_allclose(*(_numbers(json.loads(run.result)) for run in (large, free)), rtol=1e-6, atol=1e-9)
        ratio, limit = large.seconds / usual.seconds, BUDGET_MB + OVERHEAD_MB
        line(
            f"`{job} --memory {BUDGET_MB}MB`",
            large,
            f"a tenth of the rows: {usual}",
            f"{ratio:.1f}× its time",
            f"about 10×; {limit} MB",
            ratio < 13 and (large.megabytes or 0) <= limit,
        )


BENCHMARKS = (larger_than_memory,)
