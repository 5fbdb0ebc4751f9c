"""From a solver's point, which meets the limits only to a tolerance, to a design that meets them strictly."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.designs.feasibility import is_feasible
from arap_verify.problem.arrays import Floats
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import ROUNDING, evaluate_batch
from arap_verify.problem.instance import Instance


def repair(instance: Instance, counts: ArrayLike, failure_rates: ArrayLike, repair_rates: ArrayLike) -> Design | None:
    """Round the counts, clip all to their ranges, and cheapen the rates just enough. None if no rates would do."""
    data = instance.arrays
    n, failure, mend = (np.asarray(values, dtype=float) for values in (counts, failure_rates, repair_rates))
    mend = np.where(data.repairable, mend, 0.0)
    if not all(np.isfinite(values).all() for values in (n, failure, mend)):
        return None
    n = np.clip(np.rint(n), data.count_low, data.count_high)
    failure = np.clip(failure, data.failure_low, data.failure_high)
    mend = np.clip(mend, data.repair_low, data.repair_high)

    def cheapened(steps: Floats) -> tuple[Floats, Floats]:
        """Rates a share of the way to the cheapest ones, along a straight line in their logarithms."""
        share = steps[..., None]
        slower = np.divide(data.repair_low, mend, out=np.ones_like(mend), where=data.repairable)
        worse = np.minimum(failure * (data.failure_high / failure) ** share, data.failure_high)
        slowed = np.maximum(mend * slower**share, data.repair_low)
        return np.where(share == 1, data.failure_high, worse), np.where(share == 1, data.repair_low, slowed)

    def affordable(steps: Floats) -> Floats:
        return steps[evaluate_batch(instance, n, *cheapened(steps)).cost <= instance.limits.cost * (1 - ROUNDING)]

    step = float(affordable(np.append(0, 2.0 ** np.arange(-56, 1, 4))).min(initial=1))
    low = step / 16
    while step - low > 1e-14:
        grid = np.linspace(low, step, 17)
        step = float(affordable(grid).min(initial=step))
        low = float(grid[grid < step].max(initial=low))
    design = Design.from_arrays(instance, n, *cheapened(np.array(step)))
    return design if is_feasible(instance, design) else None
