"""The best strictly feasible design so far, and the ways in which the search improves on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from arap_verify.designs.feasibility import is_feasible
from arap_verify.designs.repair import repair
from arap_verify.errors import InputError
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import ROUNDING, evaluate
from arap_verify.problem.instance import Instance
from arap_verify.solvers.decomposition.beam_search import BeamSearch
from arap_verify.solvers.decomposition.count_options import CountOptions
from arap_verify.solvers.decomposition.cuts import LagrangianCut
from arap_verify.solvers.decomposition.domain import Domain
from arap_verify.solvers.decomposition.objective import Objective, OptimisedRates
from arap_verify.solvers.decomposition.subproblems import Subproblems
from arap_verify.solvers.doubles import rates_at
from arap_verify.solvers.method import Best

_CANDIDATES = 12  # of a beam's vectors of counts, whose rates are optimised. Each adds a cut


class Incumbent:
    def __init__(self, instance: Instance, all_options: CountOptions, objective: Objective, gap: float) -> None:
        self.instance, self.all_options, self.objective, self.gap = instance, all_options, objective, gap
        self.budget = instance.limits[all_options.cost_name]
        self.best = Best(None, math.inf)
        self._optimised: dict[object, OptimisedRates | None] = {}

    @property
    def target(self) -> float:
        """A node bounded by this needs no more work. The rest of the gap pays for rounding in the certificate."""
        return self.objective.of(min(self.best.unavailability, 1) * (1 - 0.8 * self.gap))

    def offer(self, design: Design | None) -> None:
        if design is None:
            return
        with suppress(InputError):  # a start that was made for another instance
            unavailability = evaluate(self.instance, design).unavailability
            if unavailability < self.best.unavailability and is_feasible(self.instance, design):
                self.best = Best(design, unavailability)

    def try_counts(self, domain: Domain, counts: Ints, cuts: Sequence[LagrangianCut]) -> OptimisedRates | None:
        """Optimise the rates at these counts, within the domain's boxes. None if the counts don't fit."""
        key = (counts.tobytes(), tuple(domain.narrowed.items()))
        if key not in self._optimised:
            self._optimised[key] = self._optimise_rates(domain.pinned(counts), cuts)
        return self._optimised[key]

    def try_beam(
        self,
        domain: Domain,
        bound: float,
        reduced_costs: Floats,
        cuts: list[LagrangianCut],
        width: int,
        require_time: Callable[[], None],
    ) -> None:
        """Appends the cuts of the counts that it tries to ``cuts``."""
        beam = BeamSearch(domain, reduced_costs, self.target - bound, width, self.budget)
        for tried, (candidate_bound, counts) in enumerate(islice(beam.candidates(cuts), _CANDIDATES)):
            if candidate_bound >= self.target:
                return
            if tried:  # the first is worth a little delay, since the only other design may be the cheapest
                require_time()
            if (optimised := self.try_counts(domain, counts, cuts)) and optimised.cut not in cuts:
                cuts.append(optimised.cut)

    def _optimise_rates(self, domain: Domain, cuts: Sequence[LagrangianCut]) -> OptimisedRates | None:
        budget, least = self.budget, float(domain.least_cost.sum())
        breaks_a_limit = (domain.usage.sum(axis=1) > domain.all_options.limits * (1 + ROUNDING)).any()
        if breaks_a_limit or least > budget * (1 + ROUNDING):
            return None
        accuracy = min(1e-10, self.gap / 100)
        optimised = self.objective.optimise_rates(domain, cuts, max(least, budget * (1 - 2 * ROUNDING)), accuracy)
        self.offer_rates(domain, optimised.x, optimised.y)
        return optimised

    def offer_rates(self, pinned: Domain, x: Floats, y: Floats) -> None:
        """Log rates for a domain whose counts are pinned. Only near a limit does it take exact arithmetic."""
        instance, options = self.instance, self.all_options
        failure, mend = rates_at(x, *options.boxes.T[:2]), rates_at(y, *options.boxes.T[2:])
        box, total = Subproblems(*pinned.subproblems), failure + mend
        down = (failure / total * -np.expm1(-total * options.time)) ** box.n
        unavailability = float(instance.structure.unavailability(down))
        if not unavailability < self.best.unavailability:
            return
        cost = (box.a * failure**box.p + box.b * mend**box.q + pinned.fixed_cost).sum()
        uses, limits = np.append(pinned.usage.sum(axis=1), cost), np.append(options.limits, self.budget)
        if (uses <= limits * (1 - ROUNDING)).all():
            self.best = Best(Design.from_arrays(instance, pinned.low, failure, mend), unavailability)
        else:
            self.offer(repair(instance, pinned.low, failure, mend))
