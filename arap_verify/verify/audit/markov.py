"""The closed form for one component, against its two-state Markov chain solved numerically."""

from __future__ import annotations

import numpy as np

from arap_verify.problem.arrays import Floats
from arap_verify.problem.evaluation import component_down
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.points import Points
from arap_verify.verify.audit.result import AuditCheck, verdict
from arap_verify.verify.audit.rounding import RELATIVE, excess, worst_relative

FORGOTTEN = 40.0
"""After this many times 1/(λ+μ), a component's first state counts for less than 1e-17."""


def check_markov_chain(instance: Instance, points: Points) -> AuditCheck:
    """Also at rates of the order of 1/t, since fast repair hides the time-dependent term."""
    failure, repair = points.failure_rates[:50], points.repair_rates[:50]
    slowed = 1 / ((failure + repair) * instance.mission_time)
    failure, repair = np.concatenate([failure, failure * slowed]), np.concatenate([repair, repair * slowed])
    solved = _chance_down(failure, repair, horizon(instance, failure, repair))
    closed = component_down(instance, failure, repair)
    worst = worst_relative(closed, solved)
    details = []
    if worst > RELATIVE:
        at = np.unravel_index(excess(closed, solved, solved).argmax(), solved.shape)
        details.append(
            f"{instance.names[at[1]]} at λ = {failure[at]:.6g}, μ = {repair[at]:.6g}: "
            f"the closed form gives u = {closed[at]:.15g}, and the chain {solved[at]:.15g}"
        )
    return AuditCheck(
        "principles.markov-chain",
        verdict(worst <= RELATIVE),
        f"{solved.size:,} chains solved; worst relative difference {worst:.1e} (allowed {RELATIVE:.0e})",
        {"chains": solved.size, "worst_relative_difference": worst, "tolerance": RELATIVE},
        details,
    )


def horizon(instance: Instance, failure_rates: Floats, repair_rates: Floats) -> Floats:
    """When to look at each component: at t, or in the steady state. No later than the start is forgotten."""
    settled = FORGOTTEN / (failure_rates + repair_rates)
    steady = instance.arrays.repairable & (instance.availability == "steady-state")
    return np.where(steady, settled, np.minimum(instance.mission_time, settled))


def _chance_down(failure: Floats, repair: Floats, time: Floats) -> Floats:
    """P(down at ``time`` | up at 0) from P' = PQ: one short Taylor step, doubled by Chapman-Kolmogorov.

    A library's matrix exponential is accurate beside the largest entry. Here, an entry of 1e-12 needs all its digits.
    """
    doublings = 12
    generator = np.stack([-failure, failure, repair, -repair], axis=-1).reshape(*failure.shape, 2, 2)
    step = generator * (time / 2**doublings)[..., None, None]
    transition = np.broadcast_to(np.eye(2), step.shape)
    for order in range(8, 0, -1):
        transition = np.eye(2) + step @ transition / order
    for _ in range(doublings):
        transition = transition @ transition
        transition = transition / transition.sum(axis=-1, keepdims=True)
    return np.asarray(transition[..., 0, 1])
