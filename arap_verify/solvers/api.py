"""Solve an instance with any solver, at one budget or at several."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Unpack

from arap_verify import caps
from arap_verify.errors import InputError, shown, suggestion
from arap_verify.formulation import FORMULATIONS
from arap_verify.problem.instance import Instance
from arap_verify.solvers.decomposition.solver import Decomposition
from arap_verify.solvers.options import SOLVER_NAMES, SolverOptions
from arap_verify.solvers.solution import Solution

DEFAULT_GAP, DEFAULT_PYOMO_GAP, DEFAULT_TIME_LIMIT = 1e-6, 1e-4, 60.0
_CROSS_CHECK_SECONDS = 5.0


def solve(
    instance: Instance,
    *,
    solver: str = "auto",
    formulation: str = "conditioned",
    executable: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Solution:
    """Minimise the unavailability under the instance's limits.

    ``solver`` is ``auto`` (the decomposition, whose bounds are certified) or a Pyomo solver, which is given
    ``formulation`` and, for Couenne and Bonmin, run from ``executable``. ``gap`` is relative, on the unavailability:
    1e-6 by default, and 1e-4 for Pyomo solvers. ``time_limit`` is in seconds, 60 by default. After Ctrl-C the result
    so far comes back with ``stopped`` set. A Pyomo solver's claim that a feasible design refutes raises SolverError.
    """
    return _solver_for(instance, solver, formulation, executable, gap, time_limit)(instance.limits.cost)


def sweep(
    instance: Instance,
    budgets: Iterable[float],
    *,
    progress: Callable[[str, int, int], None] | None = None,
    **options: Unpack[SolverOptions],
) -> list[Solution]:
    """``solve`` at each budget, in the order given, reusing work between them. Ctrl-C raises KeyboardInterrupt."""
    wanted = [replace(instance.limits, cost=budget).cost for budget in budgets]
    distinct = sorted(set(wanted))
    caps.require_within(len(distinct), caps.BUDGETS, "budgets")
    solve_at, solutions = _solver_for(instance, **options), {}
    for done, budget in enumerate(distinct, 1):
        solutions[budget] = solve_at(budget)
        if solutions[budget].stopped == "interrupt":
            raise KeyboardInterrupt
        if progress:
            progress("optima", done, len(distinct))
    return [solutions[budget] for budget in wanted]


def optimise_rates(
    instance: Instance, counts: Sequence[int], *, gap: float | None = None, time_limit: float | None = None
) -> Solution:
    """The certified optimum with the counts pinned. Ctrl-C raises KeyboardInterrupt."""
    if len(counts) != instance.size:
        raise InputError(f"{instance.name} has {instance.size} subsystems; give a count for each")
    return sweep(instance.with_counts(counts), [instance.limits.cost], gap=gap, time_limit=time_limit)[0]


def _solver_for(
    instance: Instance,
    solver: str = "auto",
    formulation: str = "conditioned",
    executable: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Callable[[float], Solution]:
    for what, name, known in (("solver", solver, SOLVER_NAMES), ("formulation", formulation, FORMULATIONS)):
        if name not in known:
            raise InputError(f"unknown {what} {shown(name)}; {suggestion(name, known)}")
    if gap is not None and not 0 < gap < 1:
        raise InputError(f"the gap is {gap}; it is relative, so it must be above 0 and below 1")
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit is {time_limit}; it must be a number of seconds above 0")
    if executable is not None and solver not in ("couenne", "bonmin"):
        raise InputError("an executable is only run by the solvers couenne and bonmin; choose one of them")
    seconds = time_limit or DEFAULT_TIME_LIMIT
    decomposition = Decomposition(instance)
    if solver in ("auto", "decomposition"):
        return lambda budget: decomposition.solve(budget, gap or DEFAULT_GAP, seconds)

    from arap_verify.solvers.pyomo_route import solve_with_pyomo
    from arap_verify.solvers.registry import require_solver

    require_solver(solver, executable)

    def cross_checked(budget: float) -> Solution:
        known = decomposition.solve(budget, DEFAULT_GAP, min(seconds / 4, _CROSS_CHECK_SECONDS))
        if known.stopped == "interrupt":
            raise KeyboardInterrupt
        if known.infeasible:
            return known
        return solve_with_pyomo(
            known.instance,
            solver,
            formulation=formulation,
            gap=gap or DEFAULT_PYOMO_GAP,
            time_limit=seconds,
            executable=executable,
            known=known.design,
        )

    return cross_checked
