"""A proven front: designs by rising use, and how nearly they are the best at every budget."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from arap_verify.designs.feasibility import exact_evaluation
from arap_verify.problem.arrays import Floats
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import Evaluation
from arap_verify.problem.instance import Instance
from arap_verify.solvers.notebook import ShowsItself
from arap_verify.solvers.protocol import Stopped
from arap_verify.solvers.solution import caveats_json, design_json

LAST_BITS = 7e-16  # more than the rounding of a figure to a double, and of the few operations on it


@dataclass(frozen=True)
class FrontPoint:
    """One design of a front.

    Attributes:
        design: it meets every limit.
        amount: its use of the front's resource.
        unavailability, availability: U and 1 − U.
        evaluation: its figures, with its use of every resource.
    """

    instance: Instance = field(repr=False, compare=False)
    design: Design
    amount: float
    unavailability: float

    @property
    def availability(self) -> float:
        return 1 - self.unavailability

    @cached_property
    def evaluation(self) -> Evaluation:
        return exact_evaluation(self.instance, self.design)


@dataclass(frozen=True, kw_only=True)
class Front(ShowsItself):
    """The best availability at every budget on one resource, up to the instance's limit.

    Attributes:
        status: "complete"; "certified" if the whole range asked for is within ``target_gap``; "partial" if less was
            proved; "infeasible" if no design meets the limits; or "unknown".
        points: by rising use, each more available than the last.
        gap: no design has a U lower, by more than this share, than that of the last point that uses no more than it.
        use_gap: in that sentence, uses that differ by less than this share count as equal.
        complete: whether the points are proved to be the whole front. Then both gaps are 0 if every figure is a short
            rational, and otherwise at most 1e-24 and 1e-9.
        start: None if no design is cheaper than the first point. Otherwise that point's use, where the front begins.
        covers_range: whether the proof reaches down to the start that was asked for.
        over, certificate, evidence: the resource, the text of the proof, and "certificate" or "none".
        stopped, message, seconds: "time limit" or "interrupt", any other cause, and the time.
    """

    instance: Instance = field(repr=False)
    over: str
    target_gap: float
    seconds: float
    points: tuple[FrontPoint, ...] = field(default=(), repr=False)
    complete: bool = False
    gap: float | None = None
    use_gap: float | None = None
    start: float | None = None
    covers_range: bool = False
    stopped: Stopped = None
    message: str = ""
    certificate: str | None = field(default=None, repr=False)

    @property
    def status(self) -> Literal["complete", "certified", "partial", "infeasible", "unknown"]:
        if self.gap is None:
            return "infeasible" if self.certificate else "unknown"
        if self.complete:
            return "complete"
        return "certified" if self.covers_range and self.gap <= self.target_gap else "partial"

    @property
    def evidence(self) -> Literal["certificate", "none"]:
        return "certificate" if self.certificate else "none"

    @property
    def traded(self) -> tuple[str, ...]:
        """The resources that the front is over."""
        return (self.over,)

    def amounts_of(self, point: FrontPoint) -> list[float]:
        """A point's use of each of those."""
        return [point.amount, *(point.evaluation.use[name] for name in self.traded[1:])]

    @cached_property
    def figures(self) -> Floats:
        """A row for each point: those amounts, and its U."""
        rows = [(*self.amounts_of(point), point.unavailability) for point in self.points]
        return np.array(rows, dtype=float).reshape(-1, 1 + len(self.traded))

    def best_within(self, budget: float) -> FrontPoint | None:
        """The last point that uses at most ``budget``, if there is one."""
        place = bisect_right(self.points, budget, key=lambda point: point.amount)
        return self.points[place - 1] if place else None

    def bound_at(self, budget: float) -> float:
        """A proven lower bound on the U of every design that uses at most ``budget``; 1 if there is no such design."""
        if self.gap is None or budget > self.instance.budget(self.over):
            return 0.0
        point = self.best_within(budget / (1 - self.use_gap) * (1 + LAST_BITS) if self.use_gap else budget)
        if point is None and self.start is None:
            return 1.0
        return (point or self.points[0]).unavailability * (1 - self.gap) * (1 - LAST_BITS)

    def to_json(self) -> dict[str, Any]:
        """What ``front --json`` prints."""
        own = ("status", "evidence", "complete", "gap", "use_gap", "start", "over", "seconds", "target_gap", "stopped")
        return {
            **{key: getattr(self, key) for key in (*own, "message")},
            "instance": self.instance.name,
            "budget": self.instance.budget(self.traded[0]),
            "limits": dict(self.instance.limits),
            **caveats_json(self.instance),
            "points": [self._point_json(point) for point in self.points],
        }

    def _point_json(self, point: FrontPoint) -> dict[str, Any]:
        """Shaped like a solve whose budget is what the point uses."""
        return {
            "status": "optimal" if self.gap is not None and self.gap <= self.target_gap else "feasible",
            "evidence": self.evidence,
            "availability": point.availability,
            "unavailability": point.unavailability,
            "unavailability_bound": None if self.gap is None else self.bound_at(*self.amounts_of(point)),
            "gap": self.gap,
            **design_json(self.instance, point.design, point.evaluation),
            "budget": point.amount,
        }
