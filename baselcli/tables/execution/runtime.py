"""What one run owns: its executor, memory budget, scratch folder, staged outputs and notices."""

import atexit
import gc
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import Annotated, Any, BinaryIO, Self, TypeVar

from pydantic import BeforeValidator

from baselcli.errors import InputError
from baselcli.notices import Notice, NoticeLog
from baselcli.results import Result
from baselcli.specs import Spec, Text, Topic
from baselcli.tables.execution import machine
from baselcli.tables.execution.executor import Executor, ThreadExecutor
from baselcli.tables.execution.spill_store import SpillStore
from baselcli.tables.writing.extensions import check_extension
from baselcli.tables.writing.staging import STANDARD_STREAM, Staged, commit_together, is_standard_output, stage

Outcome = TypeVar("Outcome")
AnyResult = TypeVar("AnyResult", bound=Result)
Progress = Callable[[str, int, int], None]
"""A progress callback gets a label, the number of steps done and the number of steps in all."""
RESOURCES = Topic("Resources")
_MAX_SPILL_MEMORY = 400 << 20


def _parse_size(size: Any) -> Any:
    """Turn text such as 500MB into a number of bytes. A kilobyte is 1,024 bytes."""
    if not isinstance(size, str):
        return size
    match = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?) *([kmgt]?)i?b?", size.strip().lower())
    if not match:
        raise ValueError("write a size such as 500MB or 4GB")
    number, prefix = match.groups()
    power = ["", "k", "m", "g", "t"].index(prefix)
    return int(float(number) * 1024**power)


class Resources(Spec):
    """The flags that say how many threads, how much memory and which scratch folder or cluster a run may use."""

    threads: int | None = RESOURCES.option(None, "Threads to use. Default: one a core.", "N", ge=1, le=1024)
    memory: Annotated[int, BeforeValidator(_parse_size)] | None = RESOURCES.option(
        None, "Memory for data, such as 2GB; the rest goes to disk. Default: half of the machine's.", "SIZE", ge=1 << 16
    )
    scheduler: Text | None = RESOURCES.option(None, "Run on this Dask scheduler (needs the cluster extra).", "ADDRESS")
    scratch: Text | None = RESOURCES.option(
        None, "Folder for temporary files. Default: the system's; on a cluster, the current folder.", "DIR"
    )


