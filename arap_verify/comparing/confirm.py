"""A second opinion on the certified optima, from SCIP on the Pyomo model, within a fixed time."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from arap_verify.comparing.gaps import require_consistent
from arap_verify.comparing.results import Confirmation
from arap_verify.errors import InputError, MissingDependencyError, SolverError
from arap_verify.problem.instance import Instance
from arap_verify.solvers.api import DEFAULT_PYOMO_GAP
from arap_verify.solvers.solution import Solution

SOLVER = "scip"
_SHORTEST_ATTEMPT = 0.5  # seconds; with less, the solver has no time left once it has started
# With more subsystems than this, or than 4 for each second, building the model would eat time that can't close it.
_ALWAYS_TRIED, _SUBSYSTEMS_A_SECOND = 20, 4


def confirm_optima(
    optima: Sequence[Solution], over: str, seconds: float, progress: Callable[[str, int, int], None]
) -> dict[float, Confirmation]:
    """By budget. Each attempt may use all the time left, and the loosest budget goes first, as it closes soonest."""
    wanted = [optimum for optimum in optima if optimum.evidence == "certificate" and optimum.design and seconds]
    left, confirmations = seconds, {}
    for done, optimum in enumerate(sorted(wanted, key=lambda optimum: -optimum.instance.budget(over)), 1):
        if is_worth_modelling(optimum.instance, seconds) and (done == 1 or left >= _SHORTEST_ATTEMPT):
            confirmation = _attempt(optimum, over, left)
            left -= confirmation.seconds
        else:
            confirmation = Confirmation(SOLVER, "not tried")
        confirmations[optimum.instance.budget(over)] = confirmation
        progress(f"asking {SOLVER}", done, len(wanted))
    return confirmations


def is_worth_modelling(instance: Instance, seconds: float) -> bool:
    return instance.size <= max(_ALWAYS_TRIED, _SUBSYSTEMS_A_SECOND * seconds)


def _attempt(optimum: Solution, over: str, seconds: float) -> Confirmation:
    """SCIP never sees our design, which only serves to refute a false bound or a false "infeasible"."""
    from arap_verify.solvers.pyomo_route import solve_with_pyomo  # Pyomo is slow to import

    started = time.monotonic()
    try:
        second = solve_with_pyomo(
            optimum.instance,
            SOLVER,
            formulation="conditioned",
            gap=DEFAULT_PYOMO_GAP,
            time_limit=seconds,
            known=optimum.design,
        )
    except InputError as error:  # too large for the Pyomo model
        return Confirmation(SOLVER, "not tried", seconds=time.monotonic() - started, message=str(error))
    except (SolverError, MissingDependencyError) as error:  # the certificate stands without it
        return Confirmation(SOLVER, "failed", seconds=time.monotonic() - started, message=str(error))
    if second.stopped == "interrupt":
        raise KeyboardInterrupt
    require_consistent(optimum, second.design, SOLVER, over)
    ours, bound = optimum.unavailability, second.unavailability_bound
    gap = None if bound is None or not ours else (ours - bound) / ours
    closed = second.status == "optimal" and gap is not None and gap <= DEFAULT_PYOMO_GAP + optimum.target_gap
    return Confirmation(SOLVER, "confirmed" if closed else "open", gap, time.monotonic() - started, second.message)
