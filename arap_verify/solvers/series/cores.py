"""The core at a trial bound: the few items of each block that a design with a lower loss could use."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.proof.search.items import Item, point
from arap_verify.proof.search.nesting import Nesting, PricedNesting
from arap_verify.proof.search.node import Entry, Node
from arap_verify.proof.search.objectives import SeriesLoss, unit_prices
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.branch_and_bound.tree import Step
from arap_verify.solvers.series.pricing import Columns, best_prices

_RUINOUS = 36.0  # more than the loss of any item
_NEAR_CORNERS = 8  # of a module's hull, which join the LP in each round; more save few rounds


class Core(NamedTuple):
    """A row for each item, block by block. After ``steps`` the checker is left with no others."""

    items: Sequence[Item]
    blocks: Ints
    losses: Floats
    uses: Floats
    reduced: Floats
    steps: list[Step]


class Cores:
    """Of a series system. ``bound`` is that of one cut at ``prices``, each of which is for the whole of a limit."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.pool = incumbent, incumbent.pool
        self.sizes, self.room = np.maximum(incumbent.capacities, 1), np.minimum(incumbent.capacities, 1)
        self.size, self.matters = self.pool.size, self.pool.space.matters
        self._listed: Core
        self._prepare()
        expected = max(loss_of(incumbent.unavailability if incumbent.design else 1e-3), 1e-290)
        self.prices = best_prices(self._best_at, self.room, expected, _RUINOUS * self.pool.size)
        self.bound = self._bound_from(self._best_at(self.prices).least_scores(self.prices)[0])

    @property
    def bar(self) -> float:
        """The incumbent's, as a loss."""
        return self.as_loss(self.incumbent.bar)

    def as_loss(self, objective: float) -> float:
        """The pool's objective is the loss only if its own blocks are in series."""
        return objective if self.pool.series else loss_of(self.pool.unavailability(objective))

    def as_objective(self, loss: float) -> float:
        if self.pool.series:
            return loss
        return self.incumbent.bar if loss >= self.bar else self.pool.objective(-math.expm1(-max(loss, 0)))

    def within(self, trial: float) -> Core:
        """It has no items if its steps alone prove the trial bound."""
        items, blocks, losses, uses, _, steps = self._listed
        least, reduced = Columns(blocks, losses, uses / self.sizes).least_scores(self.prices)
        bound = self._bound_from(least)
        cut = Step(["cut", self.prices.tolist(), []], min(bound, trial), 3.0 * len(items))
        rows = np.flatnonzero(reduced < (trial - bound) * (1 + 1e-9))
        kept = [items[row] for row in rows.tolist()]
        return Core(kept, blocks[rows], losses[rows], uses[rows], reduced[rows], [*steps, cut])

    def first_allowance(self) -> float:
        """A distance from the bound at which the search is sure to be quick."""
        return max(self.bound, 1e-300) / (100 * self.pool.size) / (1 + self.pool.size / 20)

    def objective(self, trial: float) -> SeriesLoss:
        return SeriesLoss(self.matters, _fraction(min(-math.expm1(-max(trial, 1e-300)), 1 - 1e-16)))

    def in_units(self, objective: SeriesLoss, prices: Sequence[float]) -> list[int]:
        return unit_prices(objective, list(map(_fraction, prices)), self.incumbent.goal.capacities)

    def _prepare(self) -> None:
        pool = self.pool
        table = pool.table[pool.roots]
        rows = np.flatnonzero((table[:, columns.USE :] <= self._room_for(table)).all(axis=1))
        table, items = table[rows], [pool.items[row] for row in pool.roots[rows].tolist()]
        blocks, losses = table[:, columns.BLOCK].astype(np.int64), table[:, columns.FIRST_OTHER].copy()
        self._listed = Core(items, blocks, losses, table[:, columns.USE :].copy(), np.empty(0), [])
        self._columns = Columns(blocks, losses, self._listed.uses / self.sizes)

    def _room_for(self, table: Floats) -> Floats:
        """What each item may use, with every other block at its least."""
        blocks = table[:, columns.BLOCK].astype(np.int64)
        least = np.minimum.reduceat(table[:, columns.USE :], np.flatnonzero(np.diff(blocks, prepend=-1)))
        return np.asarray(self.incumbent.capacities - least.sum(axis=0) + least[blocks])

    def _best_at(self, prices: Floats) -> Columns:
        return self._columns.rows(self._columns.least_scores(prices)[1] == 0)

    def _bound_from(self, least: Floats) -> float:
        """Less what rounding in doubles may have added."""
        return float(least.sum() - self.prices @ self.room - 1e-14 * (abs(least).sum() + self.prices.sum()))


