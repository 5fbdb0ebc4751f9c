"""The options of an instance, each a subsystem with a count, as arrays of doubles. No limit is among them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from arap_verify.designs.feasibility import exact_model, exact_system
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.instance import Instance
from arap_verify.proof import CountSystem, PowerLawSystem, Rejected, precision
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.decomposition.subproblems import NO_REPAIR
from arap_verify.solvers.decomposition.tallies import Tallies

_LARGEST = 1e200  # a use or a coefficient that the search can still multiply by a price


class OtherShape(Exception):
    """The instance is not one that branch and cut can take."""


@lru_cache(maxsize=16)
def count_system(instance: Instance) -> CountSystem:
    """The checker's view of it. Use it inside ``precision()``. Raises Rejected if it has another shape."""
    return exact_system(instance) if instance.format == 1 else PowerLawSystem(exact_model(instance))


def may_have_power_laws(instance: Instance) -> bool:
    """A quick test, of each subsystem's rules and of its formulas at one count. ``CountOptions`` has the last word."""
    for model in instance.models if instance.format == 2 else ():
        if len(model.types) > 1 or model.rules.needed > 1:
            return False
    try:
        with precision():
            if isinstance(system := count_system(instance), PowerLawSystem):
                for i, part in enumerate(system.parts):
                    system.cost_terms(i, part.counts[0])
    except Rejected:
        return False
    return True


class CountOptions:
    """Subsystem by subsystem, counts rising. The *cost* is the resource that depends on rates, whatever its name.

    Attributes:
        cost_name: the name of that resource. Its limit, the *budget*, may differ from one solve to the next.
        usage, limits: a row and a limit for each other resource.
        subproblems, fixed_cost: the rows of ``Subproblems``, and the part of the cost that no rate changes.
        boxes: for each subsystem, the ends of λ and then of μ.

    Raises:
        OtherShape: unless the cost is a λ^p + b μ^q + c, and no use is negative or falls as a count rises.
    """

    def __init__(self, instance: Instance, clock: Clock | None = None) -> None:
        self.cost_name = "cost" if instance.format == 1 else instance.rate_resource or instance.resources[0]
        self.limits = np.array([limit for name, limit in instance.limits.items() if name != self.cost_name])
        self.count_low, self.count_high = np.array([s.count for s in instance.subsystems], dtype=np.int64).T.copy()
        sizes = self.count_high - self.count_low + 1
        self.origin = np.cumsum(sizes) - sizes - self.count_low  # option = origin[subsystem] + count
        owner = np.repeat(np.arange(instance.size), sizes)
        counts = np.arange(len(owner)) - self.origin[owner]
        self.boxes, terms, self.usage = (
            _by_the_papers_equations(instance, owner, counts.astype(float))
            if instance.format == 1
            else _by_the_formulas(instance, owner, counts, clock or Clock())
        )
        steady = (self.boxes[:, 3] > 0) & (instance.availability == "steady-state")
        self.time = np.where(steady, np.inf, instance.mission_time)
        self.subproblems = np.array([counts, self.time[owner], *terms[:4], *log_box(self.boxes[owner]).T])
        self.fixed_cost = terms[4]
        self.tallies = Tallies(self.usage, owner, counts)


def log_box(boxes: Floats) -> Floats:
    return np.log(boxes, out=np.full_like(boxes, NO_REPAIR), where=boxes > 0)


def _by_the_papers_equations(instance: Instance, owner: Ints, n: Floats) -> tuple[Floats, Floats, Floats]:
    """The boxes; the rows a, p, b, q and c; and the other uses."""
    data, interconnect = instance.arrays, np.exp(n / instance.s1)
    copies = np.where(data.repairable[owner], n, n + interconnect)
    terms = [copies * data.a[owner], data.p[owner], copies * data.b[owner], data.q[owner], np.zeros(len(n))]
    usage = [data.weight[owner] * n * interconnect, data.volume_units[owner] * n**2 / data.volume_divisor]
    boxes = [data.failure_low, data.failure_high, data.repair_low, data.repair_high]
    return np.array(boxes).T, np.array(terms), np.array(usage)


def _by_the_formulas(instance: Instance, owner: Ints, counts: Ints, clock: Clock) -> tuple[Floats, Floats, Floats]:
    """The same, as the checker works them out. So a formula may be spelt in any way that the checker can follow."""
    rows = []
    try:
        with precision():
            system = count_system(instance)
            for i, n in zip(owner.tolist(), counts.tolist(), strict=True):
                clock.spend(100)
                rows.append([float(value) for value in (*system.cost_terms(i, n), *system.other_uses(i, n))])
    except (Rejected, OverflowError):
        raise OtherShape from None
    table = np.array(rows).T
    amounts = np.delete(table, (1, 3), axis=0)  # all but the exponents
    same_owner = np.diff(owner) == 0
    if not ((amounts >= 0) & (amounts < _LARGEST)).all() or (np.diff(amounts)[:, same_owner] < 0).any():
        raise OtherShape
    if np.diff(table[[1, 3]])[:, same_owner].any():  # then the cheapest count would depend on the rates
        raise OtherShape
    parts = [model.types[0] for model in instance.models]
    return np.array([[*part.failure_rates, *part.repair_rates] for part in parts]), table[:5], table[5:]
