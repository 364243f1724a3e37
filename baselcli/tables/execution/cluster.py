"""The executor on a dask.distributed cluster."""

import logging
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from baselcli.errors import InputError
from baselcli.version import __version__

Outcome = TypeVar("Outcome")
CONNECT_SECONDS = 3
WORKER_SECONDS = 30
_POLL_SECONDS = 0.5


class ClusterExecutor:
    """The executor on a Dask cluster. Dask recomputes what a lost worker held, from the partition on shared storage."""

    def __init__(self, address: str, scratch: Path) -> None:
        try:
            import distributed
        except ImportError as error:
            raise InputError("--scheduler needs the cluster extra. Install with: pip install '.[cluster]'") from error
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address = address
        self._dask = distributed
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}. "
                "Check the address (tcp://HOST:PORT) and that it is running."
            ) from error
        try:
            self._check_workers(scratch)
        except BaseException:
            self.close()
            raise

    def _check_workers(self, scratch: Path) -> None:
        """Check that every worker has this version of baselcli and sees the scratch folder. Add up their resources."""
        try:
            self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"The scheduler at {self._address} has no workers. Start some with `dask worker`."
            ) from error

        def inspect(dask_worker: Any, folder: str = str(scratch)) -> dict[str, Any]:
            # Nested, so that it is sent as code and runs on a worker that lacks baselcli.
            import importlib
            import os

            try:
                version = importlib.import_module("baselcli.version").__version__
            except ImportError:
                version = "missing"
            return {
                "version": version,
                "sees_scratch": os.path.isdir(folder),
                "threads": dask_worker.state.nthreads,
                "memory": dask_worker.memory_manager.memory_limit or 0,
            }

        reports = self._client.run(inspect)
        for worker, report in reports.items():
            if report["version"] != __version__:
                raise InputError(f"Worker {worker} has baselcli {report['version']}. Install {__version__} there.")
            if not report["sees_scratch"]:
                raise InputError(f"Worker {worker} cannot see {scratch.parent}. Pass --scratch DIR on shared storage.")
        self.workers = sum(report["threads"] for report in reports.values())
        memory_limit = sum(report["memory"] for report in reports.values())
        self.memory: int | None = memory_limit // 2 or None

    def _submit(self, task: Callable[[Any], Any], item: Any) -> Any:
        return self._client.submit(task, item, key=f"baselcli-{uuid.uuid4().hex}")

    def _wait(self, future: Any) -> None:
        """Wait for a task to end, but give up once no workers are left. Dask would wait for them for ever."""
        seconds_without_workers = 0.0
        while not future.done():
            try:
                future.exception(timeout=_POLL_SECONDS)
            except TimeoutError:
                seconds_without_workers = 0 if self._client.nthreads() else seconds_without_workers + _POLL_SECONDS
            if seconds_without_workers >= WORKER_SECONDS:
                raise InputError(
                    f"The scheduler at {self._address} has lost all its workers, and none came back in "
                    f"{WORKER_SECONDS} seconds. Look in their logs, start them again, and repeat the command."
                )

    def _result(self, future: Any, *, fetch: bool = True) -> Any:
        """Wait for a task, and raise its error if it failed. Its outcome is brought here only with `fetch`."""
        try:
            self._wait(future)
            while fetch or future.status != "finished":
                with suppress(TimeoutError):  # The worker that holds the result may be lost too.
                    return future.result(timeout=WORKER_SECONDS)
                self._wait(future)
        except self._dask.KilledWorker as error:
            raise InputError(
                "Several workers died on one partition. Give them more memory, or lower --memory."
            ) from error
        except self._dask.client.FutureCancelledError as error:
            raise InputError(f"The connection to the scheduler at {self._address} was lost.") from error

    def map(self, task: Callable[[Any], Outcome], items: Sequence[Any]) -> Iterator[Outcome]:
        pending: deque[Any] = deque()
        for item in items:
            pending.append(self._submit(task, item))
            if len(pending) > 8 * self.workers:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def keep(self, task: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        for future in [self._submit(task, item) for item in items]:
            self._result(future, fetch=False)
            yield future

    def close(self) -> None:
        self._client.close()
