"""Our own figures at many designs: the two chances, each resource's total, and which limits are met."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arap_verify.auditing.points import Points, space_of
from arap_verify.auditing.rounding import EPSILON, careful_tolerance, chance_tolerance
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.batches import evaluate_designs
from arap_verify.problem.evaluation import subsystem_terms
from arap_verify.problem.instance import Instance

CHANCES = ("availability", "unavailability")
_STEP = 1e-6


@dataclass(frozen=True)
class Figures:
    """A figure is one of ``CHANCES``, or the name of a resource. Each array has an entry for each point."""

    instance: Instance
    points: Points

    @cached_property
    def _evaluated(self) -> tuple[Floats, Floats]:
        """Each subsystem's chance of being down, and its uses with a first axis for the resources."""
        if self.instance.format == 1:  # the fast path, which is also what the solver and the heuristics use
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
        unavailability = self.instance.structure.unavailability(self.down)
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
        """How far each total is above its limit, as a share of the limit; negative below it."""
        return {name: (self.totals[name] - limit) / (limit or 1) for name, limit in self.instance.limits.items()}

    @cached_property
    def meets(self) -> dict[str, Bools]:
        """Whether each limit is met however the roundings fall. A sum of whole numbers has none."""
        found = {}
        for name, limit in self.instance.limits.items():
            is_exact = (self.shares[name] % 1 == 0).all(axis=-1)
            found[name] = self.totals[name] + np.where(is_exact, 0, self.tolerances[name]) <= limit
        return found

    @cached_property
    def breaks(self) -> dict[str, Bools]:
        """Whether each limit is broken however the roundings fall."""
        limits = self.instance.limits
        return {name: self.totals[name] - self.tolerances[name] > limit for name, limit in limits.items()}

    @cached_property
    def feasible(self) -> Bools:
        return np.asarray(np.all(list(self.meets.values()), axis=0))

    @cached_property
    def infeasible(self) -> Bools:
        """Not the opposite of ``feasible``: a design that meets a limit to within rounding is neither."""
        return np.asarray(np.any(list(self.breaks.values()), axis=0))

    def breaks_only(self, resource: str) -> Bools:
        others = [met for name, met in self.meets.items() if name != resource]
        return np.asarray(np.all([self.breaks[resource], *others], axis=0))
