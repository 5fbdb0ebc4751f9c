"""One way to run a stream of tasks, on local processes or on Dask."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Protocol, TypeVar

import cloudpickle

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.parallel.pool import TASKS_AHEAD, Pool
from arap_verify.parallel.worker import Lost

Key = TypeVar("Key")
Result = TypeVar("Result")
_WAKING_SECONDS = 0.5  # on Windows, Ctrl-C can't break a wait with no end


class Executor(Protocol):
    def room(self) -> int:
        """How many tasks may be out at once. Asked whenever one ends, and twice a second while none does."""

    def submit(self, payload: bytes, time_limit: float | None) -> Any:
        """A future for ``Pool.call``."""

    def result(self, future: Any) -> Any: ...


class _Local:
    def __init__(self, workers: int) -> None:
        self.workers, self.pool, self.threads = workers, Pool(), ThreadPoolExecutor(workers)

    def room(self) -> int:
        return TASKS_AHEAD * self.workers

    def submit(self, payload: bytes, time_limit: float | None) -> Any:
        return self.threads.submit(self.pool.call, payload, time_limit)

    def result(self, future: Any) -> Any:
        return future.result()


def open_executor(
    workers: int | None = None, scheduler: str | None = None, progress: Callable[[str, int, int], None] | None = None
) -> AbstractContextManager[Executor]:
    """``workers`` local processes, by default one for each core, or else the cluster of the Dask ``scheduler``."""
    if scheduler is not None:
        if workers is not None:
            raise InputError("the cluster's own workers are used with a scheduler; give workers or scheduler, not both")
        from arap_verify.parallel.cluster import connected

        return connected(scheduler, progress)
    return _local(worker_count(workers))


def worker_count(workers: int | None) -> int:
    """``workers`` once checked, or by default the number of cores that this process may use."""
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if isinstance(workers, bool) or not isinstance(workers, int) or not 1 <= workers <= caps.WORKERS:
        raise InputError(f"workers is {shown(workers)}; it must be a whole number from 1 to {caps.WORKERS:,}")
    return workers


@contextmanager
def _local(workers: int) -> Iterator[Executor]:
    local = _Local(workers)
    try:
        yield local
    finally:
        local.pool.close()
        local.threads.shutdown(cancel_futures=True)


def result_of(future: Future[Result]) -> Result:
    while not future.done():
        wait([future], _WAKING_SECONDS)
    return future.result()


def run_tasks(
    executor: Executor, tasks: Iterable[tuple[Key, Callable[[], Result]]], time_limit: float | None = None
) -> Iterator[tuple[Key, Result | Lost]]:
    """Yield each task's key and result as it ends. Only a few tasks are drawn ahead, so memory stays flat."""
    waiting, more = iter(tasks), True
    out: dict[Any, Key] = {}
    ended: SimpleQueue[Any] = SimpleQueue()
    while more or out:
        if more and (free := executor.room() - len(out)) > 0:
            batch = list(islice(waiting, free))
            more = len(batch) == free
            for key, call in batch:
                future = executor.submit(cloudpickle.dumps(call), time_limit)
                out[future] = key
                future.add_done_callback(ended.put)
            continue
        try:
            future = ended.get(timeout=_WAKING_SECONDS)
        except Empty:
            continue
        yield out.pop(future), executor.result(future)
