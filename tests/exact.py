"""A slow, plain optimiser that shares nothing with the decomposition: every count vector, and SciPy for the rates."""

import itertools

import numpy as np
from scipy.optimize import minimize

from arap_verify.designs.repair import repair
from arap_verify.problem.evaluation import evaluate, evaluate_batch


def by_enumeration(instance):
    """The least unavailability of a strictly feasible design that local searches find at any counts."""
    data = instance.arrays
    low = np.log(np.append(data.failure_low, np.where(data.repairable, data.repair_low, 1)))
    high = np.log(np.append(data.failure_high, np.where(data.repairable, data.repair_high, 1)))
    best = np.inf
    for counts in itertools.product(*(range(s.count.low, s.count.high + 1) for s in instance.subsystems)):
        hopeful = evaluate_batch(instance, counts, data.failure_low, data.repair_high).unavailability < best
        if not hopeful or not evaluate_batch(instance, counts, data.failure_high, data.repair_low).feasible:
            continue

        def figures(logs, counts=counts):
            return evaluate_batch(instance, counts, *np.exp(logs).reshape(2, -1))

        for start in (low, high):
            found = minimize(
                lambda logs: np.log(figures(logs).unavailability),
                start,
                method="SLSQP",
                bounds=np.array([low, high]).T,
                constraints={"type": "ineq", "fun": lambda logs: np.log(instance.limits.cost / figures(logs).cost)},
                options={"ftol": 1e-12},
            )
            design = repair(instance, counts, *np.exp(found.x).reshape(2, -1))
            best = min(best, evaluate(instance, design).unavailability)
    return best
