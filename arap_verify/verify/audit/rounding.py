"""How far a correct formulation, computed in doubles, can be from the exact value."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.problem.arrays import Floats
from arap_verify.problem.evaluation import subsystem_terms
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.points import Points

EPSILON = float(np.finfo(float).eps)
UNDERFLOW = 1e-290
RELATIVE = 1e-12
"""For a formula in which nothing cancels. exp(x) is off by about |x| roundings, and |x| stays below 750."""


def careful_tolerance(points: Points, expected: Floats) -> Floats:
    """For sums and products of positive terms, in which each component adds a few roundings."""
    return np.asarray((RELATIVE + 8 * EPSILON * points.counts.sum(axis=-1)) * np.abs(expected) + UNDERFLOW)


def naive_tolerance(instance: Instance, points: Points, figure: str, expected: Floats) -> Floats:
    """For the equations as printed, with 1 − exp(−λt), 1 − uⁿ and 1 − A, which keep only absolute accuracy."""
    if figure in ("availability", "unavailability"):
        # Inclusion-exclusion over k paths adds 2^k terms of size 1, whose roundings partly cancel.
        cancelling = 2 ** (min(len(instance.structure.paths), 20) / 2)
        return np.asarray(8 * EPSILON * ((points.counts + 1).sum(axis=-1) + cancelling))
    tolerance = careful_tolerance(points, expected)
    if figure == "cost":
        # By way of the reliability r = exp(−λt), λt is known only to one rounding of r.
        exposure = points.failure_rates * instance.mission_time
        sensitivity = subsystem_terms(instance, *points).cost * np.abs(instance.arrays.p) / exposure
        tolerance += 4 * EPSILON * sensitivity.sum(axis=-1)
    return tolerance


def excess(found: ArrayLike, expected: ArrayLike, tolerance: ArrayLike) -> Floats:
    """The difference in units of the tolerance, so that above 1 is a disagreement. A NaN is infinitely far."""
    with np.errstate(all="ignore"):
        ratio = np.abs(np.subtract(found, expected)) / tolerance
    return np.where(np.isnan(ratio), np.inf, ratio)


def worst_relative(found: ArrayLike, expected: ArrayLike) -> float:
    return float(excess(found, expected, np.abs(expected) + UNDERFLOW / RELATIVE).max())
