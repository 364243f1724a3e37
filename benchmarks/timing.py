"""Timing a function or a whole process, and printing a line of results."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

BASELCLI = str(Path(sys.executable).with_name("baselcli"))
HEADER = "| Job | baselcli | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|"

# A child's peak memory counts that of the process which forked it, so a bare interpreter does the forking.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print("\\n", time.perf_counter() - start, megabytes, end="")
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Run(NamedTuple):
    seconds: float
    result: Any
    megabytes: float | None = None

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s" + (f", {self.megabytes:,.0f} MB" if self.megabytes else "")


def timed(job: Callable[[], Any], repeats: int = 3) -> Run:
    """The fastest of the repeats."""

    def once() -> Run:
        start = time.perf_counter()
        result = job()
        return Run(time.perf_counter() - start, result)

    return min((once() for _ in range(repeats)), key=lambda run: run.seconds)


def _once(command: Sequence[object]) -> Run:
    done = subprocess.run([sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr}")
    printed, _, figures = done.stdout.rpartition("\n")
    seconds, megabytes = map(float, figures.split())
    return Run(seconds, printed, megabytes)


def in_turns(*commands: Sequence[object], repeats: int = 5) -> list[Run]:
    """The fastest run of each, with what it printed and its peak memory. Taking turns, all meet a busy spell alike."""
    rounds = [[_once(command) for command in commands] for _ in range(repeats)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def process(*command: object, repeats: int = 3) -> Run:
    return in_turns(command, repeats=repeats)[0]


def peer_command(name: str, *arguments: object) -> list[object]:
    return [sys.executable, "-m", "benchmarks.peers", name, *arguments]


def peer_script(name: str, *arguments: object, repeats: int = 3) -> Run:
    return process(*peer_command(name, *arguments), repeats=repeats)


def line(job: str, ours: object, peer: str, ratio: str, target: str, met: bool | None) -> None:
    print(
        f"| {job} | {ours} | {peer} | {ratio} | {target} | {'' if met is None else 'yes' if met else '**no**'} |",
        flush=True,
    )


def faster(
    job: str, ours: Run, name: str, peer: Run, times: float | None = None, also: tuple[str, bool] = ("", True)
) -> None:
    """`also` is a second target, and whether it is met."""
    ratio = peer.seconds / ours.seconds
    target = f"{times:g}× faster{also[0]}" if times else ""
    line(job, ours, f"{name}: {peer}", f"{ratio:.1f}× faster", target, ratio >= times and also[1] if times else None)


def within(job: str, ours: Run, name: str, peer: Run, times: float, megabytes: float | None = None) -> None:
    ratio, fits = ours.seconds / peer.seconds, not megabytes or (ours.megabytes or 0) <= megabytes
    target = f"at most {times:g}×" + (f"; {megabytes:,.0f} MB" if megabytes else "")
    line(job, ours, f"{name}: {peer}", f"{ratio:.2f}× its time", target, ratio <= times and fits)
