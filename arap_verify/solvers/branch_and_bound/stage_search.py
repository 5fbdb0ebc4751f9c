"""Series systems with no free rate: prices from one LP, then the checker's dynamic programme at rising bounds."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import highspy
import numpy as np
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.proof.search.items import Item
from arap_verify.proof.search.node import Entry, Node
from arap_verify.proof.search.objectives import SeriesLoss, entry_of, unit_prices
from arap_verify.proof.search.stages import State, surviving_designs
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.beam import beam_choice
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.branch_and_bound.tree import Branch
from arap_verify.solvers.method import SMALLEST

_CHEAP_PASS, _DEAREST_PASS = 20_000, 12_000_000  # in the checker's steps
_BEFORE_BEAM, _BEAM_WIDTHS = 50_000, (1_000, 8_000)
NUDGES, _PRICE_LISTS = (0.03, 0.01, 0.1, 0.003, 0.3), 100


class StageSearch:
    """Each pass either proves its bound or finds the optimum. ``root`` holds the proof of the last one."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.pool, self.root, self.work = incumbent, incumbent.pool, Branch(), 0.0
        table = self.pool.table[self.pool.roots]
        self.rows = self.pool.roots[(table[:, columns.USE :] <= incumbent.capacities).all(axis=1)]
        table = self.pool.table[self.rows]
        self.blocks, self.losses = table[:, columns.BLOCK].astype(np.int64), table[:, columns.FIRST_OTHER]
        self.shares = table[:, columns.USE :] / np.maximum(incumbent.capacities, 1)
        self.room, self.starts = np.minimum(incumbent.capacities, 1), np.flatnonzero(np.diff(self.blocks, prepend=-1))
        self.beams = 0
        self.prices = self._prices() if len(self.starts) == self.pool.size else None
        self.gave_up, self.allowed, self._unit = self.prices is None, 0.0, fmpq(1)

    def run(self, should_stop: Callable[[], bool]) -> bool:
        """Whether it closed. If not, it was stopped or it ``gave_up``."""
        if self.prices is None:
            return False
        scores = self.losses + self.shares @ self.prices
        least = np.minimum.reduceat(scores, self.starts)
        bound = float(least.sum() - self.prices @ self.room - 1e-14 * (least.sum() + self.prices.sum()))
        reduced = scores - least[self.blocks]
        cut: list[object] = ["cut", self.prices.tolist(), []]
        if not self.root.steps:
            self.root.add(cut, bound, 2.0 * len(self.rows))
            self.allowed = max(bound, 1e-300) / (100 * self.pool.size) / (1 + self.pool.size / 20)
        while self.root.bound < self.incumbent.bar and self.incumbent.unavailability >= SMALLEST:
            if should_stop() or self.gave_up:
                return False
            if self.work > _BEFORE_BEAM * 20**self.beams and self.beams < len(_BEAM_WIDTHS):
                self._beam(reduced, _BEAM_WIDTHS[self.beams])
                self.beams += 1
                continue
            trial, spent = min(self.incumbent.bar, bound + self.allowed), self.pool.clock.spent
            try:
                stages, states = self._pass(reduced < (trial - bound) * (1 + 1e-9), reduced, trial)
            except InputError:  # too many states
                self.gave_up = True
                return False
            self.work = self.pool.clock.spent - spent
            self._take(states)
            # No design has a lower loss than the best of the states.
            reached = min([trial, *(self._loss(state) for state in states[:1])])
            if not self.incumbent.goal.gap and self.incumbent.bar <= trial and self._all_tie(states):
                reached = trial
            self.root = Branch()
            self.root.add(cut, bound, 2.0 * len(self.rows))
            self.root.add(stages, reached, self.work)
            self.allowed *= 3 if self.work < _CHEAP_PASS else 1.5 if self.work < 20 * _CHEAP_PASS else 1.25
            self.gave_up = self.work > _DEAREST_PASS or trial > 30 or reached < min(trial, self.incumbent.bar)
        return True

    def _pass(self, wanted: Bools, reduced: Floats, trial: float) -> tuple[list[object], list[State]]:
        pool, goal, prices = self.pool, self.incumbent.goal, self.prices
        assert prices is not None
        objective = SeriesLoss(pool.space, fmpq(*min(pool.unavailability(trial), 1 - 1e-16).as_integer_ratio()))
        self._unit = objective.unit
        entries: list[list[Entry]] = [[] for _ in range(pool.size)]
        for block, row in zip(self.blocks[wanted].tolist(), self.rows[wanted].tolist(), strict=True):
            entries[block].append(entry_of(objective, block, pool.items[row]))
        node = Node(entries, goal.capacities, pool.clock)
        node.drop_unaffordable()
        # Blocks with one item come first. Then come those that change most cheaply: what is left is then dear to
        # change, so that a partial design that misses a limit is soon dropped.
        second = np.minimum.reduceat(np.where(reduced > 0, reduced, np.inf), self.starts)
        second[np.bincount(self.blocks, reduced == 0) > 1] = 0
        order = sorted(range(pool.size), key=lambda block: (len(entries[block]) > 1, second[block]))
        lists = [[float(f"{price:.12g}") for price in row] for row in _nearby(prices, self.work > _CHEAP_PASS)]
        entry = ["stages", order, lists, not goal.gap]
        if node.closed:
            return entry, []
        in_units = [
            unit_prices(objective, [fmpq(*price.as_integer_ratio()) for price in row], goal.capacities) for row in lists
        ]
        return entry, sorted(
            surviving_designs(node, objective, order, in_units, not goal.gap), key=lambda state: state[0]
        )

    def _beam(self, reduced: Floats, width: int) -> None:
        """Look for a design among the items that are up to several times as dear as the last pass allowed."""
        assert self.prices is not None
        rows = np.flatnonzero(reduced < 6 * self.allowed)
        stages = np.split(rows, np.flatnonzero(np.diff(self.blocks[rows])) + 1)
        stages.sort(key=lambda own: np.sort(reduced[own])[1] if len(own) > 1 else -1)
        capacities, uses = self.incumbent.capacities, self.pool.table[self.rows, columns.USE :]
        prices = np.array(_nearby(self.prices, many=True)) / np.maximum(capacities, 1)
        if (chosen := beam_choice(stages, self.losses, uses, capacities, prices, width)) is not None:
            self.incumbent.offer_points([self.pool.items[row] for row in self.rows[chosen]])

    def _take(self, states: list[State]) -> None:
        """The first that is strictly feasible. One may not be, where an irrational use was rounded down."""
        for state in states[:20]:
            if self.incumbent.offer_points(_items(state)) or self._loss(state) >= self.incumbent.bar:
                return

    def _loss(self, state: State) -> float:
        return float(state[1] / self._unit)

    def _all_tie(self, states: list[State]) -> bool:
        return all(1 + state[0] >= self.incumbent.least for state in states)

    def _prices(self) -> Floats | None:
        """The duals of the limits, in the LP that blends each block's items. None if it has no solution."""
        scale = self.incumbent.bar if self.incumbent.design else max(float(np.median(self.losses)), 1e-300)
        for _ in range(8):
            solved = _solve_lp(np.minimum(self.losses / max(scale, 1e-300), 1e7), self.shares, self.blocks, self.room)
            if solved is None:
                return None
            value, prices = solved[0], solved[1] * scale
            if 1e-2 < value < 1e5 or scale < 1e-290:
                break
            scale *= max(value, 1e-7)
        return np.array([float(f"{price:.12g}") for price in prices])