class NestedCores(Cores):
    """Of nested modules, whose combinations are listed afresh as the trial bound rises.

    ``bound`` is then only an estimate, which may be a little high.
    """

    def within(self, trial: float) -> Core:
        if trial > self._listed_for:
            self._list(trial)
        if len(set(self._listed.blocks.tolist())) < self.size:
            (nest,) = self._listed.steps
            return self._listed._replace(items=[], steps=[nest._replace(bound=trial)])
        return super().within(trial)

    def first_allowance(self) -> float:
        return max(self.bound, 1e-300) / (10 * self.pool.size)

    def _prepare(self) -> None:
        pool = self.pool
        assert pool.nesting is not None
        self._nesting: Nesting = pool.nesting.nesting
        self.size, self.matters, self._listed_for = len(self._nesting.tops), self._nesting.matters, -math.inf
        entries = [[Entry(item, (), None) for item in own] for own in pool.space.items]
        self._node = Node(entries, self.incumbent.goal.capacities, pool.clock)
        self._node.drop_unaffordable()
        self._last: tuple[tuple[int, list[int]], PricedNesting, float] | None = None
        self._touches: list[float] = []

    def _hulls(self, objective: SeriesLoss, prices: Floats) -> tuple[PricedNesting, float]:
        """And the checker's work on them."""
        asked, clock = (objective.bits, self.in_units(objective, prices.tolist())), self.pool.clock
        if self._last is None or self._last[0] != asked:
            spent = clock.spent
            self._last = asked, PricedNesting(self._nesting, self._node, asked[1], objective.bits), clock.spent - spent
        return self._last[1:]

    def _best_at(self, prices: Floats) -> Columns:
        """It also moves the touches to the chances of the best choices."""
        best = self.pool.failure_chance(np.array([float(own[0].item.down) for own in self._node.entries]))
        objective = self.objective(max(best, float(prices.sum())))
        hulls, unit = self._hulls(objective, prices)[0].hulls, 2**objective.bits
        blocks, losses, uses, self._touches = [], [], [], []
        for block, part in enumerate(self._nesting.tops.values()):
            corners = []
            for chance, cost, made in hulls[part]:
                down = min(chance / unit, 1 - 1e-15) * (block in self.matters)
                corners.append((cost / unit - math.log1p(-down), down, made))
            corners.sort(key=lambda corner: corner[0])
            self._touches.append(float(f"{corners[0][1]:.15g}"))
            for _, down, made in corners[:_NEAR_CORNERS]:
                blocks.append(block)
                losses.append(-math.log1p(-down))
                uses.append([float(sum(column)) for column in zip(*_uses_in(made), strict=True)])
        return Columns(np.array(blocks), np.array(losses), np.array(uses) / self.sizes)

    def _list(self, trial: float) -> None:
        assert self.pool.nesting is not None
        objective, clock = self.objective(trial), self.pool.clock
        priced, work = self._hulls(objective, self.prices)
        spent = clock.spent
        choices = priced.choices(objective, list(map(_fraction, self._touches)))
        clock.spend(20 * sum(map(len, choices)))
        items = [point(*choice) for own in choices for choice in own]
        blocks = np.repeat(np.arange(self.size), list(map(len, choices)))
        losses = np.array([item.ends[0].loss for item in items]) * np.isin(blocks, list(self.matters))
        uses = np.array([item.use for item in items], dtype=float)
        entry = ["nest", self.pool.nesting.merges, self.prices.tolist(), self._touches]
        nest = Step(entry, -math.inf, self.pool.nesting.work + work + clock.spent - spent)
        self._listed, self._listed_for = Core(items, blocks, losses, uses, np.empty(0), [nest]), trial


def loss_of(unavailability: float) -> float:
    return -math.log1p(-min(unavailability, 1 - 1e-16))


def _uses_in(made: Any) -> list[Sequence[int]]:
    """Of the blocks' choices that a corner of a hull was made from."""
    uses, pending = [], [made]
    while pending:
        if isinstance((made := pending.pop())[0], fmpq):
            uses.append(made[1])
        else:
            pending += made
    return uses


def _fraction(number: float) -> fmpq:
    return fmpq(*number.as_integer_ratio())
