"""The cores of nested modules, whose combinations are listed afresh each time that the trial bound rises."""

from __future__ import annotations

import math

import numpy as np

from arap_verify.errors import InputError
from arap_verify.problem.arrays import Floats
from arap_verify.proof import point, priced_choices
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.branch_and_bound.tree import Step
from arap_verify.solvers.series.best_modules import best_combinations, losses_of
from arap_verify.solvers.series.cores import HIGHEST_LOSS, Core, Cores, fraction
from arap_verify.solvers.series.nesting_plan import NestingPlan
from arap_verify.solvers.series.pricing import Columns

_COMBINATIONS = 8  # of each module, that join the LP in a round; more save few rounds
_DEAR_LISTING = 300_000  # steps in all; past this the optimum may be long in coming, and a good design is looked for
_STARTS = 3  # the best combinations, from which that is done
_FARTHEST = 30  # times the LP's bound; prices then rule out little, as where the limits leave few designs or none


class OutOfReach(Exception):
    """The core can't be listed, or is not worth listing."""


class NestedCores(Cores):
    """Its blocks are the tops of the plan. ``bound`` is only an estimate, which may be a little high."""

    def __init__(self, incumbent: Incumbent, plan: NestingPlan) -> None:
        self._plan, self._listed_for, self._is_polished = plan, -math.inf, False
        self._listing_work = 0.0
        super().__init__(incumbent)

    def within(self, trial: float) -> Core:
        if trial > min(HIGHEST_LOSS, _FARTHEST * self.bound):
            raise OutOfReach
        if trial > self._listed_for:
            if not self._is_polished and self._listing_work > _DEAR_LISTING:
                self._polish()
            self._list(trial)
        if len(set(self._listed.blocks.tolist())) < self.size:
            return self._listed._replace(items=[], steps=[self._listed.steps[0]._replace(bound=trial)])
        return super().within(trial)

    def first_allowance(self) -> float:
        """A small share of what one subsystem costs, since that decides how many combinations are in the core."""
        return float(max(self.prices.sum() / (100 * self.pool.size), 1e-10 * self.bound, 1e-300))

    def _prepare(self) -> None:
        super()._prepare()
        pool, nesting = self.pool, self._plan.nesting
        self.size, self.matters, self._downs = len(nesting.tops), nesting.matters, pool.table[self._rows, columns.DOWN]
        self._node = pool.root(self.incumbent.goal.capacities)

    def _best_at(self, prices: Floats) -> Columns:
        """It leaves the combinations in ``_best``."""
        self.pool.clock.require_time()
        blocks, _, shares = self._columns
        self._best = best_combinations(self._plan.nesting, blocks, self._downs, shares @ prices, _COMBINATIONS)
        return Columns(
            np.repeat(np.arange(self.size), [len(own.downs) for own in self._best]),
            np.concatenate([losses_of(own.downs) * (top in self.matters) for top, own in enumerate(self._best)]),
            np.vstack([shares[own.rows].sum(axis=1) for own in self._best]),
        )

    def _list(self, trial: float) -> None:
        objective, clock, spent = self.objective(trial), self.pool.clock, self.pool.clock.spent
        prices, touches = self.prices.tolist(), [float(f"{min(own.downs[0], trial, 0.999):.15g}") for own in self._best]
        in_units, exact_touches = self.in_units(objective, prices), list(map(fraction, touches))
        try:
            choices = priced_choices(self._plan.nesting, self._node, objective, in_units, exact_touches)
        except InputError:  # too many combinations
            raise OutOfReach from None
        clock.spend(15 * sum(map(len, choices)))
        items = [point(*choice) for own in choices for choice in own]
        blocks = np.repeat(np.arange(self.size), list(map(len, choices)))
        losses = np.array([item.ends[0].loss for item in items]) * np.isin(blocks, list(self.matters))
        uses = np.array([item.use for item in items], dtype=float)
        nest = Step(["nest", self._plan.merges, prices, touches], -math.inf, self._plan.work + clock.spent - spent)
        self._listing_work += clock.spent - spent
        self._listed, self._listed_for = Core(items, blocks, losses, uses, np.empty(0), [nest]), trial

    def _polish(self) -> None:
        from arap_verify.solvers.series.linearised import improve_from  # Numba is slow to import

        for rank in range(_STARTS):
            start = np.sort(np.concatenate([own.rows[rank % len(own.rows)] for own in self._best]))
            improve_from(start, self._rows, self.prices, self.incumbent)
        self._is_polished = True
