"""Searches of one instance at many budgets, which share all that does not depend on the budget."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq

from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.proof import Model, capacities_below, exact
from arap_verify.solvers.branch_and_bound.attempt import Attempt
from arap_verify.solvers.branch_and_bound.incumbent import Goal
from arap_verify.solvers.branch_and_bound.pool import Pool
from arap_verify.solvers.branch_and_bound.writer import Tree, space_and_trees
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.flow.attempt import FlowAttempt, pool_and_start
from arap_verify.solvers.method import SMALLEST
from arap_verify.solvers.tradeoff.by_stages import ByStages

NOTHING_FEASIBLE = fmpq(2)  # as a bound on U
FEW_BLOCKS = 40  # up to which the exact optimum costs no more than a rough one
_CHECK_SECONDS_A_STEP, _CHECK_SECONDS_A_FLOW_STEP = 1.5e-6, 1e-6  # as the methods of a solve assume at first
_COARSE_GAP = 0.01  # to which a design that is well within the cutoff is still polished


class Outcome(NamedTuple):
    """The best design found below a budget, a bound on the U of all of them, and its tree."""

    design: Design | None
    bound: fmpq
    tree: Tree
    check_seconds: float


class PooledSearch:
    """The general search. Options, modules and pieces of curves are worked out once for all budgets."""

    def __init__(
        self, instance: Instance, over: str, clock: Clock, fine: bool = False, for_front: bool = False
    ) -> None:
        self.instance, self.over, self.clock = instance, over, clock
        self.pool, self.needs_fine_units = Pool(instance, clock, many_budgets=for_front, fine=fine), False
        self.resource = self.pool.model.resources.index(over)
        self.size = self.pool.size
        self._counted: set[int] = set()  # the refinements that an earlier tree's check will have proved

    @cached_property
    def stages(self) -> ByStages | None:
        pool = self.pool
        suits = pool.series and pool.is_discrete and not pool.model.fine_copies
        return ByStages(pool, self.resource) if suits and len(pool.roots) else None

    def search(
        self, below: float | None, gap: float, cutoff: float, starts: Sequence[Design], until: float = math.inf
    ) -> Outcome:
        """Among designs that use less than ``below``; with None, up to the limit itself. It ends at ``until``."""
        pool = self.pool
        attempt = Attempt(pool, _goal(self.instance, pool.model, self.over, below, gap, cutoff), starts)
        incumbent, earlier = attempt.incumbent, pool.refinement_work

        def should_stop() -> bool:
            # A design well within the cutoff has answered the question, and need not be polished much further.
            if cutoff < math.inf and not pool.is_discrete and incumbent.unavailability < cutoff * (1 - 3 * _COARSE_GAP):
                incumbent.goal = replace(incumbent.goal, gap=max(gap, _COARSE_GAP))
            return time.monotonic() + (attempt.work - earlier) * _CHECK_SECONDS_A_STEP > until

        attempt.run(should_stop)
        self.needs_fine_units |= incumbent.needs_fine_units
        gap, proof = incumbent.goal.gap, attempt.proof()
        if incumbent.design is None and proof.objective >= pool.beyond_any_design:
            bound = NOTHING_FEASIBLE
        elif not gap and proof.objective >= incumbent.bar and incumbent.unavailability <= cutoff:
            bound = incumbent.least
        else:  # a little below what was reached, which leaves the checker room for its rounding
            reached = pool.unavailability(proof.objective) * (1 - max(gap / 20, 2e-12))
            bound = exact(reached if reached > SMALLEST else 0, "a bound")
        # The checker proves each piece of a curve once, however many trees use it.
        used = {number for step in proof.tree if step[0] == "refine" for number in step[1]}
        work = proof.work - sum(pool.refinement_steps[number] for number in used & self._counted)
        self._counted |= used
        return Outcome(incumbent.design, bound, proof.tree, work * _CHECK_SECONDS_A_STEP)

    def space_and_trees(self, trees: Sequence[Tree]) -> tuple[dict[str, Any], list[Tree]]:
        return space_and_trees(self.pool, trees)


class PooledFlowSearch:
    """As ``PooledSearch``. The stages and the tables are worked out once for all budgets."""

    stages = None

    def __init__(self, instance: Instance, over: str, clock: Clock, fine: bool = False) -> None:
        self.instance, self.over, self.clock = instance, over, clock
        self.pool, self.needs_fine_units = pool_and_start(instance, clock, fine)[0], False
        self.size = len(self.pool.chain.stages)
        self._last_step: list[Any] = []

    def search(
        self, below: float | None, gap: float, cutoff: float, starts: Sequence[Design], until: float = math.inf
    ) -> Outcome:
        self.clock.require_time()
        attempt = FlowAttempt(self.pool, _goal(self.instance, self.pool.model, self.over, below, gap, cutoff), starts)
        attempt.run(lambda: time.monotonic() > until)
        self.needs_fine_units |= attempt.needs_fine_units
        bound, step, work = attempt.proof()
        if step == self._last_step:  # the checker keeps the tables too
            work -= self.pool.table_steps
        self._last_step = step
        return Outcome(attempt.design, bound, [step], max(work, 0) * _CHECK_SECONDS_A_FLOW_STEP)

    def space_and_trees(self, trees: Sequence[Tree]) -> tuple[dict[str, Any], list[Tree]]:
        return self.pool.space(), list(trees)


AnySearch = PooledSearch | PooledFlowSearch


def pooled_search(
    instance: Instance, over: str, clock: Clock, fine: bool = False, for_front: bool = False
) -> AnySearch:
    if instance.flow:
        return PooledFlowSearch(instance, over, clock, fine)
    return PooledSearch(instance, over, clock, fine, for_front)


def _goal(instance: Instance, model: Model, over: str, below: float | None, gap: float, cutoff: float) -> Goal:
    if below is None:
        return Goal(instance, model.capacities, gap, cutoff)
    capacities = capacities_below(model, model.resources.index(over), exact(below, "a budget"))
    return Goal(instance.with_budget(below, over), capacities, gap, cutoff)
