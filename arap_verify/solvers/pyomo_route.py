"""Give the Pyomo model to a general solver, and check all that comes back."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import pyomo.environ as pyo

from arap_verify.designs.feasibility import infeasibility, is_feasible
from arap_verify.designs.rough import rough_design
from arap_verify.errors import SolverError
from arap_verify.files.output import write_text
from arap_verify.formulation.model import origin_of, read_design, unavailability_of
from arap_verify.formulation.writing import magnify_logarithms, model_for_solvers, nl_texts
from arap_verify.parallel.leftovers import scratch_folder
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance
from arap_verify.solvers.protocol import MODEL_FILE, Answer, Job
from arap_verify.solvers.registry import PYOMO_SOLVERS, require_solver
from arap_verify.solvers.solution import Solution

# The solver gets this share of the gap. The rest is room for repairing its point and for weakening its bound.
_SOLVER_SHARE = 0.75
# SCIP's and MAiNGO's default tolerance, and the tightest that both accept.
_LOOSEST, _TIGHTEST = 1e-6, 1e-9
# The tolerance as a share of the gap: at first, and in a second run from the first one's point.
_FIRST_TOLERANCE, _SECOND_TOLERANCE = 1e-2, 1e-4


def solve_with_pyomo(
    instance: Instance,
    name: str,
    *,
    formulation: str,
    gap: float,
    time_limit: float,
    executable: str | None = None,
    known: Design | None = None,
) -> Solution:
    """Solve with ``scip``, ``bonmin``, ``couenne`` or ``maingo``, to a ``gap`` that is relative on the unavailability.

    ``known`` is a feasible design from elsewhere. The solver never sees it: it serves to refute a false bound or a
    false "infeasible", which raise SolverError, as a crash does.
    """
    route, began = require_solver(name, executable), time.perf_counter()

    def attempt(start: Design, seconds: float, share: float) -> Solution:
        model = model_for_solvers(instance, formulation, start)
        if PYOMO_SOLVERS[name].needs_large_logarithms:
            magnify_logarithms(model)
        (nl, _, _), variables = nl_texts(model, labels=False)
        columns = tuple(variable.name for variable in variables)
        # A share of the gap, in the units of the objective.
        tolerance = min(_LOOSEST, max(_TIGHTEST, gap * share * pyo.value(model.minimised)))
        with scratch_folder() as folder:
            write_text(folder / MODEL_FILE, nl)
            job = Job(instance, formulation, start, route, folder, columns, gap * _SOLVER_SHARE, tolerance, seconds)
            answer = PYOMO_SOLVERS[name].run(job)
        solution = Solution(
            instance=instance,
            solver=name,
            seconds=0.0,
            target_gap=gap,
            design=_repaired(model, variables, answer),
            stopped=answer.stopped,
            solver_status=answer.status,
        )
        if PYOMO_SOLVERS[name].is_global:
            witnesses = [d for d in (solution.design, known, start) if d is not None and is_feasible(instance, d)]
            solution = _with_claims(solution, answer, _bound(model, answer), witnesses)
        return replace(solution, message=_note(solution, answer))

    solution = Solution(instance=instance, solver=name, seconds=0.0, target_gap=gap)
    try:
        solution = attempt(rough_design(instance), time_limit, _FIRST_TOLERANCE)
        left = time_limit - (time.perf_counter() - began)
        if solution.design is not None and left > 0 and _finished_short(solution):
            again = attempt(solution.design, left, _SECOND_TOLERANCE)
            closer = again.gap is not None and again.gap <= (1 if solution.gap is None else solution.gap)
            solution = again if closer else replace(solution, stopped=again.stopped)
    except KeyboardInterrupt:
        solution = replace(solution, stopped="interrupt")
    return replace(solution, seconds=time.perf_counter() - began)


def _finished_short(solution: Solution) -> bool:
    """Tolerances are absolute, so they use up the gap if U is far below the start's, or very sensitive to a limit."""
    return PYOMO_SOLVERS[solution.solver].is_global and solution.status == "feasible" and not solution.stopped


def _repaired(model: pyo.ConcreteModel, variables: list[pyo.Var], answer: Answer) -> Design | None:
    if answer.values is None or not all(map(math.isfinite, answer.values)):
        return None
    for variable, value in zip(variables, answer.values, strict=True):
        variable.set_value(min(max(value, variable.lb), variable.ub), skip_validation=True)
    return read_design(model)


def _bound(model: pyo.ConcreteModel, answer: Answer) -> float | None:
    """The solver's bound as one on U, less its tolerance: it can't tell objectives apart that differ by so little."""
    if answer.bound is None or answer.infeasible:
        return None
    weakened = answer.bound - answer.tolerance * max(1, abs(answer.bound))
    if not weakened > 0:
        return None
    bound = weakened if origin_of(model).formulation == "literal" else unavailability_of(model, weakened)
    return bound * (1 - 2**-50)  # outward, past the roundings of the line above


def _with_claims(solution: Solution, answer: Answer, bound: float | None, witnesses: list[Design]) -> Solution:
    """Add a global solver's bound or its "infeasible", unless a feasible design refutes it."""
    best = min((evaluate(solution.instance, design).unavailability for design in witnesses), default=math.inf)
    advice = "Its arithmetic has failed on this model; use the solver decomposition"
    if answer.infeasible and not answer.stopped:
        if witnesses:
            raise SolverError(
                f"{solution.solver} called the instance infeasible, but a feasible design has U = {best:.9e}. {advice}"
            )
        return replace(solution, infeasible=True, evidence="solver")
    if bound is None:
        return solution
    if bound > best:
        raise SolverError(
            f"{solution.solver} gave the bound U ≥ {bound:.9e}, but a feasible design has U = {best:.9e}. {advice}"
        )
    return replace(solution, unavailability_bound=bound, evidence="solver")


def _note(solution: Solution, answer: Answer) -> str:
    """Why the status is less than the solver's own word."""
    name = solution.solver
    if solution.infeasible:
        return infeasibility(solution.instance) or ""
    if solution.design is None:
        if answer.values is not None:
            return f"{name}'s point breaks the limits, and no choice of rates repairs it"
        return f"{name} found no design, which doesn't show that there is none"
    if not PYOMO_SOLVERS[name].is_global:
        return f"{name} is a local solver on this model, so it proves no bound"
    if solution.status == "feasible" and not solution.stopped:
        return f"{name} finished, but with its point made feasible and its tolerance allowed for, the gap is not met"
    return ""