def _nearby(prices: Floats, many: bool) -> list[Floats]:
    """The prices, and others around them, whose cuts see when a partial design is going to miss a limit."""
    axes = list(np.eye(len(prices))[prices > 0])
    if not many:
        return [prices, *(prices * (1 + nudge * axis) for axis in axes for nudge in (0.1, -0.1))]
    ways = [*axes, *(first - second for first, second in combinations(axes, 2)), sum(axes)]
    moved = [prices * (1 + sign * nudge * way) for nudge in NUDGES for way in ways for sign in (1, -1)]
    return [prices, *moved][:_PRICE_LISTS]


def _items(state: State) -> list[Item]:
    items, trail = [], state[3]
    while trail is not None:
        trail, item = trail
        items.append(item)
    return items[::-1]


def _solve_lp(costs: Floats, shares: Floats, blocks: Ints, room: Floats) -> tuple[float, Floats] | None:
    count, width, size = len(costs), len(room), int(blocks[-1]) + 1
    solver = highspy.Highs()
    for option, value in (("output_flag", False), ("presolve", "off"), ("dual_feasibility_tolerance", 1e-10)):
        solver.setOptionValue(option, value)
    none = np.empty(0, dtype=np.int32)
    lower, upper = np.append(np.full(width, -np.inf), np.ones(size)), np.append(room, np.ones(size))
    solver.addRows(width + size, lower, upper, 0, none, none, np.empty(0))
    index = np.column_stack([np.tile(np.arange(width), (count, 1)), width + blocks]).astype(np.int32).ravel()
    values, starts = np.column_stack([shares, np.ones(count)]).ravel(), np.arange(count, dtype=np.int32) * (width + 1)
    solver.addCols(count, costs, np.zeros(count), np.full(count, np.inf), len(index), starts, index, values)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return solver.getObjectiveValue(), np.maximum(-np.array(solver.getSolution().row_dual[:width]), 0)
