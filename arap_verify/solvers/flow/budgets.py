"""Searches of a system with a demand at many budgets, for a target or a front."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import Any

from flint import fmpq

from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.proof import capacities_below, exact
from arap_verify.solvers.branch_and_bound.incumbent import Goal
from arap_verify.solvers.branch_and_bound.writer import Tree
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.flow.attempt import FlowAttempt, pool_and_start

_CHECK_SECONDS_A_STEP = 1e-6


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
    ) -> tuple[Design | None, fmpq, Tree, float]:
        model, instance = self.pool.model, self.instance
        capacities = model.capacities
        if below is not None:
            instance = instance.with_budget(below, self.over)
            capacities = capacities_below(model, model.resources.index(self.over), exact(below, "a budget"))
        self.clock.require_time()
        attempt = FlowAttempt(self.pool, Goal(instance, capacities, gap, cutoff), starts)
        attempt.run(lambda: time.monotonic() > until)
        self.needs_fine_units |= attempt.needs_fine_units
        bound, step, work = attempt.proof()
        if step == self._last_step:  # the checker keeps the tables too
            work -= self.pool.table_steps
        self._last_step = step
        return attempt.design, bound, [step], max(work, 0) * _CHECK_SECONDS_A_STEP

    def space_and_trees(self, trees: Sequence[Tree]) -> tuple[dict[str, Any], list[Tree]]:
        return self.pool.space(), list(trees)
