"""Branch and cut, as a method for the driver."""

from __future__ import annotations

import math
from collections.abc import Sequence

from arap_verify.designs.feasibility import exact_model
from arap_verify.designs.rough import rough_design
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.solvers.clock import Clock, OutOfTime
from arap_verify.solvers.decomposition.branch_and_cut import BranchAndCut
from arap_verify.solvers.decomposition.branching import is_empty
from arap_verify.solvers.decomposition.certificate import INFEASIBLE, certificate_text, draft_of
from arap_verify.solvers.decomposition.check_time import check_seconds
from arap_verify.solvers.decomposition.count_options import CountOptions
from arap_verify.solvers.decomposition.cuts import LagrangianCut
from arap_verify.solvers.decomposition.domain import Domain
from arap_verify.solvers.decomposition.incumbent import Incumbent
from arap_verify.solvers.decomposition.objective import Objective
from arap_verify.solvers.decomposition.series_objective import SeriesObjective
from arap_verify.solvers.decomposition.subproblems import Subproblems
from arap_verify.solvers.doubles import short_below
from arap_verify.solvers.method import Best, Draft, Method

_FINEST_GAP = 2e-11  # doubles can't steer a search to less
_EFFORTS = 3  # searches, each with more starts for every floor, before the checker's objection stands
_ROUGH_SHARE, _ROUGH_SECONDS = 0.25, 0.1  # a greedy design may take this share of a turn's time, and these seconds more


class KeptCuts:
    """What one solve leaves for the next, at another budget: its cuts and its design. It may raise ``OtherShape``."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.instance, self.all_options, self.clock = instance, CountOptions(instance, clock), clock
        self.last: BranchAndCut | None = None
        self.begin(effort=0)

    def begin(self, effort: int) -> None:
        self.effort, self.last = effort, None
        self.objective: Objective = SeriesObjective(self.instance.size, effort, self.clock)
        if not self.instance.structure.is_series:
            from arap_verify.solvers.decomposition.paths_objective import PathsObjective  # SciPy is slow to import

            listed = tuple(range(self.instance.size)) if self.instance.paths else exact_model(self.instance).order
            self.objective = PathsObjective(self.instance.structure, listed, effort, self.clock)

    def serves(self, instance: Instance) -> bool:
        """Whether the instance has the same limits, but for the budget."""
        cost = self.all_options.cost_name
        return self.instance.with_budget(instance.budget(cost), cost).limits == instance.limits

    def new_search(self, instance: Instance, gap: float, starts: Sequence[Design]) -> BranchAndCut:
        incumbent = Incumbent(instance, self.all_options, self.objective, gap)
        fewest = Domain(self.all_options, self.all_options.count_low, self.all_options.count_low)
        box = Subproblems(*fewest.subproblems)
        incumbent.offer_rates(fewest, box.x_high, box.y_low)  # the cheapest design
        cuts: list[LagrangianCut] = self.last.cuts if self.last else []
        for design in (self.last.incumbent.best.design if self.last else None, *starts):
            incumbent.offer(design)
        self.last = BranchAndCut(self.all_options, incumbent, cuts, self.clock)
        return self.last


class CountSearch(Method):
    def __init__(self, instance: Instance, gap: float, kept: KeptCuts, starts: Sequence[Design]) -> None:
        self.instance, self.gap, self.kept = instance, min(max(gap, _FINEST_GAP), 0.5), kept
        self.search = kept.new_search(instance, self.gap, starts)
        self._has_rough_design = False

    @property
    def best(self) -> Best:
        return self.search.incumbent.best

    def offer(self, design: Design) -> None:
        self.search.incumbent.offer(design)

    def run(self, until: float) -> bool:
        if self.best.design is None:  # even the cheapest is not feasible
            return True
        clock = self.search.clock
        seconds = until - clock.now()
        try:
            with clock.limited(until):
                self.search.run()
        except OutOfTime:
            # The first good design comes from the root. Until then a greedy one is better than the cheapest.
            if self.search.at_root and not self._has_rough_design:
                self._has_rough_design = True
                end = clock.now() + _ROUGH_SHARE * max(seconds, 0) + _ROUGH_SECONDS
                self.offer(rough_design(self.instance, lambda: clock.now() > end))
            return False
        return True

    def draft(self, least_gap: float = 0.0) -> Draft | None:
        search, (design, unavailability) = self.search, self.best
        if design is None:
            return INFEASIBLE if is_empty(self.instance, search.domain) else None
        reached = search.root.bound()
        if least_gap:
            reached = min(reached, search.objective.of(unavailability * (1 - least_gap)))
        bound = min(search.objective.unavailability(reached), unavailability)
        if bound:
            # The checker needs a little room to prove the floors in. A wide gap can spare more, which is quicker.
            bound = short_below(bound * (1 - max(self.gap / 10, (1 - bound / unavailability) / 100)), self.gap)
        if not bound:
            return draft_of(search.root, search.domain, search.budget, -math.inf, -math.inf, 0.0)
        return draft_of(search.root, search.domain, search.budget, reached, search.objective.of(bound), bound)

    def check_seconds(self, draft: Draft, available: float) -> float:
        return check_seconds(self.instance, draft, available)

    def certificate(self, draft: Draft) -> str:
        return certificate_text(self.instance, self.best.design, draft)

    def checked(self, draft: Draft, seconds: float, objection: str) -> bool:
        """An objection means that a subsystem's problem had a lower minimum than was found. All are sought again."""
        if not objection or self.kept.effort + 1 == _EFFORTS or self.best.design is None:
            return False
        self.kept.begin(self.kept.effort + 1)
        self.search = self.kept.new_search(self.instance, self.gap, [self.best.design])
        return True

    def cause(self, stopped: bool) -> str:
        if self.best.design is None:
            return "the cheapest design meets a limit so nearly that 128 bits can't tell on which side it is"
        if stopped:
            return ""
        if self.search.is_full:
            return "the search tree outgrew the size allowed for a certificate"
        if self.gap == _FINEST_GAP:
            return f"a search in double precision can't reach a gap below {_FINEST_GAP:g}"
        return "the gap that is left is rounding: the search, in double precision, can split its nodes no further"
