"""The searches over items, which take any instance, as a method for the driver."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.solvers.branch_and_bound.attempt import Attempt
from arap_verify.solvers.branch_and_bound.incumbent import Goal
from arap_verify.solvers.branch_and_bound.pool import Pool
from arap_verify.solvers.branch_and_bound.seeding import Seeder
from arap_verify.solvers.branch_and_bound.writer import document_text, solve_claim, space_and_trees
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.doubles import short_below
from arap_verify.solvers.first_use import compile_search
from arap_verify.solvers.method import FINEST_GAP, NO_DESIGN, Best, Draft, Method

_BEFORE_SEEDING = 3.0  # seconds; a search that is paused sooner starts the runs of IPSO when it goes on
_WORTH_SEEDING = 0.5  # seconds for which the search is to go on
_WORTH_TIMING = 1e5  # steps; a smaller check says little of the machine's speed
_USUAL_STEP, _QUICKEST_STEP = 1.5e-6, 2e-7  # seconds: as assumed until a check has been timed, and the least believed


class ItemSearch(Method):
    """With ``pinned``, each subsystem has that option; ``fine`` is as in ``Pool``."""

    def __init__(
        self,
        instance: Instance,
        gap: float,
        clock: Clock,
        starts: Sequence[Design],
        pinned: Sequence[Option] | None = None,
        fine: bool = False,
    ) -> None:
        with clock.stopped():
            compile_search()
        self.clock, self.pool = clock, Pool(instance, clock, pinned, fine=fine)
        # Among finitely many designs the last digits come almost free, and make the design the very best.
        self.gap = min(max(gap**1.5 if self.pool.is_discrete else gap, FINEST_GAP), 0.5)
        with clock.uninterrupted():
            self.attempt = Attempt(self.pool, Goal(instance, self.pool.model.capacities, self.gap), starts)
        self._seeder: Seeder | None = None
        self._seeding_time = math.inf if pinned else clock.now() + _BEFORE_SEEDING
        self._seconds_a_step = _USUAL_STEP

    @property
    def best(self) -> Best:
        return Best(self.attempt.incumbent.design, self.attempt.incumbent.unavailability)

    @property
    def needs_fine_units(self) -> bool:
        return self.attempt.needs_fine_units

    def offer(self, design: Design) -> None:
        with self.clock.uninterrupted():
            self.attempt.incumbent.offer(design)

    def run(self, until: float) -> bool:
        def should_stop() -> bool:
            self._take_seeds(until)
            return self.clock.now() > until or self.needs_fine_units

        try:
            ended = not should_stop() and self.attempt.run(should_stop)
            return ended or self.attempt.is_full or self.needs_fine_units
        finally:
            if self._seeding_time < math.inf:
                self._seeding_time = self.clock.now()

    def draft(self, least_gap: float = 0.0) -> Draft | None:
        pool, (design, unavailability) = self.pool, self.best
        if design is None:
            proof = self.attempt.proof()
            is_infeasible = proof.objective >= pool.beyond_any_design
            return Draft(None, proof.tree, proof.work, proof.values) if is_infeasible else None
        wanted = pool.objective(unavailability * (1 - least_gap)) if least_gap else math.inf
        proof = self.attempt.proof(max(wanted, self.attempt.plain_bound))
        # A little below what was reached, which leaves the checker room for its rounding.
        bound = short_below(pool.unavailability(proof.objective) * (1 - self.gap / 20), self.gap)
        return Draft(bound, proof.tree, proof.work, proof.values)

    def check_seconds(self, draft: Draft, available: float) -> float:
        return 1.1 * (self.pool.setup_seconds + self._seconds_a_step * draft.steps)

    def certificate(self, draft: Draft) -> str:
        space, (tree,) = space_and_trees(self.pool, [draft.proof])
        return document_text(solve_claim(self.best, draft.bound, self.pool.instance) | {"space": space, "tree": tree})

    def checked(self, draft: Draft, seconds: float, objection: str) -> bool:
        if draft.steps > _WORTH_TIMING:
            self._seconds_a_step = max((seconds - self.pool.setup_seconds) / draft.steps, _QUICKEST_STEP)
        return False

    def cause(self, stopped: bool) -> str:
        if self.best.design is None:
            return NO_DESIGN
        if stopped:
            return ""
        if self.attempt.incumbent.near_miss < self.best.unavailability:
            return "a better design is so near a limit that it is not shown to be on either side"
        if self.attempt.is_full:
            return "the search tree outgrew its memory"
        if self.pool.is_discrete or self.gap == FINEST_GAP:
            return "the gap is as small as the search can make it in double precision"
        return "the search can't bound the use of a resource any more closely over the ranges of rates"

    def close(self) -> None:
        if self._seeder:
            self._take_seeds(-math.inf)
            self._seeder.close()

    def _take_seeds(self, until: float) -> None:
        if self._seeding_time <= self.clock.now() < until - _WORTH_SEEDING:
            self._seeding_time = math.inf
            with suppress(OSError):  # no folder for temporary files, or no new process
                self._seeder = Seeder(self.pool.instance)
        for design in self._seeder.new_designs() if self._seeder else ():
            self.offer(design)
