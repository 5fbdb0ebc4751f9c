"""The core at a trial bound: the few items of each block that a design with a lower loss could use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.proof import Item, SeriesLoss, unit_prices
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.branch_and_bound.pool import BEYOND_ANY_LOSS
from arap_verify.solvers.branch_and_bound.tree import Step
from arap_verify.solvers.doubles import loss_of, unavailability_at
from arap_verify.solvers.series.pricing import Columns, best_prices

_FIRST_CHOICES = 4  # the items in the first core, beyond those that the LP blends
HIGHEST_LOSS = 30.0  # past it a double can't hold U, which the dynamic programme and the nesting work from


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
        self._prepare()
        expected = max(loss_of(incumbent.unavailability if incumbent.design else 1e-3), 1e-290)
        self.prices = best_prices(self._best_at, self.room, expected, BEYOND_ANY_LOSS * self.pool.size)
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
        return self.incumbent.bar if loss >= self.bar else self.pool.objective(unavailability_at(loss))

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
        reduced = self._columns.least_scores(self.prices)[1]
        nearest = np.sort(reduced)[: self.size + len(self.prices) + _FIRST_CHOICES][-1]
        usual = max(self.bound, 1e-300) / self.size
        return float(np.clip(nearest, usual / 1000, usual))

    def objective(self, trial: float) -> SeriesLoss:
        return SeriesLoss(self.matters, fraction(min(unavailability_at(max(trial, 1e-300)), 1 - 1e-16)))

    def in_units(self, objective: SeriesLoss, prices: Sequence[float]) -> list[int]:
        return unit_prices(objective, list(map(fraction, prices)), self.incumbent.goal.capacities)

    def _prepare(self) -> None:
        pool = self.pool
        table = pool.table[pool.roots]
        self._rows = pool.roots[(table[:, columns.USE :] <= self._room_for(table)).all(axis=1)]
        table, items = pool.table[self._rows], [pool.items[row] for row in self._rows.tolist()]
        blocks, losses = columns.blocks_of(table), table[:, columns.FIRST_OTHER].copy()
        self._listed = Core(items, blocks, losses, table[:, columns.USE :].copy(), np.empty(0), [])
        self._columns = Columns(blocks, losses, self._listed.uses / self.sizes)

    def _room_for(self, table: Floats) -> Floats:
        """What each item may use, with every other block at its least."""
        blocks = columns.blocks_of(table)
        least = np.minimum.reduceat(table[:, columns.USE :], columns.block_starts(blocks))
        return np.asarray(self.incumbent.capacities - least.sum(axis=0) + least[blocks])

    def _best_at(self, prices: Floats) -> Columns:
        return self._columns.rows(self._columns.least_scores(prices)[1] == 0)

    def _bound_from(self, least: Floats) -> float:
        """Less what rounding in doubles may have added."""
        return float(least.sum() - self.prices @ self.room - 1e-14 * (abs(least).sum() + self.prices.sum()))


def fraction(number: float) -> fmpq:
    return fmpq(*number.as_integer_ratio())
