"""Run the tests against each mutant, in a fork of the process that has collected them. For mutants.py."""

from __future__ import annotations

import gc
import itertools
import os
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings
from mutations import Mutant
from planting import PROOF, forget_cached_results, functions_of_the_checker, in_function, plant

SLOWEST = 1.5  # CPU seconds of a traced test; slower ones are not used
MEMORY = 4 * 2**30


class Trial(NamedTuple):
    """A mutant gets tests for up to ``seconds``, starting with the one that ``hint`` names."""

    mutant: Mutant
    seconds: float
    hint: str | None


class Tester:
    """A pytest plugin that takes over once the tests are collected.

    ``record`` is told of each mutant, with the name of the test that failed, or None if all passed.
    """

    def __init__(self, trials: list[Trial], jobs: int, record: Callable[[Mutant, str | None], None]) -> None:
        self.trials, self.jobs, self.record = trials, jobs, record
        self.reaching: dict[tuple[str, int], set[int]] = defaultdict(set)
        self.seconds: list[float] = []
        self.killers: dict[str, Counter[int]] = defaultdict(Counter)
        self.running: dict[int, tuple[Mutant, int]] = {}  # for each process, its mutant and its pipe

    def pytest_sessionstart(self) -> None:
        settings.register_profile("mutants", settings.default, phases=[Phase.explicit, Phase.generate])
        settings.load_profile("mutants")

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.tests = session.items
        cases = defaultdict(itertools.count)
        self.case_numbers = [next(cases[test.nodeid.partition("[")[0]]) for test in self.tests]
        for number, test in enumerate(self.tests):
            test.repr_failure = lambda *_: ""  # describing a failure takes longer than most tests
            self.trace(number)
        self.functions = functions_of_the_checker()
        gc.freeze()
        for trial in self.trials:
            if len(self.running) == self.jobs:
                self.finish_one()
            self.start(trial)
        while self.running:
            self.finish_one()
        return True

    def passes(self, number: int) -> bool:
        return not any(report.failed for report in runtestprotocol(self.tests[number], log=False))

    def trace(self, number: int) -> None:
        lines: set[tuple[str, int]] = set()
        folder = str(PROOF)

        def tracer(frame: FrameType, event: str, _: object) -> Any:
            if event == "call" and not frame.f_code.co_filename.startswith(folder):
                return None
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return tracer

        forget_cached_results()
        start = time.process_time()
        signal.signal(signal.SIGPROF, lambda *_: pytest.skip("too slow"))
        signal.setitimer(signal.ITIMER_PROF, 1.1 * SLOWEST)
        sys.settrace(tracer)
        passed = self.passes(number)
        sys.settrace(None)
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        self.seconds.append(time.process_time() - start)
        if not passed and self.seconds[-1] <= SLOWEST:
            print(f"not used, since it fails with no fault planted: {self.tests[number].nodeid}", flush=True)
        for path, line in lines if passed and self.seconds[-1] <= SLOWEST else ():
            self.reaching[path, line].add(number)
            self.reaching[path, 0].add(number)

    def tests_for(self, trial: Trial) -> list[int]:
        """Those that reach its line. First come any that killed its neighbours, and then one case of each test."""
        mutant, path = trial.mutant, str(trial.mutant.path)
        numbers = self.reaching[path, 0]
        if in_function(mutant):
            numbers = set().union(*(self.reaching[path, line] for line in mutant.lines))
        own, near = self.killers[mutant.place], self.killers[path]
        order = sorted(numbers, key=lambda n: (-own[n], -near[n], self.case_numbers[n], self.seconds[n]))
        hinted = [number for number in order if self.tests[number].nodeid == trial.hint]
        spent = itertools.accumulate(self.seconds[number] for number in order)
        return hinted + [number for number, total in zip(order, spent, strict=True) if total <= trial.seconds]

    def start(self, trial: Trial) -> None:
        """The child writes the number of each test as it starts it. Any end but a clean one is a failure."""
        order = self.tests_for(trial)
        reader, writer = os.pipe()
        if (child := os.fork()) == 0:
            try:
                resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
                plant(trial.mutant, self.functions)
                for number in order:
                    os.write(writer, b"%d " % number)
                    signal.setitimer(signal.ITIMER_PROF, 1 + 3 * self.seconds[number])  # ends an endless loop
                    if not self.passes(number):
                        os._exit(1)
                os._exit(0)
            finally:
                os._exit(1)
        os.close(writer)
        self.running[child] = trial.mutant, reader

    def finish_one(self) -> None:
        child, status = os.wait()
        while child not in self.running:  # a process that some test left behind
            child, status = os.wait()
        mutant, reader = self.running.pop(child)
        with os.fdopen(reader, "rb") as pipe:
            started = [int(number) for number in pipe.read().split()]
        if status == 0:
            self.record(mutant, None)
        elif not started:
            self.record(mutant, "importing it")
        else:
            self.killers[mutant.place][started[-1]] += 1
            self.killers[str(mutant.path)][started[-1]] += 1
            self.record(mutant, self.tests[started[-1]].nodeid)
