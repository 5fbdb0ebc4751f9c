"""Our own figures at many designs: the two chances, each resource's total, and which limits are met."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from arap_verify.auditing.points import Points, space_of
from arap_verify.auditing.tolerances import EPSILON, careful_tolerance, chance_tolerance
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.batches import evaluate_designs, system_unavailability
from arap_verify.problem.evaluation import subsystem_terms
from arap_verify.problem.instance import Instance

CHANCES = ("availability", "unavailability")
TARGET = "availability"
"""The name of a target among the constraints."""
_STEP = 1e-6  # of λ, relatively, for the slope of a use
_WHOLE_SHORTFALL = 100  # times a target's U: so a share of 5e-6 never hides more than 0.05% of that U


class Target(NamedTuple):
    """The question of the least use of ``over`` that reaches an availability. The limit on ``over`` is set aside."""

    availability: float
    over: str

    @property
    def unavailability(self) -> float:
        return float(1 - Decimal(repr(self.availability)))


@dataclass(frozen=True)
class Figures:
    """A figure is one of ``CHANCES``, or the name of a resource. Each array has an entry for each point.

    A constraint is a limit that is in force, known by its resource, or the ``TARGET``.
    """

    instance: Instance
    points: Points
    target: Target | None = None

    def at(self, points: Points) -> Figures:
        return Figures(self.instance, points, self.target)

    @property
    def constraints(self) -> list[str]:
        if self.target is None:
            return list(self.instance.limits)
        return [*(name for name in self.instance.limits if name != self.target.over), TARGET]

    @cached_property
    def _evaluated(self) -> tuple[Floats, Floats]:
        """Each subsystem's chance of being down, and its uses with a first axis for the resources."""
        if self.instance.has_paper_arrays:  # the fast path, which is also what the solver and the heuristics use
            down, *uses = subsystem_terms(self.instance, self.points.counts, *self.points.rates)
            return down, np.array(uses)
        figures = evaluate_designs(self.instance, *self.points)
        return figures.down, np.moveaxis(figures.subsystem_use, -1, 0)

    @property
    def down(self) -> Floats:
        """The chance that each subsystem is down, along the last axis."""
        return self._evaluated[0]

    @cached_property
    def shares(self) -> dict[str, Floats]:
        """What each subsystem uses of each resource, along the last axis."""
        return dict(zip(self.instance.limits, self._evaluated[1], strict=True))

    @cached_property
    def totals(self) -> dict[str, Floats]:
        return {name: shares.sum(axis=-1) for name, shares in self.shares.items()}

    @cached_property
    def values(self) -> dict[str, Floats]:
        unavailability = system_unavailability(self.instance, self.points.components, self.down)
        return self.totals | {"availability": 1 - unavailability, "unavailability": unavailability}

    @cached_property
    def tolerances(self) -> dict[str, Floats]:
        """How far each figure can be out when it is computed in doubles in the obvious way."""
        found = {}
        for name, shares in self.shares.items():
            found[name] = careful_tolerance(self.points, np.abs(shares).sum(axis=-1)) + self._from_reliabilities(name)
        return found | dict.fromkeys(CHANCES, chance_tolerance(self.instance, self.points))

    def _from_reliabilities(self, resource: str) -> Floats:
        """Code that works in r knows λt, and 1 − r, only to one rounding of r."""
        reads_r = np.array(["r" in model.formulas[resource].names for model in self.instance.models])
        if resource != self.instance.rate_resource and not reads_r.any():
            return np.zeros(self.points.number)
        failure, repair = self.points.rates
        exposure = failure * self.instance.mission_time
        exposure = np.where(reads_r, np.minimum(exposure, failure / (failure + repair)), exposure)
        low, high = space_of(self.instance).rate_ends(self.points.types)[:, 0]
        stepped = self.points._replace(failure_rates=failure * (1 + np.where(failure**2 < low * high, _STEP, -_STEP)))
        slopes = np.abs(Figures(self.instance, stepped).shares[resource] - self.shares[resource]) / _STEP
        # A fixed rate can't be stepped, so allow for a formula as steep as (1 − r)^−10.
        slopes = np.where(low < high, slopes, 10 * np.abs(self.shares[resource]) * reads_r)
        return np.asarray(4 * EPSILON * np.nan_to_num(slopes / exposure).sum(axis=-1))

    @cached_property
    def overshoot(self) -> dict[str, Floats]:
        """How far each constraint is broken, as a share of its limit; negative where it is met."""
        found = {name: (self.totals[name] - limit) / (limit or 1) for name, limit in self.instance.limits.items()}
        if self.target is not None:
            allowed = self.target.unavailability
            found[TARGET] = (self.values["unavailability"] - allowed) / min(1, _WHOLE_SHORTFALL * allowed)
        return {name: found[name] for name in self.constraints}

    @cached_property
    def meets(self) -> dict[str, Bools]:
        """Whether each limit is met however the roundings fall. A sum of whole numbers has none."""
        found = {}
        for name, limit in self.instance.limits.items():
            is_exact = (self.shares[name] % 1 == 0).all(axis=-1)
            found[name] = self.totals[name] + np.where(is_exact, 0, self.tolerances[name]) <= limit
        if self.target is not None:
            found[TARGET] = self.values["unavailability"] + self.tolerances[TARGET] <= self.target.unavailability
        return found

    @cached_property
    def breaks(self) -> dict[str, Bools]:
        """Whether each limit is broken however the roundings fall."""
        limits = self.instance.limits
        found = {name: self.totals[name] - self.tolerances[name] > limit for name, limit in limits.items()}
        if self.target is not None:
            found[TARGET] = self.values["unavailability"] - self.tolerances[TARGET] > self.target.unavailability
        return found

    @cached_property
    def feasible(self) -> Bools:
        return np.asarray(np.all([self.meets[name] for name in self.constraints], axis=0))

    @cached_property
    def infeasible(self) -> Bools:
        """Not the opposite of ``feasible``: a design that meets a limit to within rounding is neither."""
        return np.asarray(np.any([self.breaks[name] for name in self.constraints], axis=0))

    def breaks_only(self, resource: str) -> Bools:
        others = [self.meets[name] for name in self.constraints if name != resource]
        return np.asarray(np.all([self.breaks[resource], *others], axis=0))
