"""Solve an instance with any solver, at one budget or at several."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Unpack

from arap_verify import caps
from arap_verify.errors import InputError, shown, suggestion
from arap_verify.formulation import FORMULATIONS
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.solvers.certified import CertifiedSolver, solve_pinned
from arap_verify.solvers.options import SOLVER_NAMES, SolverOptions
from arap_verify.solvers.solution import Solution

DEFAULT_GAP, DEFAULT_PYOMO_GAP, DEFAULT_TIME_LIMIT = 1e-6, 1e-4, 60.0
_WITNESS_SECONDS = 5.0  # at most, to find the design that a Pyomo solver's claims are held against


def solve(
    instance: Instance,
    *,
    solver: str = "auto",
    formulation: str = "conditioned",
    executable: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    start: Design | Iterable[Design] = (),
) -> Solution:
    """Minimise the unavailability under the instance's limits. After Ctrl-C the result so far comes back.

    Args:
        instance: of either format.
        solver: "auto" or "decomposition", whose bounds are certified; or "scip", "bonmin", "couenne" or "maingo".
        formulation: the Pyomo model that one of those four is given.
        executable: the program to run, for Couenne and Bonmin.
        gap: relative, on the unavailability. The default is 1e-6, and 1e-4 for Pyomo solvers.
        time_limit: in seconds, checking included. The default is 60.
        start: designs to begin from. Any that is not feasible is ignored.

    Raises:
        InputError: for a bad option, or an instance with more options than the search can list.
        MissingDependencyError: if the solver is not installed.
        SolverError: if a Pyomo solver crashes, or a feasible design refutes what it claims.
    """
    starts = [start] if isinstance(start, Design) else list(start)
    return _solver_for(solver, formulation, executable, gap, time_limit)(instance, starts)


def sweep(
    instance: Instance,
    budgets: Iterable[float],
    *,
    over: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    **options: Unpack[SolverOptions],
) -> list[Solution]:
    """``solve`` at each budget, reusing work between them. The solutions are in the order of the budgets.

    Args:
        instance: of either format.
        budgets: values for one limit.
        over: which limit; by default cost, or else the first.
        progress: called as ``progress(stage, done, total)``.
        **options: those of ``solve``, but ``start``.

    Raises:
        KeyboardInterrupt: on Ctrl-C. Otherwise as ``solve``.
    """
    wanted = [instance.with_budget(budget, over).budget(over) for budget in budgets]
    distinct = sorted(set(wanted))
    caps.require_within(len(distinct), caps.BUDGETS, "budgets")
    solve_one, solutions = _solver_for(**options), {}
    starts: list[Design] = []
    for done, budget in enumerate(distinct, 1):
        solutions[budget] = found = _uninterrupted(solve_one(instance.with_budget(budget, over), starts))
        starts = [found.design] if found.design else starts
        if progress:
            progress("optima", done, len(distinct))
    return [solutions[budget] for budget in wanted]


def optimise_rates(
    instance: Instance,
    counts: Sequence[int] | Sequence[Option],
    *,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Solution:
    """The certified optimum with each subsystem's count pinned, or its whole option.

    Args:
        instance: of either format.
        counts: a count for each subsystem, which leaves types and spares open; or an ``Option`` for each. A proof
            about options of format 2 is checked, but no certificate can state it, so ``certificate`` is then None.
        gap, time_limit: as in ``solve``.

    Raises:
        InputError: unless there is a count for each subsystem, or an allowed option for each and no demand.
        KeyboardInterrupt: on Ctrl-C.
    """
    if len(counts) != instance.size:
        raise InputError(f"{instance.name} has {instance.size} subsystems; give a count for each")
    options = [choice for choice in counts if isinstance(choice, Option)]
    # In format 1 an option is no more than its count, so a certificate can state the pinned problem.
    if not options or (instance.format == 1 and all(option == Option((option.total,)) for option in options)):
        pinned = instance.with_counts([n.total if isinstance(n, Option) else n for n in counts])
        return _uninterrupted(solve(pinned, gap=gap, time_limit=time_limit))
    if len(options) != len(counts):
        raise InputError("give a count for every subsystem or an Option for every one, and not some of each")
    if instance.flow:
        raise InputError(f"{instance.name} has a demand, so options leave no rate to choose; give counts, or evaluate")
    require_valid(gap, time_limit)
    for model, option in zip(instance.models, options, strict=True):
        if breach := model.breach(option):
            raise InputError(f"subsystem {shown(model.name)} doesn't allow that option: {breach}")
    return _uninterrupted(solve_pinned(instance, options, gap or DEFAULT_GAP, time_limit or DEFAULT_TIME_LIMIT))


def _uninterrupted(solution: Solution) -> Solution:
    if solution.stopped == "interrupt":
        raise KeyboardInterrupt
    return solution


def require_valid(gap: float | None, time_limit: float | None) -> None:
    if gap is not None and not 0 < gap < 1:
        raise InputError(f"the gap is {gap}; it is relative, so it must be above 0 and below 1")
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit is {time_limit}; it must be a number of seconds above 0")


def _solver_for(
    solver: str = "auto",
    formulation: str = "conditioned",
    executable: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
) -> Callable[[Instance, Sequence[Design]], Solution]:
    """A function that solves one instance under any limits, from some starting designs."""
    for what, name, known in (("solver", solver, SOLVER_NAMES), ("formulation", formulation, FORMULATIONS)):
        if name not in known:
            raise InputError(f"unknown {what} {shown(name)}; {suggestion(name, known)}")
    require_valid(gap, time_limit)
    if executable is not None and solver not in ("couenne", "bonmin"):
        raise InputError("an executable is only run by the solvers couenne and bonmin; choose one of them")
    seconds = time_limit or DEFAULT_TIME_LIMIT
    certified = CertifiedSolver()
    if solver in ("auto", "decomposition"):
        return lambda limited, starts: certified.solve(limited, gap or DEFAULT_GAP, seconds, starts)

    from arap_verify.solvers.pyomo_route import solve_with_pyomo
    from arap_verify.solvers.registry import require_solver

    require_solver(solver, executable)

    def with_a_witness(limited: Instance, starts: Sequence[Design]) -> Solution:
        known = _uninterrupted(certified.solve(limited, DEFAULT_GAP, min(seconds / 4, _WITNESS_SECONDS), starts))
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

    return with_a_witness
