"""One run of a campaign: made on a worker, and checked where it is recorded."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from arap_verify import caps
from arap_verify.designs.feasibility import is_feasible
from arap_verify.errors import SolverError
from arap_verify.heuristics.global_seeds import WHILE_LOADING, seeded_globals
from arap_verify.heuristics.loading import heuristic_settings
from arap_verify.heuristics.protocol import Problem
from arap_verify.heuristics.run import Run, run_heuristic
from arap_verify.parallel.child import start_clock
from arap_verify.problem.evaluation import ROUNDING, evaluate
from arap_verify.problem.instance import Instance
from arap_verify.suites.campaign.packing import PackedHeuristic
from arap_verify.suites.campaign.references import Reference
from arap_verify.suites.options import SAME_DESIGN

_STEPS = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)  # round numbers, about evenly spaced in the logarithm
_CHECKPOINTS = sorted({step * 10**k // 10 for step in _STEPS for k in range(len(str(caps.EVALUATIONS)))})
_WARM_UP = 300  # evaluations: three default populations, so that the steps after the first one are loaded too

_warm: set[tuple[str, bool]] = set()


def checkpoints(last: int) -> list[int]:
    """The evaluation counts at which a campaign knows each run's best so far: ten a decade, and ``last``."""
    return [*_CHECKPOINTS[: bisect_left(_CHECKPOINTS, last)], last]


def run_on_worker(packed: PackedHeuristic, instance: Instance, seed: int, evaluations: int | None) -> Run:
    """The history is thinned to the last improvement up to each checkpoint."""
    with seeded_globals(WHILE_LOADING):
        heuristic = packed.unpack()
    compiled_code = packed.digest, instance.has_paper_arrays
    if compiled_code not in _warm:  # compiling and importing are not the first run's doing
        run_heuristic(heuristic if heuristic_settings(heuristic) else _one_point, instance, 0, _WARM_UP)
        _warm.add(compiled_code)
    start_clock()
    try:
        run = run_heuristic(heuristic, instance, seed, evaluations)
    except (Exception, KeyboardInterrupt) as error:  # no Ctrl-C reaches a worker, so the heuristic raised it
        return Run(seed=seed, evaluations=0, error=f"{type(error).__name__}: {error}"[:500].removesuffix(": "))
    thinned = {bisect_left(_CHECKPOINTS, step.evaluations): step for step in run.history}
    return replace(run, history=tuple(thinned.values()))


def _one_point(problem: Problem, rng: np.random.Generator) -> None:
    problem.evaluate(problem.lower)


def rechecked(run: Run, reference: Reference, heuristic: str) -> Run:
    """The heuristic shared a process with the record of its run, so the design is evaluated again, out of its reach."""
    if run.design is None and run.unavailability is None:
        return run
    instance = reference.instance
    if run.design is None or run.unavailability is None or not is_feasible(instance, run.design):
        return replace(run, design=None, history=(), error="its recorded design is not feasible")
    found = evaluate(instance, run.design).unavailability
    if not math.isclose(found, run.unavailability, rel_tol=SAME_DESIGN):
        return replace(run, design=None, history=(), error="its recorded design does not have the recorded value")
    if found < reference.bound * (1 - ROUNDING):
        raise SolverError(
            f"A BOUND IS BEATEN on {reference.name}: its certificate proves U ≥ {reference.bound!r}, but {heuristic} "
            f"with seed {run.seed} found a strictly feasible design with U = {found!r}. The checker or the evaluation "
            f"is wrong, so the campaign stops here. The design is {run.design.to_json()}"
        )
    return run
