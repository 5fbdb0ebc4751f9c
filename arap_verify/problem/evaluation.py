"""The floating-point evaluation of a design, with the fast path for format 1: Eqs. 9-16 over any leading axes.

It works in unavailability U = 1 − A throughout, because 1 − A in doubles is noise at twelve nines.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.errors import InputError
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.batches import Figures, evaluate_designs, stack_designs
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance

ROUNDING = 2e-13
"""A cost or weight this far below its limit, relatively, is below it in exact arithmetic too.

It is an allowance of about 1,000 roundings for the powers and sums of Eqs. 10 and 11, and is no part of any proof.
"""


class Terms(NamedTuple):
    """Each subsystem's share of Eqs. 9-12, along the last axis."""

    down: Floats
    cost: Floats
    weight: Floats
    volume: Floats


class Batch(NamedTuple):
    """The figures of many designs of format 1.

    Attributes:
        unavailability, cost, weight, volume: Eqs. 9-12.
        feasible: whether each meets Eqs. 10-16 in floating point, with no tolerance.
    """

    unavailability: Floats
    cost: Floats
    weight: Floats
    volume: Floats
    feasible: Bools


@dataclass(frozen=True)
class Evaluation:
    """The figures of one design.

    Attributes:
        unavailability: U = 1 − A.
        cost, weight, volume: the entries of ``use`` of those names, or 0 where the instance has no such resource.
        feasible: the floating-point verdict; ``is_feasible`` gives the exact one.
        use: how much of each resource the design uses.
    """

    unavailability: float
    cost: float
    weight: float
    volume: float
    feasible: bool
    use: Mapping[str, float] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, unavailability: float, use: Mapping[str, float], feasible: bool) -> Evaluation:
        cost, weight, volume = (use.get(name, 0.0) for name in ("cost", "weight", "volume"))
        return cls(unavailability, cost, weight, volume, feasible, dict(use))

    @property
    def availability(self) -> float:
        return 1 - self.unavailability


def component_down(instance: Instance, failure_rates: Floats, repair_rates: Floats) -> Floats:
    """u, the chance that one component is down. With μ = 0 the two-state solution is 1 − exp(−λt)."""
    total = failure_rates + repair_rates
    settled = instance.arrays.repairable & (instance.availability == "steady-state")
    return failure_rates / total * np.where(settled, 1.0, -np.expm1(-total * instance.mission_time))


def subsystem_terms(instance: Instance, counts: ArrayLike, failure_rates: ArrayLike, repair_rates: ArrayLike) -> Terms:
    """Repair rates of non-repairable subsystems are ignored. Values outside the domain give NaN, silently."""
    data = instance.arrays
    n, failure = np.asarray(counts, dtype=float), np.asarray(failure_rates, dtype=float)
    repair = np.where(data.repairable, np.asarray(repair_rates, dtype=float), 0.0)
    with np.errstate(all="ignore"):
        interconnect = np.exp(n / instance.s1)
        each = data.a * failure**data.p + data.b * repair**data.q
        return Terms(
            down=component_down(instance, failure, repair) ** n,  # Eq. 9
            cost=each * np.where(data.repairable, n, n + interconnect),  # Eq. 10
            weight=data.weight * n * interconnect,  # Eq. 11
            volume=data.volume * n**2,  # Eq. 12
        )


def evaluate_batch(instance: Instance, counts: ArrayLike, failure_rates: ArrayLike, repair_rates: ArrayLike) -> Batch:
    """Evaluate many designs of format 1 at once. ``evaluate_designs`` does so for either format.

    Args:
        instance: of format 1.
        counts, failure_rates, repair_rates: arrays of shape (..., subsystems).

    Raises:
        InputError: if the last axis has another length, or the instance is of format 2.
    """
    data, limits = instance.arrays, instance.limits
    n, failure, repair = (np.asarray(values, dtype=float) for values in (counts, failure_rates, repair_rates))
    if any(values.shape[-1:] != (instance.size,) for values in (n, failure, repair)):
        raise InputError(f"{instance.name} has {instance.size} subsystems; give a count and rates for each")
    terms = subsystem_terms(instance, n, failure, repair)
    with np.errstate(all="ignore"):
        cost, weight = terms.cost.sum(axis=-1), terms.weight.sum(axis=-1)
        volume = (data.volume_units * n**2).sum(axis=-1) / data.volume_divisor
        unavailability = instance.structure.unavailability(terms.down)
    in_ranges = (
        ((data.count_low <= n) & (n <= data.count_high))  # Eq. 13
        & (n == np.floor(n))  # Eq. 14
        & ((data.failure_low <= failure) & (failure <= data.failure_high))  # Eq. 15
        & (~data.repairable | ((data.repair_low <= repair) & (repair <= data.repair_high)))  # Eq. 16
    ).all(axis=-1)
    feasible = in_ranges & (cost <= limits.cost) & (weight <= limits.weight) & (volume <= limits.volume)
    return Batch(unavailability, cost, weight, volume, feasible)


def evaluate(instance: Instance, design: Design) -> Evaluation:
    """Recompute every figure of one design, in doubles.

    Args:
        instance: of either format.
        design: it need not be feasible.

    Raises:
        InputError: if the design has another number of subsystems or types, or leaves out a choice.
    """
    if instance.has_paper_arrays and design.has_only_counts:
        unavailability, *totals, feasible = evaluate_batch(instance, *design.to_arrays())
        return Evaluation.of(
            float(unavailability), dict(zip(instance.limits, map(float, totals), strict=True)), bool(feasible)
        )
    figures = figures_of(instance, design)
    # A sum of decimals is a short decimal, and its last two digits in a double are only rounding.
    use = {
        name: total if name == instance.rate_resource else float(f"{total:.14g}")
        for name, total in zip(instance.limits, figures.use.tolist(), strict=True)
    }
    return Evaluation.of(float(figures.unavailability), use, bool(figures.feasible))


def figures_of(instance: Instance, design: Design) -> Figures:
    """The figures of one design, subsystem by subsystem."""
    return evaluate_designs(instance, *(array[0] for array in stack_designs(instance, [design])))
