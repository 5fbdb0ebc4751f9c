"""A proven front over two resources: the designs that no other beats in availability and in both uses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from arap_verify.problem.evaluation import Evaluation
from arap_verify.solvers.tradeoff.proven_front import LAST_BITS, Front, FrontPoint


@dataclass(frozen=True)
class SurfacePoint(FrontPoint):
    """One design of a ``Surface``. It has all that a ``FrontPoint`` has, and ``amount`` is of the first resource.

    Attributes:
        use: its use of every resource.
    """

    use: Mapping[str, float] = field(compare=False)

    @cached_property
    def evaluation(self) -> Evaluation:
        return Evaluation.of(self.unavailability, self.use, feasible=True)


@dataclass(frozen=True, kw_only=True)
class Surface(Front):
    """The best availability at every pair of budgets on two resources, up to the instance's limits.

    It has all that a ``Front`` has. There "uses no more" means of both resources, and ``start`` is always None.

    Attributes:
        resources: the two. ``over`` joins their names with a comma.
        points: by rising use of the first resource, and then of the second. None of them beats another.
    """

    resources: tuple[str, str]
    points: tuple[SurfacePoint, ...] = field(default=(), repr=False)

    @property
    def traded(self) -> tuple[str, ...]:
        return self.resources

    def best_within(self, budget: float, second: float | None = None) -> SurfacePoint | None:
        """The most available point that uses at most ``budget`` of the first resource and ``second`` of the other."""
        firsts, seconds, downs = self.figures.T
        within = np.flatnonzero((firsts <= budget) & (seconds <= (np.inf if second is None else second)))
        return self.points[within[downs[within].argmin()]] if len(within) else None

    def bound_at(self, budget: float, second: float | None = None) -> float:
        """A proven lower bound on the U of every design within these two budgets; 1 if there is no such design.

        ``second`` is by default the instance's limit.
        """
        first_limit, second_limit = map(self.instance.budget, self.resources)
        second = second_limit if second is None else second
        if self.gap is None or budget > first_limit or second > second_limit:
            return 0.0
        reach = (1 + LAST_BITS) / (1 - self.use_gap) if self.use_gap else 1
        point = self.best_within(budget * reach, second * reach)
        return 1.0 if point is None else point.unavailability * (1 - self.gap) * (1 - LAST_BITS)

    def to_json(self) -> dict[str, Any]:
        """What ``front --json`` prints."""
        return {"resources": list(self.resources)} | super().to_json()
