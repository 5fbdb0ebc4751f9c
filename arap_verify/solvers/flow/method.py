"""The search of a system with a demand, as a method for the driver."""

from __future__ import annotations

import math
from collections.abc import Sequence

from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.proof import ANY_DESIGN
from arap_verify.solvers.branch_and_bound.incumbent import Goal
from arap_verify.solvers.branch_and_bound.writer import document_text, solve_claim
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.doubles import short_below
from arap_verify.solvers.flow.attempt import FlowAttempt, pool_and_start
from arap_verify.solvers.method import FINEST_GAP, NO_DESIGN, Best, Draft, Method

_USUAL_STEP, _WORTH_TIMING = 1e-6, 1e5  # seconds a step, until the search has taken enough steps to time itself


class FlowSearch(Method):
    """``fine`` is as in the checker's ``Model``."""

    def __init__(
        self, instance: Instance, gap: float, clock: Clock, starts: Sequence[Design], fine: bool = False
    ) -> None:
        self.clock = clock
        self.pool, found = pool_and_start(instance, clock, fine)
        # Among finitely many designs the last digits come almost free, and make the design the very best.
        self.gap = min(max(gap**1.5, FINEST_GAP), 0.5)
        self.attempt = FlowAttempt(self.pool, Goal(instance, self.pool.model.capacities, self.gap), [*starts, *found])
        self._seconds, self._steps = _USUAL_STEP * _WORTH_TIMING, _WORTH_TIMING

    @property
    def best(self) -> Best:
        return Best(self.attempt.design, self.attempt.unavailability)

    @property
    def needs_fine_units(self) -> bool:
        return self.attempt.needs_fine_units

    def offer(self, design: Design) -> None:
        with self.clock.uninterrupted():
            self.attempt.offer(design)

    def run(self, until: float) -> bool:
        started, spent = self.clock.now(), self.clock.spent
        try:
            return self.attempt.run(lambda: self.clock.now() > until)
        finally:
            self._seconds += self.clock.now() - started
            self._steps += self.clock.spent - spent

    def draft(self, least_gap: float = 0.0) -> Draft | None:
        design, unavailability = self.best
        if design is None:
            proof = self.attempt.proof()
            return Draft(None, proof.step, proof.work, len(proof.step)) if proof.bound == ANY_DESIGN else None
        proof = self.attempt.proof(unavailability * (1 - least_gap) if least_gap else math.inf)
        bound = short_below(float(proof.bound) * (1 - self.gap / 20), self.gap)
        return Draft(bound, proof.step, proof.work, len(proof.step))

    def check_seconds(self, draft: Draft, available: float) -> float:
        return 1.1 * (self.pool.setup_seconds + draft.steps * self._seconds / self._steps)

    def certificate(self, draft: Draft) -> str:
        proof = {"space": self.pool.space(), "tree": [draft.proof]}
        return document_text(solve_claim(self.best, draft.bound, self.pool.instance) | proof)

    def cause(self, stopped: bool) -> str:
        if self.best.design is None:
            return NO_DESIGN
        if self.attempt.is_full:
            return "the search tree outgrew the work allowed for a certificate"
        if stopped:
            return ""
        if self.attempt.near_miss < self.attempt.bar:
            return "a better design is so near a limit that it is not shown to be on either side"
        return "the gap is as small as the search can make it in double precision"
