"""The continuous relaxation, in which counts may be fractions."""

from __future__ import annotations

from functools import lru_cache
from itertools import chain

import numpy as np
from scipy.optimize import Bounds, linprog, minimize
from scipy.sparse import coo_array

from arap_verify.errors import SolverError
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance
from arap_verify.suites.sampled_options import OptionAtRates, options_at_rates

_STEP = 1e-5  # of central differences, whose error is least near the cube root of a double's precision
_WORST = 1e6  # times the unavailability in hand; more would only spoil the scaling


def relaxed_counts(instance: Instance, start: Design) -> Floats:
    """The counts of the relaxation's optimum, sought near ``start``."""
    return _smooth_counts(instance, start) if instance.has_paper_arrays else _blended_counts(instance, start)


def _blended_counts(instance: Instance, start: Design) -> Floats:
    """Each subsystem may be a blend of its options. With U made linear at ``start``, that is a linear programme."""
    chosen = zip(instance.models, start.options(instance), start.failure_rates, start.repair_rates, strict=True)
    at_start = [
        OptionAtRates(option, model.down(option, failure, repair), tuple(model.use(option, failure, repair)))
        for model, option, failure, repair in chosen
    ]
    importances = instance.structure.importance(np.array([fitted.down for fitted in at_start]))
    pairs = zip(instance.models, at_start, strict=True)
    columns = [[fitted, *options_at_rates(model, model.options())] for model, fitted in pairs]
    owners = np.repeat(np.arange(instance.size), list(map(len, columns)))
    options, downs, uses = zip(*chain.from_iterable(columns), strict=True)
    scale = sum(importance * fitted.down for importance, fitted in zip(importances, at_start, strict=True))
    result = linprog(
        np.minimum(importances[owners] * downs / scale, _WORST),
        A_ub=np.transpose(uses),
        b_ub=list(instance.limits.values()),
        A_eq=coo_array((np.ones(len(owners)), (owners, np.arange(len(owners))))),
        b_eq=np.ones(instance.size),
    )
    if not result.success:
        raise SolverError(f"the relaxation of {instance.name} was not solved: {result.message}")
    return np.bincount(owners, result.x * [option.total for option in options]).astype(float)


def _smooth_counts(instance: Instance, start: Design) -> Floats:
    """The local optimum that SLSQP reaches in the paper's model, working on the logarithms of everything."""
    data, size = instance.arrays, instance.size

    def point(counts: Ints, failure_rates: Floats, repair_rates: Floats) -> Floats:
        return np.asarray(np.log(np.concatenate([counts, failure_rates, repair_rates[data.repairable]])))

    def figures(points: Floats) -> Floats:
        """Rows: the logarithms of U, and of each limit over its use."""
        counts, failure_rates, given = np.split(np.exp(points), [size, 2 * size], axis=1)
        repair_rates = np.zeros_like(counts)
        repair_rates[:, data.repairable] = given
        batch = evaluate_batch(instance, counts, failure_rates, repair_rates)
        room = np.array(list(instance.limits.values()))[:, None] / [batch.cost, batch.weight, batch.volume]
        return np.log(np.vstack([batch.unavailability, room]))

    @lru_cache(maxsize=1)
    def slopes(where: bytes) -> Floats:
        x = np.frombuffer(where)
        steps = _STEP * np.eye(len(x))
        return (figures(x + steps) - figures(x - steps)) / (2 * _STEP)

    result = minimize(
        lambda x: figures(x[None])[0, 0],
        point(*start.to_arrays()),
        jac=lambda x: slopes(x.tobytes())[0],
        bounds=Bounds(
            point(data.count_low, data.failure_low, data.repair_low),
            point(data.count_high, data.failure_high, data.repair_high),
        ),
        constraints={
            "type": "ineq",
            "fun": lambda x: figures(x[None])[1:, 0],
            "jac": lambda x: slopes(x.tobytes())[1:],
        },
        method="SLSQP",
        options={"ftol": 1e-12, "maxiter": 1000},
    )
    return np.asarray(np.exp(result.x[:size]))
