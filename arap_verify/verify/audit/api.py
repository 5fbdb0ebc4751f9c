"""Run every check on an instance."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from arap_verify.errors import InputError, shown
from arap_verify.problem.instance import Instance
from arap_verify.solvers.solution import Solution
from arap_verify.verify.audit.agreement import check_agreement
from arap_verify.verify.audit.data import check_data
from arap_verify.verify.audit.markov import check_markov_chain
from arap_verify.verify.audit.own.given import GivenFunction, GivenModel
from arap_verify.verify.audit.points import affordable, sample
from arap_verify.verify.audit.result import Audit, AuditCheck
from arap_verify.verify.audit.sanity import check_sanity
from arap_verify.verify.audit.simulation import check_simulations
from arap_verify.verify.audit.solvers import certify, check_solvers, chosen_solvers
from arap_verify.verify.audit.states import check_states

DEFAULT_TIME_LIMIT = 5.0


def audit(
    instance: Instance,
    *,
    function: Callable[..., object] | str | None = None,
    model: object = None,
    solvers: Sequence[str] | None = None,
    executable: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[str, int, int], None] | None = None,
) -> Audit:
    """Test our formulations against each other and against first principles, and the solvers against the certificate.

    ``function`` and ``model`` add a formulation of your own. The first takes counts, failure rates and repair rates,
    and returns the availability or a dict of figures. The second is a Pyomo model with its mapping, or a function
    that returns the two. Either may be named as ``file.py:function``. ``solvers`` lists the Pyomo solvers to run, by
    default all that are installed; each gets ``time_limit`` seconds, 5 by default. Ctrl-C raises KeyboardInterrupt.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"the instance is {shown(instance)}; pass an Instance, such as load_instance returns")
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"the seed is {shown(seed)}; it must be a whole number, 0 or more")
    seconds = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    if not isinstance(seconds, numbers.Real) or not 0 < seconds < math.inf:
        raise InputError(f"the time limit is {shown(time_limit)}; it must be a number of seconds above 0")
    chosen = chosen_solvers(solvers, executable)
    given = [kind(instance, own) for kind, own in ((GivenFunction, function), (GivenModel, model)) if own is not None]

    def stream(number: int) -> np.random.Generator:
        """Each stage has its own, so that what is asked of one doesn't change what the others draw."""
        return np.random.default_rng([seed, number])

    certified = certify(instance, seconds)
    optimum = certified.design if isinstance(certified, Solution) else None
    points = sample(instance, stream(0), affordable(instance, 400, 20_000), optimum)
    stages: list[Callable[[], list[AuditCheck]]] = [
        partial(check_data, instance),
        partial(check_agreement, instance, points),
        lambda: [check_markov_chain(instance, points), check_states(instance, points, stream(1))],
        partial(check_simulations, instance, optimum, stream(2)),
        partial(check_sanity, instance, points, stream(3)),
        partial(check_solvers, instance, certified, points, chosen, executable, seconds, progress),
        *(partial(own.checks, optimum, stream(4)) for own in given),
    ]
    return Audit(instance, int(seed), tuple(check for stage in stages for check in stage()))
