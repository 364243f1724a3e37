"""The one interface through which work is mapped, and its implementation on threads."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

Outcome = TypeVar("Outcome")


class Executor(Protocol):
    """Runs tasks. A task may run on another machine, and more than once, so it must pickle and be safe to repeat."""

    workers: int
    memory: int | None
    """The workers can hold this many bytes in all. It is None if they are threads of this process."""

    def map(self, task: Callable[[Any], Outcome], items: Sequence[Any]) -> Iterator[Outcome]:
        """Yield the task's outcomes in the order of `items`, which may be handles from `keep`."""

    def keep(self, task: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """Run the task as `map` does, but leave the outcomes where they were computed, and yield handles to them."""

    def close(self) -> None: ...


class ThreadExecutor:
    """The executor on threads. NumPy and Arrow release the interpreter lock, so threads scale without copying data."""

    memory: int | None = None

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="baselcli")

    def map(self, task: Callable[[Any], Outcome], items: Sequence[Any]) -> Iterator[Outcome]:
        if len(items) == 1:
            yield task(items[0])
            return
        # Only a few results wait for the consumer, which bounds memory.
        pending: deque[Future[Outcome]] = deque()
        try:
            for item in items:
                pending.append(self._pool.submit(task, item))
                if len(pending) > 2 * self.workers:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()

    keep = map

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
