"""Plant one small fault at a time in the certificate checker, and see whether a test notices.

    python benchmarks/mutants.py [FILE ...] [--log FILE] [--labels]

The tests of tests/proof run once, to learn which lines each reaches. Then each mutant gets a fork of that process,
and the tests that reach its line, until one fails. Each survivor must be explained in survivors.toml, and each entry
there must name a survivor, or the exit status is 1. It needs a system with fork.
"""

from __future__ import annotations
import __future__

import argparse
import ast
import gc
import importlib
import itertools
import json
import math
import os
import resource
import signal
import sys
import time
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings
from mutations import Mutant, mutants_of

ROOT = Path(__file__).resolve().parents[1]
PROOF = ROOT / "arap_verify" / "proof"
STEERING = PROOF / "version_1" / "steering.py"
SLOWEST = 1.5  # CPU seconds of a traced test; slower ones are not used
MEMORY = 4 * 2**30


class Tester:
    """A pytest plugin that takes over once the tests are collected."""

    def __init__(self, files: list[Path], log: Path | None, budget: float) -> None:
        self.files, self.log, self.budget = files, log, budget
        self.reaching: dict[tuple[str, int], set[int]] = defaultdict(set)
        self.seconds: list[float] = []
        self.killers: dict[str, Counter[int]] = defaultdict(Counter)
        self.outcomes: list[tuple[Mutant, bool]] = []

    def pytest_sessionstart(self) -> None:
        settings.register_profile("mutants", settings.default, phases=[Phase.explicit, Phase.generate])
        settings.load_profile("mutants")

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.tests = session.items
        for test in self.tests:
            test.repr_failure = lambda *_: ""  # describing a failure takes longer than most tests
        for number in range(len(self.tests)):
            self.trace(number)
        self.functions = defaultdict(list)
        for function in gc.get_objects():
            if type(function) is FunctionType and function.__code__.co_filename.startswith(str(PROOF)):
                self.functions[function.__code__.co_filename, function.__code__.co_qualname].append(function)
        gc.freeze()
        known = settled(self.log)
        for mutant in itertools.chain.from_iterable(map(mutants_of, self.files)):
            killed = known[mutant.key] if mutant.key in known else self.is_killed(mutant)
            self.outcomes.append((mutant, killed))
            if self.log and mutant.key not in known:
                with self.log.open("a", encoding="utf-8") as log:
                    print(json.dumps({"key": mutant.key, "line": mutant.lines[0], "killed": killed}), file=log)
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

    def is_killed(self, mutant: Mutant) -> bool:
        path = str(mutant.path)
        numbers = set().union(*(self.reaching[path, line] for line in mutant.lines))
        if not in_function(mutant):
            numbers = self.reaching[path, 0]
        own, near = self.killers[mutant.place], self.killers[path]
        order = sorted(numbers, key=lambda n: (-own[n], -near[n], self.seconds[n]))
        spent = itertools.accumulate(self.seconds[number] for number in order)
        order = [number for number, total in zip(order, spent, strict=True) if total <= self.budget]
        reader, writer = os.pipe()
        if (child := os.fork()) == 0:
            try:
                resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
                self.plant(mutant)
                for number in order:
                    os.write(writer, b"%d " % number)
                    signal.setitimer(signal.ITIMER_PROF, 1 + 3 * self.seconds[number])  # an endless loop is a failure
                    if not self.passes(number):
                        os._exit(1)
                os._exit(0)
            finally:
                os._exit(1)
        os.close(writer)
        with os.fdopen(reader, "rb") as pipe:
            started = pipe.read().split()
        killed = os.waitpid(child, 0)[1] != 0
        if killed and started:
            own[int(started[-1])] += 1
            near[int(started[-1])] += 1
        return killed

    def plant(self, mutant: Mutant) -> None:
        forget_cached_results()
        path = str(mutant.path)
        code = compile(ast.Module([mutant.statement], []), path, "exec", __future__.annotations.compiler_flag)
        if in_function(mutant):
            # Others hold the function itself, so its code is changed in place.
            for inner in codes_in(code):
                for function in self.functions[path, inner.co_qualname]:
                    if function.__code__.co_firstlineno == inner.co_firstlineno and "<locals>" not in inner.co_qualname:
                        function.__code__ = inner
            return
        name = ".".join(mutant.path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        names = vars(importlib.import_module(name))
        before = dict(names)
        exec(code, names)
        for module in [module for name, module in sys.modules.items() if name.startswith(("arap_verify", "tests"))]:
            for key, old in before.items():
                if names[key] is not old and vars(module).get(key) is old:
                    setattr(module, key, names[key])


def in_function(mutant: Mutant) -> bool:
    functions = [node for node in ast.walk(mutant.statement) if isinstance(node, ast.FunctionDef)]
    return any(node.body[0].lineno <= mutant.lines[0] <= node.end_lineno for node in functions)


def codes_in(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from codes_in(constant)


def forget_cached_results() -> None:
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("arap_verify.proof") else ():
            getattr(value, "cache_clear", lambda: None)()


def explanations() -> dict[tuple[str, str], str]:
    """The class of each mutant that survivors.toml lists, by its place and label."""
    classes = {}
    for kind, places in tomllib.loads(Path(__file__).with_name("survivors.toml").read_text(encoding="utf-8")).items():
        for place, entries in places.items():
            for label in itertools.chain.from_iterable(entry["mutants"] for entry in entries):
                if (place, label) in classes:
                    sys.exit(f"survivors.toml lists this twice: {place}: {label}")
                classes[place, label] = kind
    return classes


def settled(log: Path | None) -> dict[tuple[str, ...], bool]:
    """The logged outcomes that need no new run: a kill, or a survival that is explained."""
    entries = map(json.loads, log.read_text(encoding="utf-8").splitlines()) if log and log.exists() else ()
    logged, explained = {tuple(entry["key"]): entry["killed"] for entry in entries}, explanations()
    return {key: killed for key, killed in logged.items() if killed or key in explained}


def report_stale(files: list[Path], keys: set[tuple[str, str]], fault: str) -> int:
    """Print each entry of these files, or of one that is gone, that is not among ``keys``. 1 if there is any."""
    paths = {key: PROOF / key[0].partition(":")[0] for key in explanations()}
    stale = [key for key, path in paths.items() if key not in keys and (path in files or not path.exists())]
    for place, label in stale:
        print(f"{fault}: {place}: {label}")
    return int(bool(stale))


def report(files: list[Path], outcomes: list[tuple[Mutant, bool]]) -> int:
    classes, counts = explanations(), Counter({"mutants": len(outcomes)})
    for mutant, killed in outcomes:
        verdict = "killed" if killed else classes.get(mutant.key, "UNEXPLAINED")
        counts[verdict] += 1
        if verdict == "UNEXPLAINED":
            print(f"{mutant.place}, line {mutant.lines[0]}: {mutant.label}")
    stale = report_stale(files, {mutant.key for mutant, killed in outcomes if not killed}, "listed, but no survivor")
    print(", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))
    return int("UNEXPLAINED" in counts) or stale


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", help="files of arap_verify/proof; default all but steering.py")
    parser.add_argument("--log", type=Path, help="keep each outcome here, and resume from those that it holds")
    parser.add_argument("--seconds", type=float, default=math.inf, help="the most test time for one mutant")
    parser.add_argument("--labels", action="store_true", help="only see that each listed survivor is still a mutant")
    arguments = parser.parse_args()
    # Nothing in steering.py needs to be right, and a test replaces it with arbitrary answers.
    files = [PROOF / name for name in arguments.files] or sorted(set(PROOF.rglob("*.py")) - {STEERING})
    if arguments.labels:
        return report_stale(files, {mutant.key for path in files for mutant in mutants_of(path)}, "no such mutant")
    tester = Tester(files, arguments.log, arguments.seconds)
    options = [
        "-q",
        "--tb=no",
        "--disable-warnings",
        "-p",
        "no:cacheprovider",
        "-p",
        "no:faulthandler",
        "-p",
        "no:xdist",
    ]
    return int(pytest.main([str(ROOT / "tests" / "proof"), *options], plugins=[tester])) or report(
        files, tester.outcomes
    )


if __name__ == "__main__":
    sys.exit(main())
