"""The search for a target asks about one budget at a time. Each answer is a design, a bound, and that bound's proof."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from flint import fmpq

from arap_verify.designs.feasibility import is_feasible
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.proof import exact
from arap_verify.solvers.certified import CertifiedSolver
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.pooled_search import FEW_BLOCKS, NOTHING_FEASIBLE, AnySearch, pooled_search

_HEADROOM = 1.3  # a new pool's limit over the budget asked about, so that it serves a slightly higher guess too
_COARSEST = 64  # it serves budgets down to its limit over this; lower ones would have too few of its units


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
    """Whole solves by branch and cut, which keeps its cuts from one budget to the next."""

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
