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
from arap_verify.heuristics.protocol import point_bounds
from arap_verify.heuristics.run import run_heuristic
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.solvers.api import solve

NAME = "zoulfaghari-2015"
INSTANCE = load_instance(NAME)
LOWER, UPPER = point_bounds(INSTANCE)
ONE_RUN = f"""
import sys
from arap_verify.files.instances import load_instance
from arap_verify.heuristics.run import run_heuristic
assert run_heuristic(sys.argv[1], load_instance({NAME!r}), 0).design
"""


def evaluated(points):
    counts, failure_rates, given = np.split(points, [INSTANCE.size, 2 * INSTANCE.size], axis=1)
    repair_rates = np.zeros_like(counts)
    repair_rates[:, INSTANCE.arrays.repairable] = given
    return evaluate_batch(INSTANCE, np.rint(counts), failure_rates, repair_rates)


class Bare(PymooProblem):
    """A vectorised objective with none of our adapter's bookkeeping, so that pymoo pays for nothing of ours."""

    def _evaluate(self, x, out, *args, **kwargs):
        batch, limits = evaluated(x), INSTANCE.limits
        out["F"] = batch.unavailability
        out["G"] = np.column_stack([getattr(batch, key) / limit - 1 for key, limit in vars(limits).items()])


def pymoo_run():
    problem = Bare(n_var=len(LOWER), n_obj=1, n_ieq_constr=3, xl=LOWER, xu=UPPER)
    return minimize(problem, PymooAlgorithm(pop_size=100), ("n_gen", 500), seed=1)


def run_times():
    theirs, result = timed(pymoo_run, repeats=3)
    rows = [("pymoo's GA", f"{result.algorithm.evaluator.n_eval:,}", f"{1e3 * theirs:,.0f}", "1")]
    for name in ("ga", "ipso"):
        run_heuristic(name, INSTANCE, 0, 1)
        ours, run = timed(partial(run_heuristic, name, INSTANCE, 0), repeats=21)
        rows.append((name, f"{run.evaluations:,}", f"{1e3 * ours:.1f}", f"{theirs / ours:.0f}"))
    # What a batched NumPy IPSO would pay before it moved a particle: 20 swarms evaluated together, 501 times.
    swarms = np.random.default_rng(0).uniform(LOWER, UPPER, (20 * 100, len(LOWER)))
    floor = timed(partial(evaluated, swarms), repeats=101)[0] * 501 / 20
    rows.append(("batched NumPy, evaluation alone", "50,100", f"{1e3 * floor:.1f}", f"{theirs / floor:.0f}"))
    show(f"One run on {NAME}", ("method", "evaluations", "ms", "times faster"), rows)


def start_up():
    rows = []
    for name in ("ga", "ipso", "pymoo-ga"):
        with tempfile.TemporaryDirectory() as cache:
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            process = partial(subprocess.run, [sys.executable, "-c", ONE_RUN, name], env=environment, check=True)
            rows.append((name, *(f"{timed(process)[0]:.2f}" for _ in range(2))))
    show("A new process that makes one run", ("method", "s, first after install", "s, later"), rows)


def open_settings():
    optimum, rows = solve(INSTANCE).unavailability, []
    for size, penalty in product((1, 2, 4), (100, 1, 0.01)):
        runs = [run_heuristic(GA(tournament_size=size, penalty=penalty), INSTANCE, seed) for seed in range(20)]
        gaps = [run.unavailability / optimum - 1 for run in runs if run.design]
        rows.append((size, penalty, len(gaps), f"{min(gaps):.1%}", f"{statistics.median(gaps):.1%}"))
    header = ("tournament size", "penalty", "feasible of 20", "best gap", "median gap")
    show(f"The GA on {NAME}, by the settings that the paper leaves open", header, rows)


if __name__ == "__main__":
    run_times()
    start_up()
    open_settings()
