"""The paper's experiment with what it lacked: the optimum at each budget, and every run's distance from it."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Unpack

from arap_verify import caps
from arap_verify.comparing.budgets import distinct_budgets
from arap_verify.comparing.competitors import Heuristics, competitors_of
from arap_verify.comparing.confirm import confirm_optima
from arap_verify.comparing.gaps import judge_budget
from arap_verify.comparing.local_solver import LocalSolver
from arap_verify.comparing.results import Comparison
from arap_verify.comparing.runner import Key, Runner
from arap_verify.files.provenance import versions
from arap_verify.heuristics import settings
from arap_verify.heuristics.run import Run
from arap_verify.parallel.executors import open_executor, worker_count
from arap_verify.problem import values
from arap_verify.problem.instance import Instance
from arap_verify.solvers.api import sweep
from arap_verify.solvers.options import SolverOptions
from arap_verify.solvers.registry import PYOMO_SOLVERS

_LIBRARIES = ("numba", "scipy", "pyomo", "pyscipopt")
_OPTIONAL_LIBRARIES = {"pymoo-ga": "pymoo", "bonmin": "casadi", "maingo": "maingopy"}


def compare(
    instance: Instance,
    budgets: Iterable[float] | str | None = None,
    *,
    over: str | None = None,
    heuristics: Heuristics = ("ga", "ipso"),
    runs: int = 20,
    seed: int = 0,
    population: int | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    workers: int | None = None,
    confirm: float = 5.0,
    progress: Callable[[str, int, int], None] | None = None,
    **options: Unpack[SolverOptions],
) -> Comparison:
    """Solve at each budget, run each heuristic there, and measure every run's gap from the optimum.

    Args:
        instance: of either format.
        budgets: limits on ``over``, as numbers or as in "1000:4500:500". By default, the instance's own.
        over: the resource that the budgets limit. By default cost, or else the first.
        heuristics: as ``load_heuristic`` takes them. A mapping gives them names.
        runs, seed: each heuristic runs at each budget with the seeds ``seed``, ``seed + 1``, …
        population, generations: change the built-in heuristics. Others get their product as evaluations.
        evaluations: the same evaluation budget for every heuristic, in place of generations.
        workers: by default one for each core. It changes no result.
        confirm: seconds for the Pyomo solvers: for SCIP in all, and for Bonmin at each budget. With 0 neither runs.
        progress: called with the stage, the steps done and their total.
        **options: those of ``solve``.

    Raises:
        InputError: if an argument is wrong. A heuristic that raises only fails its own run.
        SolverError: if a feasible design beats a bound.
    """
    started, report = time.monotonic(), progress or (lambda stage, done, total: None)
    over = instance.budget_resource(over)
    wanted = distinct_budgets([instance.budget(over)] if budgets is None else budgets)
    seed = settings.whole("seed", seed, 0, settings.LARGEST_SEED - caps.RUNS)
    seeds = range(seed, seed + settings.whole("runs", runs, 1, caps.RUNS))
    workers = worker_count(workers)
    confirm = values.non_negative("confirm", confirm)
    sweep(instance, [], **options)  # refuses bad options and a missing solver before any work starts
    competitors = competitors_of(heuristics, population, generations, evaluations)
    caps.require_within(len(wanted) * len(competitors) * runs, caps.RUNS, "runs (budgets × heuristics × runs)")

    with closing(Runner(competitors, seeds, workers)) as runner, open_executor(1) as local_worker:
        local = None
        if confirm and options.get("solver") not in PYOMO_SOLVERS:
            limited = {budget: instance.with_budget(budget, over) for budget in wanted}
            local = LocalSolver(local_worker, limited, confirm)
        runner.warm_up(instance)
        optima = dict(zip(wanted, sweep(instance, wanted, over=over, progress=progress, **options), strict=True))
        hopeless = [budget for budget, each in optima.items() if each.infeasible and each.evidence == "certificate"]
        runner.start({budget: each.instance for budget, each in optima.items() if budget not in hopeless})
        confirmations = confirm_optima(list(optima.values()), over, confirm, report)
        finished = runner.finish(report)
        answers = local.answers(list(optima.values()), over, report) if local else {}

    def runs_of(name: str, budget: float) -> list[Run]:
        if budget in hopeless:
            return [Run(seed=seed, evaluations=0) for seed in seeds]
        return [finished[Key(budget, name, seed)] for seed in seeds]

    results = []
    for budget, optimum in optima.items():
        runs_by_name = {competitor.name: runs_of(competitor.name, budget) for competitor in competitors}
        confirmation, answer = confirmations.get(budget), answers.get(budget)
        results.append(judge_budget(optimum, runs_by_name, confirmation, options, over, answer))
        report("splitting gaps", len(results), len(optima))
    used = {options.get("solver"), *(competitor.name for competitor in competitors)}
    used |= {answer.solver for answer in answers.values() if answer.design}
    return Comparison(
        instance=instance,
        budgets=tuple(results),
        seeds=seeds,
        settings={competitor.name: competitor.settings for competitor in competitors},
        versions=versions(*_LIBRARIES, *(library for name, library in _OPTIONAL_LIBRARIES.items() if name in used)),
        seconds=time.monotonic() - started,
    )
