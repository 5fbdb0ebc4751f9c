"""Points of the front of a series system with no free rate. One run of the dynamic programme gives many in a row."""

from __future__ import annotations

import math
import time
from bisect import bisect_right

import numpy as np
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.problem.design import Design
from arap_verify.proof import (
    Entry,
    Node,
    State,
    StepsLoss,
    Units,
    capacities_below,
    entry_of,
    exact,
    items_of,
    surviving_designs,
    unit_prices,
)
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.pool import Pool, design_of
from arap_verify.solvers.doubles import unavailability_at
from arap_verify.solvers.series.pricing import Columns, PriceLP
from arap_verify.solvers.tradeoff.next_point import NextPoint, StepProof

# Work is in the checker's steps. A run below the first figure, for each ten blocks, is worth widening. One above the
# second, for each point that it gave, is narrowed.
_CHEAP_RUN, _DEAR_POINT = 1_500, 3_000
_DEAREST_RUN = 12_000_000  # past which the point is left to the branch and bound
_DEAREST_UNDER_MORE_LIMITS = 300_000  # than two; a branch and bound for each point is then the quicker
_NUDGE = 0.15  # further cuts, with one price moved by this share, see that a limit is being missed


class ByStages:
    """A run keeps every design whose reduced cost is within an allowance, which adapts to the work that it takes."""

    def __init__(self, pool: Pool, resource: int) -> None:
        self.pool, self.resource, table = pool, resource, pool.table[pool.roots]
        self.blocks, self.losses = columns.blocks_of(table), table[:, columns.FIRST_OTHER]
        self.sizes = np.maximum(np.array(pool.model.capacities, dtype=float), 1)
        self.shares = table[:, columns.USE :] / self.sizes
        self.starts = columns.block_starts(self.blocks)
        self.cheapest = sum(min((item.use[self.resource] for item in own), default=0) for own in pool.space.items)
        self.lp = PriceLP(pool.size, len(self.sizes))
        self.lp.add(self.blocks, self.losses, self.shares)
        self.expected = max(float(np.median(self.losses)), 1e-200)  # the least loss, roughly
        self.allowance = 0.1 / pool.size  # as a share of that
        self.span = 0.0  # the share of the limit that the last run served
        self.run: _Run | None = None

    def below(self, edge: float | None, gap: float) -> NextPoint | None:
        capacities = self.pool.model.capacities
        if edge is not None:
            capacities = capacities_below(self.pool.model, self.resource, exact(edge, "an edge"))
        if len(self.starts) < self.pool.size or capacities[self.resource] < self.cheapest:
            return None
        for tries in range(60):
            if self.run and (found := self.run.answer(capacities, gap)):
                return found
            if self.run and not tries:
                self.span = (self.run.capacities[self.resource] - capacities[self.resource]) / self.sizes[self.resource]
            work = self.run.work if self.run else 0
            if work > (_DEAREST_RUN if len(capacities) <= 2 else _DEAREST_UNDER_MORE_LIMITS):
                return None
            if tries:  # the last run was too narrow to answer even for its own capacities
                self.allowance, self.span = self.allowance * (2 if work < 20 * _CHEAP_RUN else 1.3), 0.0
            elif self.run and work < _CHEAP_RUN * self.pool.size / 10:
                self.allowance *= 1.5
            elif self.run and work > _DEAR_POINT * self.run.answered:
                self.allowance *= 0.8
            self.run = self._run(capacities, ties=not gap)
            if self.run is None:
                return None
        return None

    def cheapest_reaching(self, edge: float, unavailability: float) -> Design | None:
        """The best design below ``edge`` or, if that reaches the given U, the cheapest one seen that does. No proof."""
        capacity = capacities_below(self.pool.model, self.resource, exact(edge, "an edge"))[self.resource]
        if self.run and not 0 <= self.run.capacities[self.resource] - capacity < 0.2 * capacity:
            self.run, self.span = None, 0.0
        if (found := self.below(edge, 1e-12)) is None or self.run is None:
            return None
        within = self.run.front[: bisect_right(self.run.uses, capacity)]
        reaching = [state for state in within if self.run.unavailability(state) <= unavailability]
        return self.run.design(reaching[0]) if reaching else found.design

    def _run(self, capacities: Units, ties: bool) -> _Run | None:
        room = np.array(capacities) / self.sizes
        # Prices from the middle of the budgets that the run may serve let it serve the most.
        middle = room - self.span * 0.4 * (np.arange(len(room)) == self.resource)
        prices = self.lp.prices(middle, self.expected)
        if prices is None and (prices := self.lp.prices(room, self.expected)) is None:
            return None
        least, reduced = Columns(self.blocks, self.losses, self.shares).least_scores(prices)
        bound = float(least.sum() - prices @ room)
        self.expected = max(float(least.sum() - prices @ middle), float(self.losses[self.starts].sum()), 1e-200)
        reach = bound + self.allowance * self.expected
        if self.allowance > 100 or reach > 30:
            return None
        second = np.minimum.reduceat(np.where(reduced > 0, reduced, np.inf), self.starts)
        rows = np.flatnonzero(reduced < (reach - bound) * (1 + 1e-9) + 1e-13 * least.sum())
        widths = np.bincount(self.blocks[rows], minlength=self.pool.size)
        order = sorted(range(self.pool.size), key=lambda block: (widths[block] > 1, -second[block]))
        try:
            return _Run(self, capacities, rows.tolist(), order, prices, reach, ties)
        except InputError:  # too many states
            return None


