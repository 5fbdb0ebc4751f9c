"""What the tests of suites and campaigns share: a small suite, heuristics as files, and real processes."""

import csv
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache

import psutil

from arap_verify.files.instances import save_instance
from arap_verify.solvers.api import solve
from arap_verify.suites.families import Family, draw_instance

SEARCH = """
def search(problem, rng):
    while True:
        problem.evaluate(problem.sample(rng, 50))
"""

# While the file "hold" exists, the run with seed 3 says so and then hangs in C code that keeps the GIL.
HELD = """
import itertools, pathlib

def search(problem, rng):
    here, seed = pathlib.Path(__file__).parent, rng.bit_generator.seed_seq.entropy
    with (here / "started").open("a") as log:
        log.write(f"{seed}\\n")
    if seed == 3 and (here / "hold").exists():
        (here / "holding").touch()
        sum(itertools.repeat(0))
    problem.evaluate(problem.sample(rng, 200))
"""

UNRULY = """
import ctypes, itertools, os, sys

def unruly(problem, rng):
    seed = rng.bit_generator.seed_seq.entropy
    if seed == 0:
        raise ValueError("=1+1 <b>")
    if seed == 1:
        sum(itertools.repeat(0))
    if seed == 2:
        os._exit(7)
    if seed == 3:
        return "nonsense"
    if seed == 4:
        problem.evaluate([float("nan")] * problem.dimension)
    if seed == 5:
        raise KeyboardInterrupt
    problem.evaluate(problem.sample(rng, 200))
    if seed == 6:
        problem._record.history.append(problem._record.history[-1]._replace(unavailability=1e-30))
    if seed == 7:
        print("noise"), os.write(1, b"\\x80noise" * 50_000), os.write(2, b"noise"), sys.stdin.read()
"""
UNRULY_ERRORS = [
    "ValueError",
    "time limit",
    "exit status 7",
    "never called",
    "NaN",
    "Keyboard",
    "recorded value",
    "",
    "",
]


@cache
def _solved(index):
    return solve(draw_instance(Family(non_repairable=1 + index, repairable=1), 0, index))


def small_suite(folder, count=2, certificates=True):
    for index in range(count):
        save_instance(_solved(index).instance, folder / f"i{index}.toml")
        if certificates:
            (folder / f"i{index}.cert.json").write_text(_solved(index).certificate, encoding="utf-8")
    return folder


def heuristic_file(folder, source, function="search"):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(source, encoding="utf-8")
    return f"{folder / 'mine.py'}:{function}"


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def start(*words, **options):
    command = [sys.executable, "-m", *map(str, words)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def all_gone(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return not any(map(alive, processes))
