"""What a heuristic is, and the problem that it is handed."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.errors import InputError, in_full, shown
from arap_verify.heuristics.record import Record
from arap_verify.heuristics.reliabilities import ReliabilityScale
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance

PENALTY = 100.0
"""What breaking a limit by 100% adds to the unavailability."""


class Heuristic(Protocol):
    """Any callable of a ``Problem`` and a NumPy ``Generator``."""

    def __call__(self, problem: Problem, rng: np.random.Generator, /) -> object:
        """Search by calling ``problem.evaluate``. What it returns is ignored."""


class OutOfEvaluations(BaseException):
    """Ends a run. Like KeyboardInterrupt, it passes through a heuristic's ``except Exception``."""


class Scores(NamedTuple):
    """What ``Problem.evaluate`` gives: plain floats and a bool for one point, and arrays for one a row.

    Attributes:
        unavailability: U, to be minimised.
        constraints: along the last axis, values that must not be above 0: the excess of each resource as a share of
            its limit, in the order of the limits, and then the distance outside the bounds.
    """

    unavailability: Any
    constraints: Floats

    @property
    def feasible(self) -> Any:
        """Whether no constraint is above 0."""
        return _plain((self.constraints <= 0).all(axis=-1))

    @property
    def penalised(self) -> Any:
        """One value to minimise, with the penalty that the GA and IPSO use by default."""
        return _plain(self.unavailability + PENALTY * np.maximum(self.constraints, 0).sum(axis=-1))


class Problem:
    """Minimise the unavailability over points x with ``lower`` ≤ x ≤ ``upper``, whole where ``integrality`` is True.

    A point is every count, then the types or shares, the spares, the failure rates and the repair rates, as far as
    the instance has a choice of them. ``names`` lists them. The three arrays are the heuristic's own copies.
    ``run_heuristic`` makes the problem.
    """

    def __init__(self, record: Record, scale: ReliabilityScale | None = None) -> None:
        self._record, self._encoding, self._scale = record, record.encoding, scale
        self._lower, self._upper = (scale or record.encoding).lower, (scale or record.encoding).upper
        self._limits = np.array(list(record.instance.limits.values()))
        self._units = np.where(self._limits, self._limits, 1)
        self.lower: Floats = self._lower.copy()
        self.upper: Floats = self._upper.copy()
        self.integrality: Bools = np.arange(self.dimension) < record.encoding.whole

    @property
    def dimension(self) -> int:
        """The length of a point."""
        return len(self._lower)

    @property
    def names(self) -> list[str]:
        """What each coordinate is, as in S1.count, S1.T2.share or S1.failure_rate."""
        names = self._encoding.names()
        for place in self._scale.places if self._scale else ():
            names[place] = names[place].removesuffix("failure_rate") + "reliability"
        return names

    @property
    def remaining(self) -> int:
        """How many more points may be evaluated."""
        assert self._record.limit is not None
        return self._record.limit - self._record.spent

    @cached_property
    def instance(self) -> Instance:
        """A copy of the instance, for operators that use its structure."""
        return replace(self._record.instance)

    def in_reliabilities(self) -> Problem:
        """The same problem and run, with a reliability in place of each failure rate of a part that isn't repaired."""
        return Problem(self._record, ReliabilityScale(self._encoding))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """``size`` points, one a row, uniform over the bounds."""
        whole = np.arange(self.dimension) < self._encoding.whole
        points = rng.uniform(self._lower, self._upper + whole, (size, self.dimension))
        return np.minimum(np.where(whole, np.floor(points), points), self._upper)

    def evaluate(self, x: ArrayLike) -> Scores:
        """Score one point, or one a row, at one evaluation each. Whole coordinates are first rounded.

        A point outside the bounds is infeasible, and gets the figures of the nearest point inside.

        Raises:
            InputError: if ``x`` has another shape, or is not finite.
            OutOfEvaluations: where the budget ends. The rows that fit are recorded first.
        """
        record = self._record
        if self.remaining == 0:
            raise OutOfEvaluations
        given = self._rounded(x, "evaluate")
        points = np.atleast_2d(given)[: self.remaining]
        inside = np.minimum(np.maximum(points, self._lower), self._upper)
        with np.errstate(over="ignore"):
            outside = (np.abs(points - inside) / np.maximum(self._upper, 1e-300)).sum(axis=-1)
        numbers = range(record.spent + 1, record.spent + 1 + len(points))
        unavailability, use = record.judge(self._in_rates(inside), numbers, outside == 0)
        record.spent += len(points)
        if strays := int(np.count_nonzero(outside)):
            record.first_out_of_bounds = record.first_out_of_bounds or self._stray(points[outside.argmax()])
            record.out_of_bounds += strays
        if points.size < given.size:
            raise OutOfEvaluations
        excess = (use - self._limits) / self._units
        # A total that is right on its limit may be summed to either side of it.
        excess = np.where(use <= record.thresholds.possible, np.minimum(excess, 0), np.maximum(excess, 1e-300))
        constraints = np.column_stack([excess, outside])
        if given.ndim == 1:
            return Scores(float(unavailability[0]), constraints[0])
        return Scores(unavailability, constraints)

    def design(self, x: ArrayLike) -> Design:
        """The design that one point stands for. It costs no evaluation.

        Raises:
            InputError: if ``x`` is not one point within the bounds.
        """
        point = self._rounded(x, "design")
        if point.ndim != 1:
            raise InputError(f"design was given the shape {point.shape}; give one point")
        if ((point < self._lower) | (point > self._upper)).any():
            raise InputError(f"the point is out of bounds: {self._stray(point)}")
        return self._encoding.design(self._in_rates(point))

    def point(self, design: Design) -> Floats:
        """A point that stands for ``design``.

        Raises:
            InputError: if the design leaves out a choice, or has components that a subsystem doesn't allow.
        """
        point = self._encoding.point(design)
        return self._scale.from_rates(point) if self._scale else point

    def _in_rates(self, points: Floats) -> Floats:
        return self._scale.to_rates(points) if self._scale else points

    def _rounded(self, x: ArrayLike, method: str) -> Floats:
        try:
            points = np.asarray(x).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            raise InputError(f"{method} was given {shown(x)}; give it an array of real numbers") from None
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            raise InputError(
                f"{method} was given the shape {points.shape}; give ({self.dimension},) for one point, "
                f"or (k, {self.dimension}) for k of them. problem.names lists the coordinates"
            )
        if not np.isfinite(points).all():
            raise InputError(f"{method} was given NaN or infinity; give finite points between lower and upper")
        points[..., : self._encoding.whole] = np.rint(points[..., : self._encoding.whole])
        return points

    def _stray(self, point: Floats) -> str:
        """The first coordinate that is out of bounds, and the fix."""
        place = int(((point < self._lower) | (point > self._upper)).argmax())
        value, low, high = (in_full(row[place]) for row in (point, self._lower, self._upper))
        fault = f"x[{place}] is {value}, and {self.names[place]} must be from {low} to {high}"
        if not self._scale and 0 < point[place] <= 1 and place in ReliabilityScale(self._encoding).places:
            return f"{fault}. To search in reliabilities r, begin with: problem = problem.in_reliabilities()"
        return f"{fault}. Keep within problem.lower and problem.upper; problem.names gives the order"


def _plain(values: Any) -> Any:
    """Libraries refuse an array of no dimensions where they expect a number."""
    return values if np.ndim(values) else values.item()
