"""A fair design found in milliseconds, which tells the size of the optimum's unavailability before any solve."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from arap_verify.designs.candidates import candidates_of, importance_in
from arap_verify.designs.feasibility import cheapest_design
from arap_verify.designs.repair import repair, repair_design
from arap_verify.problem.arrays import Floats
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate, subsystem_terms
from arap_verify.problem.instance import Instance

_RATE_STEPS = 24  # from the worst rate to the best. A choice: each step that is bought may take a round
# Money spent early on rates can leave none for another component, so some runs favour the counts.
_COUNT_PREFERENCES = (1, 8, 1000)
_TINY = 1e-300


def rough_design(instance: Instance, should_stop: Callable[[], bool] = lambda: False) -> Design:
    """The best of a few greedy designs: deterministic, seldom optimal, and in format 1 feasible if any design is.

    Once ``should_stop``, it soon returns a rougher one.
    """
    if not instance.has_paper_arrays:
        design = candidates_of(instance, should_stop).design()
        return repair_design(instance, design) or design
    designs = [_greedy(instance, preference, should_stop) for preference in _COUNT_PREFERENCES]
    return min(designs, key=lambda design: evaluate(instance, design).unavailability)


def _greedy(instance: Instance, count_preference: float, should_stop: Callable[[], bool]) -> Design:
    """Start from the cheapest design, and keep buying the upgrade that gains most for its share of what is left."""
    data, limits = instance.arrays, instance.limits
    capacity = np.array([limits.cost, limits.weight, limits.volume])
    # A design is three rows of levels: the counts, and the steps taken towards the best λ and the best μ.
    levels = np.stack([data.count_low, np.zeros(instance.size), np.zeros(instance.size)])
    top = np.stack([data.count_high, np.full(instance.size, _RATE_STEPS), data.repairable * _RATE_STEPS])
    while True:
        # The design as it is, and then with each row raised in turn. High counts go up by an eighth, to save rounds.
        options = np.stack([levels] * 4)
        for row, step in enumerate((1 + levels[0] // 8, 1, 1)):
            options[row + 1, row] = np.minimum(levels[row] + step, top[row])
        down, *uses = subsystem_terms(instance, *_values(instance, options))
        use = np.stack(uses, axis=-1)
        left, extra = capacity - use[0].sum(axis=0), use[1:] - use[0]
        with np.errstate(all="ignore"):
            gain = importance_in(instance, down[0]) * (down[0] - down[1:])
            share = (extra / np.maximum(left, _TINY)).sum(axis=-1)
            worth = np.where((extra <= left).all(axis=-1) & (gain > 0), gain / np.maximum(share, _TINY), 0.0)
            worth[0] *= count_preference
        rows, best = worth.argmax(axis=0), worth.max(axis=0)
        # Large systems buy several upgrades a round, so that the number of rounds doesn't grow with their size.
        chosen = np.argsort(-best, kind="stable")[: 1 + instance.size // 10]
        chosen = chosen[(best[chosen] > 0) & (extra[rows[chosen], chosen].cumsum(axis=0) <= left).all(axis=-1)]
        if not chosen.size or should_stop():
            return repair(instance, *_values(instance, levels)) or cheapest_design(instance)
        levels[rows[chosen], chosen] = options[rows[chosen] + 1, rows[chosen], chosen]


def _values(instance: Instance, levels: Floats) -> tuple[Floats, Floats, Floats]:
    data = instance.arrays
    counts, failure_steps, repair_steps = np.moveaxis(levels, -2, 0)
    repair_span = np.divide(data.repair_high, data.repair_low, out=np.ones(instance.size), where=data.repairable)
    return (
        counts,
        data.failure_high * (data.failure_low / data.failure_high) ** (failure_steps / _RATE_STEPS),
        data.repair_low * repair_span ** (repair_steps / _RATE_STEPS),
    )
