"""Where the runs of a comparison go: compiled ones on threads, and the others on processes or in the caller."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import product
from threading import Event
from typing import NamedTuple

from arap_verify.comparing.competitors import Competitor
from arap_verify.heuristics.run import Run, run_heuristic
from arap_verify.parallel.executors import open_executor, result_of, run_tasks
from arap_verify.parallel.worker import Lost
from arap_verify.problem.instance import Instance


class Key(NamedTuple):
    budget: float
    name: str
    seed: int


class Runner:
    """Compiled runs go on in the background from ``start`` to ``finish``, so the caller can do other work."""

    def __init__(self, competitors: Sequence[Competitor], seeds: range, workers: int) -> None:
        self._competitors, self._seeds, self._workers = competitors, seeds, workers
        self._threads, self._cancel = ThreadPoolExecutor(workers), Event()
        self._on_threads: dict[Key, Future[Run]] = {}
        self._on_processes: dict[Key, Callable[[], Run]] = {}
        self._here: dict[Key, Callable[[], Run]] = {}

    def warm_up(self, instance: Instance) -> None:
        """Load or compile the heuristics before any clock or thread starts, as Numba's imports fail if they race."""
        for competitor in self._competitors:
            if competitor.compiled:
                run_heuristic(competitor.heuristic, instance, 0, 1)

    def start(self, instances: Mapping[float, Instance]) -> None:
        """``instances`` holds the problem at each budget."""
        for (budget, instance), competitor, seed in product(instances.items(), self._competitors, self._seeds):
            key = Key(budget, competitor.name, seed)
            call = partial(
                run_heuristic, competitor.spec or competitor.heuristic, instance, seed, competitor.max_evaluations
            )
            if competitor.compiled:
                self._on_threads[key] = self._threads.submit(call, cancel=self._cancel)
            elif competitor.portable and self._workers > 1:
                self._on_processes[key] = call
            else:
                self._here[key] = call

    def finish(self, progress: Callable[[str, int, int], None]) -> dict[Key, Run]:
        runs, total = {}, len(self._on_threads) + len(self._on_processes) + len(self._here)
        for key, run in self._results():
            runs[key] = run
            progress("heuristic runs", len(runs), total)
        return runs

    def close(self) -> None:
        """After an error or Ctrl-C, runs that have not started are dropped, and the others stop at their next pause."""
        self._cancel.set()
        self._threads.shutdown(cancel_futures=True)

    def _results(self) -> Iterator[tuple[Key, Run]]:
        for key, future in self._on_threads.items():
            yield key, result_of(future)
        for key, call in self._here.items():
            yield key, call()
        with open_executor(self._workers) as executor:
            for key, run in run_tasks(executor, self._on_processes.items()):
                yield key, Run(seed=key.seed, evaluations=0, error=run.reason) if isinstance(run, Lost) else run
