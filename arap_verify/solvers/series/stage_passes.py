"""Close a core by the checker's dynamic programme. It excels where many partial designs have the same uses."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from arap_verify.errors import InputError
from arap_verify.problem.arrays import Floats
from arap_verify.proof import Effort, Entry, Node, entry_of, items_of, surviving_designs
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.tree import Step
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.series.cores import Core, Cores

# Each further list of prices is a cut that can drop partial designs, and adds to the cost of every one.
_NUDGES, _PRICE_LISTS = (0.03, 0.01, 0.1, 0.003, 0.3), 100
_WORTH_MANY_PRICES = 50_000  # steps; a cheaper pass moves each price only by a tenth
_DESIGNS_TRIED = 20  # the best that survive, until one is strictly feasible


class _Budget(Effort):
    """Raises InputError when its steps are spent, as the checker's allowance does."""

    def __init__(self, steps: float, clock: Clock) -> None:
        super().__init__(steps)
        self.clock = clock

    def spend(self, steps: float) -> None:
        self.clock.spend(steps)
        super().spend(steps)


def stage_pass(cores: Cores, core: Core, trial: float, most_work: float) -> Step | None:
    """Prove the trial bound, or find the optimum below it. None if that takes too much work, or too many states."""
    incumbent, objective = cores.incumbent, cores.objective(trial)
    budget, ties = _Budget(most_work, incumbent.pool.clock), not incumbent.goal.gap
    entries: list[list[Entry]] = [[] for _ in range(cores.size)]
    for block, item in zip(core.blocks.tolist(), core.items, strict=True):
        entries[block].append(entry_of(objective, block, item))
    # Blocks with one item come first. Then come those that change most cheaply: what is left is then dear to
    # change, so that a partial design that misses a limit is soon dropped.
    starts = columns.block_starts(core.blocks)
    second = np.minimum.reduceat(np.where(core.reduced > 0, core.reduced, np.inf), starts)
    second[np.bincount(core.blocks, core.reduced == 0) > 1] = 0
    order = sorted(range(cores.size), key=lambda block: (len(entries[block]) > 1, second[block]))
    lists = [[float(f"{price:.12g}") for price in row] for row in _nearby(cores.prices, most_work > _WORTH_MANY_PRICES)]
    try:
        node = Node(entries, incumbent.goal.capacities, budget)
        node.drop_unaffordable()
        prices = [cores.in_units(objective, row) for row in lists]
        states = [] if node.closed else surviving_designs(node, objective, order, prices, ties)
    except InputError:
        return None
    states.sort(key=lambda state: state[0])
    losses = [float(state[1] / objective.unit) for state in states[:_DESIGNS_TRIED]]
    # The best may not be strictly feasible, where an irrational use was rounded down.
    for state, loss in zip(states, losses, strict=False):
        if loss >= cores.bar or incumbent.offer_points(items_of(state)):
            break
    all_tie = ties and cores.bar <= trial and all(1 + state[0] >= incumbent.least for state in states)
    reached = trial if all_tie else min([trial, *losses[:1]])
    return Step(["stages", order, lists, ties], reached, most_work - budget.left)


def _nearby(prices: Floats, many: bool) -> list[Floats]:
    """The prices, and others around them, whose cuts see when a partial design is going to miss a limit."""
    axes = list(np.eye(len(prices))[prices > 0])
    if not many:
        return [prices, *(prices * (1 + nudge * axis) for axis in axes for nudge in (0.1, -0.1))]
    ways = [*axes, *(first - second for first, second in combinations(axes, 2)), sum(axes)]
    moved = [prices * (1 + sign * nudge * way) for nudge in _NUDGES for way in ways for sign in (1, -1)]
    return [prices, *moved][:_PRICE_LISTS]
