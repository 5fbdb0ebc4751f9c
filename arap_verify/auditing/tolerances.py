"""How far a correct formulation, computed in doubles, can be from the exact value."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.auditing.points import Points
from arap_verify.problem.arrays import Floats
from arap_verify.problem.instance import Instance

EPSILON = float(np.finfo(float).eps)
UNDERFLOW = 1e-290  # doubles lose digits below 2e-308, and a product on the way may be smaller than its result
RELATIVE = 1e-12
"""For a formula in which nothing cancels. exp(x) is off by about |x| roundings, and |x| stays below 750."""
_MOST_PATHS = 20  # a choice: beyond it, inclusion-exclusion has over a million terms for each design


def careful_tolerance(points: Points, expected: Floats) -> Floats:
    """For sums and products of positive terms, in which each component adds a few roundings."""
    return np.asarray((RELATIVE + 8 * EPSILON * points.counts.sum(axis=-1)) * np.abs(expected) + UNDERFLOW)


def chance_tolerance(instance: Instance, points: Points) -> Floats:
    """For A or U as papers print them, with 1 − exp(−λt), 1 − uⁿ and 1 − A, which keep only absolute accuracy."""
    stages = [max(part.shape for part in model.types) for model in instance.models]
    # Inclusion-exclusion over k paths adds 2^k terms of size 1, whose roundings partly cancel.
    cancelling = 2 ** (_paths_counted(instance) / 2)
    return np.asarray(8 * EPSILON * ((points.counts * stages + 1).sum(axis=-1) + cancelling))


def _paths_counted(instance: Instance) -> int:
    if instance.flow:  # whose terms are all positive
        return 1
    if instance.structure.given_paths is not None:
        return min(len(instance.structure.given_paths), _MOST_PATHS)
    routes = [1, 0]  # a block diagram's paths may be too many to list, and it has at least as many routes to success
    for _, if_up, if_down in instance.structure.nodes:
        routes.append(min(routes[if_up] + routes[if_down], _MOST_PATHS))
    return routes[-1]


def excess(found: ArrayLike, expected: ArrayLike, tolerance: ArrayLike) -> Floats:
    """The difference in units of the tolerance, so that above 1 is a disagreement. A NaN is infinitely far."""
    with np.errstate(all="ignore"):
        ratio = np.abs(np.subtract(found, expected)) / tolerance
    return np.where(np.isnan(ratio), np.inf, ratio)


def worst_relative(found: ArrayLike, expected: ArrayLike) -> float:
    return float(excess(found, expected, np.abs(expected) + UNDERFLOW / RELATIVE).max())