class Runtime:
    """One run of a command, as a context manager.

    Its outputs are committed together when it ends without an error, and are discarded otherwise.
    """

    def __init__(self, resources: Resources | None = None, progress: Progress | None = None) -> None:
        self.resources = resources or Resources()
        self.threads = self.resources.threads or machine.cores()
        self.progress: Progress = progress or (lambda label, done, total: None)
        self.notices = NoticeLog()
        """Every note and warning of the run passes through this log."""
        self.tables: list[Any] = []
        """This lists each Table that the run has opened."""
        self.excel_safe = False
        """Whether every CSV file of the run is written so that Excel opens it safely."""
        self.has_written_csv = False
        self.has_plain_tables = False
        """This says whether the command has an input that is not a YAML source."""
        self._suspicions: list[Notice] = []
        self._inputs: list[str] = []
        self._outputs: list[Staged] = []
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        if os.environ.get("OPENBLAS_NUM_THREADS") != "1" or sys.platform != "linux":
            from threadpoolctl import threadpool_limits

            # Partitions already use every core, and BLAS threads on top of them only contend.
            self._cleanup.enter_context(threadpool_limits(1, "blas"))
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.tables.clear()  # They refer back to the run, and may hold much memory.
        with self._cleanup:
            if error is None:
                commit_together(self._outputs)
            elif isinstance(error, InputError) and self._suspicions:
                error.args = (f"{error} {self._suspicions[0].text}",)

    @cached_property
    def executor(self) -> Executor:
        """The threads or the cluster that run the tasks. They are started on first use."""
        executor: Executor
        if self.resources.scheduler:
            from baselcli.tables.execution.cluster import ClusterExecutor

            executor = ClusterExecutor(self.resources.scheduler, self.scratch)
        else:
            executor = ThreadExecutor(self.threads)
        self._cleanup.callback(executor.close)
        return executor

    @cached_property
    def memory(self) -> int:
        """The budget in bytes for data that one process works on."""
        return self.resources.memory or machine.memory() // 2

    @property
    def total_memory(self) -> int:
        """The budget for what stays with the workers between passes."""
        return self.resources.memory or self.executor.memory or self.memory

    def holds(self, size: float) -> bool:
        """Say whether this many bytes may be gathered in this process. On a cluster, rows stay with the workers."""
        return size <= self.memory and not self.resources.scheduler

    @property
    def task_memory(self) -> int:
        """The share of the budget that one task may use."""
        return self.memory // self.threads

    @cached_property
    def scratch(self) -> Path:
        """A private folder that every worker can reach, removed when the run ends."""
        parent = self.resources.scratch or ("." if self.resources.scheduler else None)
        try:
            folder = Path(tempfile.mkdtemp(prefix=".baselcli-", dir=parent)).resolve()
        except OSError as error:
            raise InputError(f"Cannot write temporary files: {error.strerror}. Pass --scratch DIR.") from error
        self._cleanup.callback(self._remove_scratch, folder)
        return folder

    @cached_property
    def spill_store(self) -> SpillStore:
        """The store in which tasks leave rows for later tasks. On a cluster it keeps none in memory."""
        room = 0 if self.resources.scheduler else min(self.memory // 8, _MAX_SPILL_MEMORY)
        return SpillStore(self.scratch, room)

    def _remove_scratch(self, folder: Path) -> None:
        if "executor" in self.__dict__:
            self.executor.close()  # Tasks still running would write into the folder.
        shutil.rmtree(folder, ignore_errors=True)
        if folder.exists():  # Windows keeps a file that is still mapped, as it may be by an error's traceback.
            atexit.register(_remove_once_unmapped, folder)

    def map(self, task: Callable[[Any], Outcome], items: Sequence[Any], label: str = "") -> Iterator[Outcome]:
        """Run the task on each item, and yield the outcomes in order. Progress is shown under `label`."""
        return self._tracked(self.executor.map(task, items), len(items), label)

    def keep(self, task: Callable[[Any], Any], items: Sequence[Any], label: str = "") -> list[Any]:
        """Run the task on each item, and leave the outcomes with the workers. Return handles to pass to `map`."""
        return list(self._tracked(self.executor.keep(task, items), len(items), label))

    def _tracked(self, results: Iterator[Outcome], total: int, label: str) -> Iterator[Outcome]:
        for done, result in enumerate(results, 1):
            self.progress(label or "Working", done, total)
            yield result

    def suspect(self, notice: Notice) -> None:
        """Warn that an input may be misread. If the run then fails, that is a likely cause, so the error says it."""
        self.notices.add(notice)
        self._suspicions.append(notice)

    @contextmanager
    def holding_back_notices(self) -> Iterator[list[Notice]]:
        """Keep the new notices of a block out of the log. They are in the yielded list once the block has ended."""
        count = len(self.notices)
        held: list[Notice] = []
        try:
            yield held
        finally:
            held += self.notices.take_since(count)

    def with_notices(self, result: AnyResult) -> AnyResult:
        """Return the result with all the notices of the run, followed by those that it already carries."""
        return replace(result, notices=tuple(NoticeLog([*self.notices, *result.notices])))

    def reads(self, path: str | Path) -> None:
        """Declare an input, so that no output of this run can replace it."""
        self._inputs.append(str(path))
        for output in self._outputs:
            _refuse_overwrite(output.name, str(path))

    def create(self, path: str | Path, extensions: Sequence[str] = ()) -> BinaryIO:
        """Return a file to write, which appears at `path` (or on standard output, for `-`) when the run succeeds.

        `extensions` are those that suit the content. The extension of another known kind of file is then refused.
        """
        for source in self._inputs:
            _refuse_overwrite(str(path), source)
        if extensions:
            check_extension(path, extensions)
        if str(path) != os.devnull and any(_destination(path) == _destination(other.name) for other in self._outputs):
            raise InputError(f"{path} is named for two outputs. Give each its own file.")
        output = stage(str(path), lambda: self.scratch if self.resources.scratch else None)
        self._cleanup.callback(output.discard)
        self._outputs.append(output)
        return output.file

    def on_exit(self, callback: Callable[[], Any]) -> None:
        """Call this when the run ends, before the outputs created so far are discarded."""
        self._cleanup.callback(callback)


def _remove_once_unmapped(folder: Path) -> None:
    gc.collect()
    shutil.rmtree(folder, ignore_errors=True)


def _destination(path: str | Path) -> str:
    """Return a text that is equal for two paths if they lead to the same output."""
    return STANDARD_STREAM if is_standard_output(path) else os.path.normcase(os.path.realpath(path))


def _refuse_overwrite(output: str, source: str) -> None:
    if output == STANDARD_STREAM or not os.path.isfile(output):
        return
    if os.path.exists(source) and os.path.samefile(output, source):
        raise InputError(f"{output} is an input of this command, and an input is never overwritten. Name another file.")