class _Run:
    """Every design that no other beats, among those whose loss is below ``reach`` plus the price of what it saves."""

    def __init__(
        self,
        owner: ByStages,
        capacities: Units,
        rows: list[int],
        order: list[int],
        prices: np.ndarray,
        reach: float,
        ties: bool,
    ) -> None:
        self.pool, self.resource, self.capacities, self.ties = owner.pool, owner.resource, capacities, ties
        pool, spent, started = self.pool, self.pool.clock.spent, time.monotonic()
        self.objective = objective = StepsLoss(pool.space, exact(min(owner.expected, 0.5), "a loss"))
        main = [float(f"{price:.9g}") for price in prices * np.maximum(capacities, 1) / owner.sizes]
        lists = [main]
        for k, price in enumerate(main):
            if price and k != self.resource:
                lists += [[*main[:k], float(f"{price * (1 + sign * _NUDGE):.9g}"), *main[k + 1 :]] for sign in (1, -1)]
        self.prices = [unit_prices(objective, [exact(price, "a price") for price in row], capacities) for row in lists]
        self.reach = int(math.ldexp(reach, objective.bits))
        objective.aim_at([(capacities, self.reach)])
        objective.needed = self.reach + self.prices[0][self.resource] * capacities[self.resource]
        entries: list[list[Entry]] = [[] for _ in range(pool.size)]
        for row in rows:
            block = int(owner.blocks[row])
            entries[block].append(entry_of(objective, block, pool.items[pool.roots[row]]))
        node = Node(entries, capacities, pool.clock)
        node.drop_unaffordable()
        states = [] if node.closed else surviving_designs(node, objective, order, self.prices, ties)
        # The front among them, by rising use.
        ranked = [(sum(item.use[self.resource] for item in items_of(state)), state) for state in states]
        self.uses: list[int] = []
        self.front: list[State] = []
        for use, state in sorted(ranked, key=lambda pair: (pair[0], pair[1][0])):
            if not self.front or state[0] < self.front[-1][0]:
                self.uses.append(use)
                self.front.append(state)
        self.work, self.answered = pool.clock.spent - spent, 0
        self.proof = StepProof("stages", [order, lists, ties], time.monotonic() - started)

    def answer(self, capacities: Units, gap: float) -> NextPoint | None:
        """None unless the run is sure to have kept the best design within ``capacities``."""
        k = bisect_right(self.uses, capacities[self.resource]) - 1
        if k < 0 or (not gap and not self.ties):
            return None
        best = self.front[k]
        for prices in self.prices:
            saved = prices[self.resource] * (self.capacities[self.resource] - capacities[self.resource])
            if best[1] * (1 + 1e-11) >= self.reach + saved:
                return None
        self.answered += 1
        bound = 1 + best[0] if self.ties else exact(self.unavailability(best) * (1 - 1e-12), "a bound")
        while gap and k and self.unavailability(self.front[k - 1]) * (1 - gap * 0.999) < float(bound):
            k -= 1
        return NextPoint(self.design(self.front[k]), bound, self.proof)

    def design(self, state: State) -> Design:
        return design_of(self.pool.instance, [item.origin for item in items_of(state)])

    def unavailability(self, state: State) -> float:
        return unavailability_at(float(fmpq(state[1]) / self.objective.unit))
