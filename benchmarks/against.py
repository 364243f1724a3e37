"""This checkout beside another on the same jobs, to see whether a change has cost time or memory.

    python -m benchmarks.against ../other-checkout [WORD ...]

The two run in turns, with this environment's libraries. With WORDs, only the jobs whose names hold one of them run.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks import books, ead, lifetime, scale
from benchmarks.data import FOLDER, history_file, loan_file, model_file, scored_file
from benchmarks.timing import Run, in_turns

REPEATS = 3
_IMPORT_FROM_CHECKOUT = "import sys; sys.path.insert(0, sys.argv.pop(1)); import baselcli; del sys.path[0]\n"
_COMMAND = _IMPORT_FROM_CHECKOUT + "from baselcli.cli.main import main; main()"
_FUNCTION = (
    _IMPORT_FROM_CHECKOUT
    + """
import numpy as np
from benchmarks.data import loans
from benchmarks.timing import timed
frame = {frame}
print(timed(lambda: baselcli.{call}, repeats=2).seconds)
"""
)
_CLUSTER = (
    _IMPORT_FROM_CHECKOUT
    + """
import os
from distributed import LocalCluster
os.environ["PYTHONPATH"] = os.path.dirname(baselcli.__path__[0])
sys.path.insert(0, os.environ["PYTHONPATH"])
with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""
)
_FUNCTIONS = {
    "`fit_pd`, 2M × 30": ("loans(2_000_000, 30)", "fit_pd(frame, target='bad', select='none')"),
    "`fit_pd`, stepwise": ("loans(100_000, 40)", "fit_pd(frame, target='bad')"),
    "`fit_pd`, bins": ("loans(1_000_000, 20)", "fit_pd(frame, target='bad', bin=True, select='none')"),
    "`fit_pd`, bins of 500 columns": ("loans(10_000, 500)", "fit_pd(frame, target='bad', bin=True, select='none')"),
    "`fit_lgd`, tobit": (
        "loans(1_000_000, 20).assign(bad=lambda rows: np.clip(0.4 + rows.x0 / 9 + np.sin(rows.index) / 3, 0, 1))",
        "fit_lgd(frame, target='bad', method='tobit', select='none')",
    ),
    "`validate_pd`, 5M": (
        "loans(5_000_000, 2).assign(predicted_pd=lambda rows: 1 / (1 + np.exp(3 - rows.x1)))",
        "validate_pd(frame, target='bad')",
    ),
    "`simulate_lgd`, 1M": ("None", "simulate_lgd(rows=1_000_000)"),
}
"""The frame and the call of each job that runs in memory. Only the call is timed."""
_ON_THE_CLUSTER = ("prep cohort", "fit-pd", "score", "validate pd", "capital", "lifetime movement")

Job = tuple[str, list[object]]
"""The name of a job, and its command line."""


def _commands() -> Iterator[Job]:
    parquet = FOLDER / "out.parquet"
    history = ["--id", "account", "--date", "month", "--dpd", "dpd", "-o", parquet]
    yield "`--help`", ["--help"]
    yield "`score`, 100 rows", ["score", loan_file(100, "csv"), "--model", model_file()]
    for data in (loan_file(5_000_000, "parquet"), loan_file(2_000_000, "csv")):
        output = parquet.with_suffix(data.suffix)
        yield f"`score`, {data.suffix}", ["score", data, "--model", model_file(), "--keep", "id", "-o", output]
    loans = loan_file(500_000, "parquet")
    yield "`report`", ["report", model_file(), loans, "--target", "bad", "-o", FOLDER / "report.html"]
    yield "`simulate loss`", ["simulate", "loss", scored_file(100_000), "--scenarios", 30_000]
    yield "`prep convert`, .csv", ["prep", "convert", books.history_csv(55_000), "-o", parquet]
    yield "`prep profile`, .csv", ["prep", "profile", books.history_csv(55_000)]
    for data in (books.history_csv(55_000), history_file(250_000)):
        yield f"`prep cohort`, {data.suffix}", ["prep", "cohort", data, *history, "--as-of", "2019-12"]
    yield "`prep ccf`", ["prep", "ccf", ead.card_history(), *history]
    yield "`ecl`", [*lifetime.ecl_arguments(), "-o", parquet]
    budget = ["--memory", f"{scale.BUDGET_MB}MB"]
    yield "`lifetime fit` under a budget", [*lifetime.hazard_arguments(20_000), *budget]
    for job in scale.JOBS:
        yield f"`{job}` under a budget", [*scale.arguments(job, is_large=False), *budget]


def _cluster_commands() -> Iterator[Job]:
    yield "`lifetime fit` on the cluster", lifetime.hazard_arguments(20_000)
    for job in _ON_THE_CLUSTER:
        yield f"`{job}` on the cluster", scale.arguments(job, is_large=False)


@contextmanager
def _cluster(checkout: Path) -> Iterator[str]:
    """Start two local workers that run the checkout's code, and yield the address of their scheduler."""
    command = [sys.executable, "-c", _CLUSTER, checkout]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as cluster:
        assert cluster.stdout
        yield cluster.stdout.readline().strip()


def _print_line(job: str, ours: Run, theirs: Run) -> None:
    print(f"| {job} | {ours} | {theirs} | {ours.seconds / theirs.seconds:.2f} |", flush=True)


def main(other: Path, words: list[str]) -> None:
    def is_wanted(job: str) -> bool:
        return not words or any(word in job for word in words)

    checkouts = [Path.cwd(), other.resolve()]
    print("| Job | This checkout | The other | Ratio of times |\n|---|---|---|---|")
    for job, (frame, call) in _FUNCTIONS.items():
        if is_wanted(job):
            code = _FUNCTION.format(frame=frame, call=call)
            runs = in_turns(*([sys.executable, "-c", code, checkout] for checkout in checkouts), repeats=1)
            _print_line(job, *(run._replace(seconds=float(run.result)) for run in runs))
    for job, arguments in _commands():
        if is_wanted(job):
            commands = [[sys.executable, "-c", _COMMAND, checkout, *arguments] for checkout in checkouts]
            _print_line(job, *in_turns(*commands, repeats=REPEATS))
    with ExitStack() as stack:
        jobs = [(job, arguments) for job, arguments in _cluster_commands() if is_wanted(job)]
        addresses = {checkout: stack.enter_context(_cluster(checkout)) for checkout in checkouts if jobs}
        for job, arguments in jobs:
            commands = [
                [
                    sys.executable,
                    "-c",
                    _COMMAND,
                    checkout,
                    *arguments,
                    "--scheduler",
                    address,
                    "--scratch",
                    FOLDER.resolve(),
                ]
                for checkout, address in addresses.items()
            ]
            _print_line(job, *in_turns(*commands, repeats=REPEATS))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
