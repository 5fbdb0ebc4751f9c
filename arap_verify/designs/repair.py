"""From a solver's point, which meets the limits only to a tolerance, to a design that meets them strictly."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.designs.candidates import cheapest_rates
from arap_verify.designs.feasibility import exact_evaluation, is_feasible
from arap_verify.problem.arrays import Floats
from arap_verify.problem.batches import evaluate_designs, stack_designs
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import ROUNDING, evaluate, evaluate_batch
from arap_verify.problem.instance import Instance
from arap_verify.proof import Rejected

_TRUSTED = 1e-10  # an error in a use that costs far less than the default gap
# A step is the share of the way from a design's rates to the cheapest ones. The least that will do is bracketed among
# powers of two, from one that hardly moves a double, and then on finer and finer grids.
_FIRST_POWER, _STEP_PRECISION = -56, 1e-14
# How far below the limit to aim, in turn until exact arithmetic agrees. A formula may lose more digits than Eq. 10.
_MARGINS = (ROUNDING / 20, ROUNDING, 1e-11, 1e-8)


def repair(instance: Instance, counts: ArrayLike, failure_rates: ArrayLike, repair_rates: ArrayLike) -> Design | None:
    """Round the counts, clip all to their ranges, and cheapen the rates just enough. None if no rates would do.

    Args:
        instance: with one type to a subsystem and no choice of redundancy, as in format 1.
        counts, failure_rates, repair_rates: one of each for every subsystem.

    Raises:
        InputError: if the instance has other choices to make; use ``repair_design`` then.
    """
    if not instance.has_paper_arrays:
        ends = np.array([model.count for model in instance.models]).T
        whole = np.clip(np.rint(np.nan_to_num(np.asarray(counts, dtype=float))), *ends)
        return repair_design(instance, Design.from_arrays(instance, whole, failure_rates, repair_rates))
    data = instance.arrays
    n, failure, repairs = (np.asarray(values, dtype=float) for values in (counts, failure_rates, repair_rates))
    repairs = np.where(data.repairable, repairs, 0.0)
    if not all(np.isfinite(values).all() for values in (n, failure, repairs)):
        return None
    n = np.clip(np.rint(n), data.count_low, data.count_high)
    failure = np.clip(failure, data.failure_low, data.failure_high)
    repairs = np.clip(repairs, data.repair_low, data.repair_high)
    # A rate that costs nothing is left as it is.
    failure_end = np.where(data.a * data.p == 0, failure, data.failure_high)
    repair_end = np.where(data.b * data.q == 0, repairs, data.repair_low)

    def cheapened(steps: Floats) -> tuple[Floats, Floats]:
        """Rates a share of the way to the cheapest ones, along a straight line in their logarithms."""
        share = steps[..., None]
        slower = np.divide(repair_end, repairs, out=np.ones_like(repairs), where=data.repairable)
        worse = np.minimum(failure * (failure_end / failure) ** share, failure_end)
        slowed = np.maximum(repairs * slower**share, repair_end)
        return np.where(share == 1, failure_end, worse), np.where(share == 1, repair_end, slowed)

    def affordable(steps: Floats) -> Floats:
        return steps[evaluate_batch(instance, n, *cheapened(steps)).cost <= instance.limits.cost * (1 - ROUNDING)]

    step = float(affordable(np.append(0, 2.0 ** np.arange(_FIRST_POWER, 1, 4))).min(initial=1))
    low = step / 2**4  # the power before it
    while step - low > _STEP_PRECISION:
        grid = np.linspace(low, step, 17)
        step = float(affordable(grid).min(initial=step))
        low = float(grid[grid < step].max(initial=low))
    design = Design.from_arrays(instance, n, *cheapened(np.array(step)))
    return design if is_feasible(instance, design) else None


def repair_design(instance: Instance, design: Design) -> Design | None:
    """Keep the design's options, clip its rates to their ranges, and cheapen them just enough. None if that fails.

    Args:
        instance: of either format.
        design: it may break a limit or a range of rates.

    Raises:
        InputError: if the design has another number of subsystems or types, or leaves out a choice.
    """
    options = design.options(instance)
    if any(model.breach(option) for model, option in zip(instance.models, options, strict=True)):
        return None
    if instance.has_paper_arrays:
        return repair(instance, *design.to_arrays())
    ranges = [model.rate_ranges(option) for model, option in zip(instance.models, options, strict=True)]
    low, high = np.array([[ends or (1.0, 1.0) for ends in row] for row in ranges]).T
    rates = np.clip(np.nan_to_num(np.array([design.failure_rates, design.repair_rates], dtype=float)), low, high)
    clipped = Design.from_options(instance, options, *rates)
    if is_feasible(instance, clipped):
        return clipped
    if (name := instance.rate_resource) is None:
        return None
    resource = instance.resources.index(name)
    subsystems = zip(instance.models, options, rates.T, strict=True)
    cheapest = np.array([cheapest_rates(model, option, near, resource) for model, option, near in subsystems]).T
    components, spares, *_ = stack_designs(instance, [clipped])

    def cheapened(steps: Floats) -> Floats:
        """Rates a share of the way to the cheapest ones, along a straight line in their logarithms."""
        share = steps[:, None, None]
        return np.where(share == 1, cheapest, np.clip(rates * (cheapest / rates) ** share, low, high))

    def at_step(step: float) -> Design:
        return Design.from_options(instance, options, *cheapened(np.array([step]))[0])

    if _cancels(instance, clipped, name):
        return _first_feasible(instance, at_step)
    for margin in _MARGINS:
        steps, below, step = np.append(2.0 ** np.arange(_FIRST_POWER, 0, 2), 1), 0.0, 1.0
        while step - below > _STEP_PRECISION:
            tried = cheapened(steps)
            use = evaluate_designs(instance, components.repeat(len(steps), 0), spares, tried[:, 0], tried[:, 1]).use
            step = float(steps[use[:, resource] <= instance.limits[name] * (1 - margin)].min(initial=step))
            below = float(steps[steps < step].max(initial=0))
            steps = np.linspace(below, step, 33)
        if is_feasible(instance, repaired := at_step(step)):
            return repaired
    return None


def _cancels(instance: Instance, design: Design, resource: str) -> bool:
    """Whether doubles have lost so many digits of the design's use that they can't steer it to its limit."""
    try:
        use = exact_evaluation(instance, design).use[resource]
    except Rejected:
        return False
    return not math.isclose(evaluate(instance, design).use[resource], use, rel_tol=_TRUSTED)


def _first_feasible(instance: Instance, at_step: Callable[[float], Design]) -> Design | None:
    """By bisection in exact arithmetic, between a step of 0, which is over the limit, and a step of 1."""
    below, step = 0.0, 1.0
    if not is_feasible(instance, at_step(step)):
        return None
    while step - below > _TRUSTED:
        middle = (below + step) / 2
        below, step = (below, middle) if is_feasible(instance, at_step(middle)) else (middle, step)
    return at_step(step)
