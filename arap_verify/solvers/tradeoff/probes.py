"""Searches of one instance at many budgets, each of which gives a design, a bound and the proof of that bound."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from flint import fmpq

from arap_verify.designs.feasibility import is_feasible
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.proof import capacities_below, exact
from arap_verify.solvers.branch_and_bound.attempt import Attempt
from arap_verify.solvers.branch_and_bound.incumbent import Goal
from arap_verify.solvers.branch_and_bound.pool import Pool
from arap_verify.solvers.branch_and_bound.writer import Tree, space_and_trees
from arap_verify.solvers.certified import CertifiedSolver
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.flow.budgets import PooledFlowSearch
from arap_verify.solvers.method import SMALLEST
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.by_stages import ByStages

NOTHING_FEASIBLE = fmpq(2)  # as a bound on U
_HEADROOM, _COARSEST = 1.3, 64  # a pool serves budgets from its limit down to this share of it
FEW_BLOCKS = 40  # up to which the exact optimum costs no more than a rough one
_CHECK_SECONDS_A_STEP, _COARSE_GAP = 1.5e-6, 0.01


class Probe(NamedTuple):
    """The best design found below a budget, and a bound on the U of all of them.

    ``proof`` gives the certificate's "working_limit" and "proof". The checker has not seen them yet.
    """

    design: Design | None
    bound: fmpq
    proof: Callable[[], dict[str, Any]]


class Prober(Protocol):
    """Use it inside ``precision()``. It raises ``OutOfTime`` at its deadline."""

    is_strict: bool  # whether designs that use the budget exactly are left out

    def probe(self, budget: float, gap: float, cutoff: float, starts: Sequence[Design], share: float) -> Probe:
        """``gap`` is on U, and 0 decides ties exactly. No bound above ``cutoff`` is needed.

        It may take ``share`` of the time that is left.
        """


class PooledSearch:
    """The general search. Options, modules and pieces of curves are worked out once for all budgets."""

    def __init__(
        self, instance: Instance, over: str, clock: Clock, fine: bool = False, for_front: bool = False
    ) -> None:
        self.instance, self.over, self.clock = instance, over, clock
        self.pool, self.needs_fine_units = Pool(instance, clock, many_budgets=for_front, fine=fine), False
        self.resource = self.pool.model.resources.index(over)
        self.size = self.pool.size
        self._counted: set[int] = set()

    @cached_property
    def stages(self) -> ByStages | None:
        pool = self.pool
        suits = pool.series and pool.is_discrete and not pool.model.fine_copies
        return ByStages(pool, self.resource) if suits and len(pool.roots) else None

    def search(
        self, below: float | None, gap: float, cutoff: float, starts: Sequence[Design], until: float = math.inf
    ) -> tuple[Design | None, fmpq, Tree, float]:
        """The best design that uses less than ``below``, a bound, its tree, and the seconds that checking it may take.

        With None, designs go up to the limit itself. At the time ``until`` the search ends with what it has.
        """
        pool, instance, capacities = self.pool, self.instance, self.pool.model.capacities
        if below is not None:
            instance = instance.with_budget(below, self.over)
            capacities = capacities_below(pool.model, self.resource, exact(below, "a budget"))
        attempt = Attempt(pool, Goal(instance, capacities, gap, cutoff), starts)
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
        return incumbent.design, bound, proof.tree, work * _CHECK_SECONDS_A_STEP

    def space_and_trees(self, trees: Sequence[Tree]) -> tuple[dict[str, Any], list[Tree]]:
        return space_and_trees(self.pool, trees)


AnySearch = PooledSearch | PooledFlowSearch


def pooled_search(
    instance: Instance, over: str, clock: Clock, fine: bool = False, for_front: bool = False
) -> AnySearch:
    if instance.flow:
        return PooledFlowSearch(instance, over, clock, fine)
    return PooledSearch(instance, over, clock, fine, for_front)


class GeneralProber:
    """A pool's units, and the options that it keeps, depend on its limit. So a distant budget gets a new pool."""

    is_strict = True

    def __init__(self, instance: Instance, over: str, deadline: float, aim: float = 0.0) -> None:
        """``aim`` is a U that is good enough. A probe with no cutoff may give a cheaper design that just has it."""
        self.instance, self.over, self.clock, self.aim = instance, over, Clock(deadline), aim
        self._search: AnySearch | None = None

    def probe(self, budget: float, gap: float, cutoff: float, starts: Sequence[Design], share: float) -> Probe:
        self.clock.require_time()
        if self._search is None or not budget <= self._search.instance.budget(self.over) <= budget * _COARSEST:
            limit = max(budget, float(f"{budget * _HEADROOM:.3g}"))
            self._search = pooled_search(self.instance.with_budget(limit, self.over), self.over, self.clock)
        search = self._search
        is_scouting = self.aim and cutoff == math.inf and search.size <= FEW_BLOCKS
        near = search.stages.cheapest_reaching(budget, self.aim) if is_scouting and search.stages else None
        if near and is_feasible(search.instance, near):
            return Probe(near, fmpq(0), dict)
        until = time.monotonic() + self.clock.seconds_left * share
        design, bound, tree, _ = search.search(budget, gap, cutoff, starts, until)
        if search.needs_fine_units:
            self._search = search = pooled_search(search.instance, self.over, self.clock, fine=True)
            design, bound, tree, _ = search.search(budget, gap, cutoff, [*starts, *filter(None, [design])], until)

        def proof() -> dict[str, Any]:
            space, (steps,) = search.space_and_trees([tree])
            return {"working_limit": search.instance.budget(self.over), "proof": {"space": space, "tree": steps}}

        return Probe(design, bound, proof)


class FastProber:
    """Whole solves by format 1's fast path, which keeps its cuts from one budget to the next."""

    is_strict = False

    def __init__(self, instance: Instance, over: str, deadline: float) -> None:
        self.instance, self.over, self.clock, self.solver = instance, over, Clock(deadline), CertifiedSolver()

    def probe(self, budget: float, gap: float, cutoff: float, starts: Sequence[Design], share: float) -> Probe:
        self.clock.require_time()
        seconds = self.clock.seconds_left * share
        solution = self.solver.solve(self.instance.with_budget(budget, self.over), gap, seconds, starts)
        if solution.stopped == "interrupt":
            raise KeyboardInterrupt
        bound = NOTHING_FEASIBLE if solution.infeasible else exact(solution.unavailability_bound or 0, "a bound")
        return Probe(solution.design, bound, lambda: {"working_limit": budget, "proof": _proof_in(solution)})


def _proof_in(solution: Solution) -> dict[str, Any]:
    """A solve's certificate, of either version, without its claim and its instance."""
    document = json.loads(solution.certificate or "{}")
    return {key: document[key] for key in document if key not in ("format", "version", "claim", "design", "instance")}
