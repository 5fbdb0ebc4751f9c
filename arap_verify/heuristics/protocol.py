"""What a heuristic is, and the problem that it is handed."""

from __future__ import annotations

from dataclasses import astuple, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.errors import InputError, shown
from arap_verify.heuristics.record import Record
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance

PENALTY = 100.0
"""What breaking a limit by 100% adds to the unavailability."""


class Heuristic(Protocol):
    def __call__(self, problem: Problem, rng: np.random.Generator, /) -> object:
        """Search by calling ``problem.evaluate``, with all randomness from ``rng``. What it returns is ignored."""


class OutOfEvaluations(BaseException):
    """Ends a run. Like KeyboardInterrupt, it passes through a heuristic's ``except Exception``."""


class Scores(NamedTuple):
    """One entry for each point. The last axis of ``constraints`` holds four values that must not be above 0.

    They are the excess of cost, weight and volume as shares of their limits, and the distance outside the bounds.
    """

    unavailability: Floats
    constraints: Floats

    @property
    def feasible(self) -> Bools:
        return np.asarray((self.constraints <= 0).all(axis=-1))

    @property
    def penalised(self) -> Floats:
        """One value to minimise, with the penalty that the GA and IPSO use by default."""
        return np.asarray(self.unavailability + PENALTY * np.maximum(self.constraints, 0).sum(axis=-1))


def point_bounds(instance: Instance) -> tuple[Floats, Floats]:
    """Eqs. 13, 15 and 16 as the lowest and the highest point."""
    data = instance.arrays
    return (
        np.concatenate([data.count_low, data.failure_low, data.repair_low[data.repairable]]),
        np.concatenate([data.count_high, data.failure_high, data.repair_high[data.repairable]]),
    )


class Problem:
    """Minimise the unavailability over points x with ``lower`` ≤ x ≤ ``upper``, whole where ``integrality`` is True.

    A point is every count, then every failure rate, then the repair rates of the repairable subsystems. The three
    arrays are the heuristic's own copies.
    """

    def __init__(self, record: Record) -> None:
        self._record = record
        self._lower, self._upper = point_bounds(record.instance)
        self._limits = np.array(astuple(record.instance.limits))
        self.lower: Floats = self._lower.copy()
        self.upper: Floats = self._upper.copy()
        self.integrality: Bools = np.arange(self.dimension) < record.instance.size

    @property
    def dimension(self) -> int:
        return len(self._lower)

    @property
    def remaining(self) -> int:
        """How many more points may be evaluated."""
        assert self._record.limit is not None
        return self._record.limit - self._record.spent

    @cached_property
    def instance(self) -> Instance:
        """A copy of the instance, for operators that use its structure."""
        return replace(self._record.instance)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """``size`` points, one a row, uniform over the bounds."""
        whole = np.arange(self.dimension) < self._record.instance.size
        points = rng.uniform(self._lower, self._upper + whole, (size, self.dimension))
        return np.minimum(np.where(whole, np.floor(points), points), self._upper)

    def evaluate(self, x: ArrayLike) -> Scores:
        """Score one point, or one a row, at one evaluation each. Counts are first rounded to whole numbers.

        A point outside the bounds is infeasible, and gets the figures of the nearest point inside. Where the budget
        ends within the batch, the rows that fit are recorded, and then OutOfEvaluations is raised.
        """
        record, instance = self._record, self._record.instance
        if self.remaining == 0:
            raise OutOfEvaluations
        given = self._checked(x)
        points = np.atleast_2d(given)[: self.remaining]
        points[:, : instance.size] = np.rint(points[:, : instance.size])
        batch = record.judge(*self._split(points), range(record.spent + 1, record.spent + 1 + len(points)))
        record.spent += len(points)
        if points.size < given.size:
            raise OutOfEvaluations
        inside = np.clip(points, self._lower, self._upper)
        with np.errstate(over="ignore"):
            outside = (np.abs(points - inside) / self._upper).sum(axis=-1)
        if outside.any():
            batch = evaluate_batch(instance, *self._split(inside))
        used = np.column_stack([batch.cost, batch.weight, batch.volume])
        constraints = np.column_stack([(used - self._limits) / np.where(self._limits, self._limits, 1), outside])
        shape = given.shape[:-1]
        return Scores(batch.unavailability.reshape(shape), constraints.reshape(*shape, 4))

    def _checked(self, x: ArrayLike) -> Floats:
        try:
            points = np.asarray(x).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            raise InputError(f"evaluate was given {shown(x)}; give it an array of real numbers") from None
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            raise InputError(
                f"evaluate was given the shape {points.shape}; give ({self.dimension},) for one point, "
                f"or (k, {self.dimension}) for k of them"
            )
        if not np.isfinite(points).all():
            raise InputError("evaluate was given NaN or infinity; give finite points between lower and upper")
        return points

    def _split(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        instance = self._record.instance
        counts, failure_rates, given = np.split(points, [instance.size, 2 * instance.size], axis=1)
        repair_rates = np.zeros_like(counts)
        repair_rates[:, instance.arrays.repairable] = given
        return counts, failure_rates, repair_rates
