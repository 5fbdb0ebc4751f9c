"""The GA and IPSO (100 × 500) beside pymoo's GA, with start-up, and how the GA's open settings move its gap."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from itertools import product

import numpy as np
from harness import show, timed
from pymoo.algorithms.soo.nonconvex.ga import GA as PymooAlgorithm
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

from arap_verify.files.instances import load_instance
from arap_verify.heuristics.ga import GA
from arap_verify.heuristics.record import Record
from arap_verify.heuristics.run import run_heuristic
from arap_verify.solvers.api import solve

NAME = "zoulfaghari-2015"
INSTANCE = load_instance(NAME)
CATALOGUES = ("fyffe", "coit-standby", "cooling-plant", "levitin-5", "weighted-power")
ONE_RUN = """
import sys
from arap_verify.files.instances import load_instance
from arap_verify.heuristics.run import run_heuristic
assert run_heuristic(sys.argv[1], load_instance(sys.argv[2]), 0).design
"""


class Bare(PymooProblem):
    """A vectorised objective with none of our adapter's bookkeeping, so that pymoo pays for nothing of ours."""

    def __init__(self, instance):
        self.record, self.limits = Record(instance, None), np.array(list(instance.limits.values()))
        encoding = self.record.encoding
        super().__init__(n_var=len(encoding.lower), n_ieq_constr=len(self.limits), xl=encoding.lower, xu=encoding.upper)

    def figures(self, points):
        whole = self.record.encoding.whole
        return self.record.figures(np.column_stack([np.rint(points[:, :whole]), points[:, whole:]]))

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"], use = self.figures(x)
        out["G"] = use / self.limits - 1


def pymoo_run(instance):
    return minimize(Bare(instance), PymooAlgorithm(pop_size=100), ("n_gen", 500), seed=1)


def run_times(name, overrides=None):
    instance = load_instance(name, overrides)
    run_heuristic("pymoo-ga", instance, 0, 1)  # no time includes compiling
    theirs, result = timed(partial(pymoo_run, instance), repeats=3)
    rows = [("pymoo's GA", f"{result.algorithm.evaluator.n_eval:,}", f"{1e3 * theirs:,.0f}", "1")]
    for method in ("ga", "ipso"):
        run_heuristic(method, instance, 0, 1)
        ours, run = timed(partial(run_heuristic, method, instance, 0), repeats=21)
        rows.append((method, f"{run.evaluations:,}", f"{1e3 * ours:.1f}", f"{theirs / ours:.0f}"))
    if instance.format == 1:
        # What a batched NumPy IPSO would pay before it moved a particle: 20 swarms evaluated together, 501 times.
        problem = Bare(instance)
        swarms = np.random.default_rng(0).uniform(problem.xl, problem.xu, (20 * 100, problem.n_var))
        floor = timed(partial(problem.figures, swarms), repeats=101)[0] * 501 / 20
        rows.append(("batched NumPy, evaluation alone", "50,100", f"{1e3 * floor:.1f}", f"{theirs / floor:.0f}"))
    show(f"One run on {name} {overrides or ''}", ("method", "evaluations", "ms", "times faster"), rows)


def start_up(name):
    rows = []
    for method in ("ga", "ipso", "pymoo-ga"):
        with tempfile.TemporaryDirectory() as cache:
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            process = partial(
                subprocess.run, [sys.executable, "-c", ONE_RUN, method, name], env=environment, check=True
            )
            rows.append((method, *(f"{timed(process)[0]:.2f}" for _ in range(2))))
    show(f"A new process that makes one run on {name}", ("method", "s, first after install", "s, later"), rows)


def open_settings():
    optimum, rows = solve(INSTANCE).unavailability, []
    for size, penalty in product((1, 2, 4), (100, 1, 0.01)):
        runs = [run_heuristic(GA(tournament_size=size, penalty=penalty), INSTANCE, seed) for seed in range(20)]
        gaps = [run.unavailability / optimum - 1 for run in runs if run.design]
        rows.append((size, penalty, len(gaps), f"{min(gaps):.1%}", f"{statistics.median(gaps):.1%}"))
    header = ("tournament size", "penalty", "feasible of 20", "best gap", "median gap")
    show(f"The GA on {NAME}, by the settings that the paper leaves open", header, rows)


if __name__ == "__main__":
    for name in (NAME, *CATALOGUES):
        run_times(name)
    run_times("levitin-5", {"mixing": True})
    for name in (NAME, CATALOGUES[0]):
        start_up(name)
    open_settings()
