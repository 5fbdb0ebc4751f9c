"""Run every check on an instance."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial

import numpy as np

from arap_verify.auditing.agreement import check_agreement
from arap_verify.auditing.data import check_data
from arap_verify.auditing.figures import Target
from arap_verify.auditing.near_limits import near_limits
from arap_verify.auditing.principles.chains import check_chains
from arap_verify.auditing.principles.simulation import check_simulations
from arap_verify.auditing.principles.states import check_states
from arap_verify.auditing.result import Audit, AuditCheck
from arap_verify.auditing.sampling import affordable, sample
from arap_verify.auditing.sanity import check_sanity
from arap_verify.auditing.solvers import certify, check_solvers, chosen_solvers
from arap_verify.auditing.user_code.function.audit import FunctionAudit
from arap_verify.auditing.user_code.model.audit import ModelAudit
from arap_verify.errors import InputError, shown
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.target import least_use

DEFAULT_TIME_LIMIT = 5.0


def audit(
    instance: Instance,
    *,
    function: Callable[..., object] | str | None = None,
    arguments: str | None = None,
    returns: str | None = None,
    model: object = None,
    target: float | None = None,
    over: str | None = None,
    solvers: Sequence[str] | None = None,
    executable: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[str, int, int], None] | None = None,
) -> Audit:
    """Test our formulations against each other and against first principles, and the solvers against the certificate.

    Args:
        instance: of either format.
        function: your own objective or constraints, or their name as ``file.py:function``. It takes one design, as
            separate arrays or as one vector, and returns a number, or a tuple or dict of them.
        arguments: what each of its parameters holds, as in ``"r, n"`` or ``"x=n+r"``. By default this is worked out.
        returns: what each number that it returns means, as in ``"-availability, cost-limit"``. Likewise.
        model: your own Pyomo model, alone or with its mapping; a function that returns that; or the function's name.
        target: an availability, if your code seeks the least use of ``over`` that reaches it. A design is then
            feasible if it does, and meets the other limits.
        over: with a target, that resource; by default cost, or else the first.
        solvers: the Pyomo solvers to run. By default, all that are installed.
        executable: the program to run, if ``solvers`` is Couenne or Bonmin alone.
        time_limit: seconds for the certificate and for each solver; 5 by default.
        seed: for the designs that are tried, and for the simulations.
        progress: called as ``progress(stage, done, total)``.

    Returns:
        Every check with its outcome. A fault in your code is a failed check, and no error.

    Raises:
        InputError: if an argument is wrong, or your code can't be imported or can't be handed a design.
        MissingDependencyError: if a solver that is asked for by name is not installed.
        KeyboardInterrupt: on Ctrl-C.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"the instance is {shown(instance)}; pass an Instance, such as load_instance returns")
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"the seed is {shown(seed)}; it must be a whole number, 0 or more")
    seconds = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    if not isinstance(seconds, numbers.Real) or not 0 < seconds < math.inf:
        raise InputError(f"the time limit is {shown(time_limit)}; it must be a number of seconds above 0")
    chosen = chosen_solvers(solvers, executable)
    for name, text in (("arguments", arguments), ("returns", returns)):
        if text is not None and (function is None or not isinstance(text, str)):
            raise InputError(f"{name} is {shown(text)}; it is text that describes a function, so give both")
    aim = _target(instance, target, over, has_code=function is not None or model is not None)
    users: list[FunctionAudit | ModelAudit] = []
    if function is not None:
        users.append(FunctionAudit(instance, function, arguments, returns, aim))
    if model is not None:
        users.append(ModelAudit(instance, model, aim))

    def stream(number: int) -> np.random.Generator:
        """Each stage has its own, so that what is asked of one doesn't change what the others draw."""
        return np.random.default_rng([seed, number])

    certified = certify(instance, seconds)
    optimum = certified.design if isinstance(certified, Solution) else None
    answer = optimum if aim is None else _cheapest(instance, aim, seconds)
    points = sample(instance, stream(0), affordable(instance, 400, 20_000), optimum)
    witnesses = near_limits(instance, stream(5), 100, points, None)  # few of the points are feasible
    stages: list[Callable[[], list[AuditCheck]]] = [
        partial(check_data, instance, certified),
        partial(check_agreement, instance, points),
        partial(check_chains, instance, points),
        lambda: [check_states(instance, points, stream(1))],
        partial(check_simulations, instance, optimum, points, stream(2)),
        partial(check_sanity, instance, points, stream(3)),
        partial(check_solvers, instance, certified, witnesses, chosen, executable, seconds, progress),
        *(partial(user.checks, answer, stream(4)) for user in users),
    ]
    return Audit(instance, int(seed), tuple(check for stage in stages for check in stage()))


def _target(instance: Instance, target: object, over: str | None, has_code: bool) -> Target | None:
    if target is None:
        if over is not None:
            raise InputError(f"over is {shown(over)}; it names the resource that a target makes least, so give both")
        return None
    if isinstance(target, bool) or not isinstance(target, numbers.Real | Decimal) or not 0 < float(target) < 1:
        raise InputError(f"the target is {shown(target)}; give an availability above 0 and below 1, such as 0.9999")
    if not has_code:
        raise InputError("a target tells what your code is meant to do; give a function or a model with it")
    return Target(float(target), instance.budget_resource(over))


def _cheapest(instance: Instance, target: Target, seconds: float) -> Design | None:
    """A design to sample around, so it needs no close gap."""
    found = least_use(instance, target.availability, over=target.over, gap=0.01, time_limit=seconds)
    if found.stopped == "interrupt":
        raise KeyboardInterrupt
    if found.status in ("unreachable", "infeasible"):
        raise InputError(f"no design reaches the target {target.availability!r}: {found.message}; give a lower one")
    return found.design
