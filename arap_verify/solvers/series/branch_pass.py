"""Close a core by a compiled branch and bound, with an LP at each node. It excels under several limits."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.proof.search.branches import LEAF, STEPS_A_NODE, STEPS_A_POINT
from arap_verify.solvers.branch_and_bound.tree import Step
from arap_verify.solvers.series.cores import Core, Cores, loss_of
from arap_verify.solvers.series.depth_first import SPARE_ROWS, Log, Problem, empty_log, explore
from arap_verify.solvers.series.dual_simplex import BANNED, SLACK, empty_nodes

_ITEMS_A_SLICE, _LEAST_SLICE = 400_000, 16  # a slice of nodes takes about 30 ms, between looks at the clock
_STACK_ENTRIES = 30_000_000  # 240 MB, if the stack were ever full


class BranchPass:
    """One tree, which proves the trial bound or finds the optimum below it. ``bar`` is the bound that it is proving."""

    def __init__(self, cores: Cores, core: Core, trial: float) -> None:
        self.incumbent, self.cores, self.core, self.bar = cores.incumbent, cores, core, trial
        self.order, orbits, self._rows = _alike_together(core, cores)
        losses, uses = core.losses[self._rows], core.uses[self._rows]
        owner = np.argsort(self.order)[core.blocks[self._rows]]
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        keys = np.lexsort((core.reduced[self._rows], owner))[starts]
        self._base, room = math.fsum(losses[keys]), self.incumbent.capacities - uses[keys].sum(axis=0)
        self._key_uses = uses[keys].astype(np.int64)
        losses, uses = losses - losses[keys][owner], uses - uses[keys][owner]
        room -= room % np.maximum(np.gcd.reduce(uses.astype(np.int64)), 1)  # as the checker lowers it

        # Each column is scaled to about 1, by a price at which its spread is that of the losses.
        self._unit = max(_spread(losses), (trial - cores.bound) / 10, 1e-300)
        spreads = np.array([_spread(column) or 1.0 for column in uses.T])
        self.prices = np.array([float(f"{price:.3g}") for price in self._unit * cores.sizes / spreads])
        scales = self.prices / cores.sizes / self._unit
        self._problem = Problem(np.column_stack([losses / self._unit, uses * scales]), uses, room, owner, starts)

        width, depth = len(room), min(len(owner), _STACK_ENTRIES // (len(owner) + 2 * len(keys))) + SPARE_ROWS + 1
        self._nodes = nodes = empty_nodes(depth, len(keys), len(owner), width)
        alive = np.flatnonzero(np.bincount(owner)[owner] > 1)
        nodes.prices[0], nodes.excess[0] = (1, *(cores.prices / self.prices)), (0, *(-room * scales))
        nodes.inverse[0], nodes.basis[0] = np.eye(width), np.where(cores.prices > 0, BANNED, SLACK - np.arange(width))
        nodes.keys[0], nodes.orbits[0], nodes.counts[0], nodes.alive[0, : len(alive)] = keys, orbits, len(alive), alive
        self._above, self._top = np.full(depth, -np.inf), 0
        self._logs: list[Log] = []
        self._best = loss_of(self.incumbent.unavailability) if self.incumbent.design else math.inf
        self._slice = max(_ITEMS_A_SLICE // (len(alive) + 50), _LEAST_SLICE)
        self.node_count, self.work = 0, 0.0

    @property
    def is_done(self) -> bool:
        return self._top < 0

    @property
    def is_stuck(self) -> bool:
        return self._top >= len(self._above) - SPARE_ROWS

    def advance(self) -> None:
        """Work through one slice of nodes, and offer the best design in it."""
        incumbent, gap, best = self.incumbent, self.incumbent.goal.gap, None
        self.bar = min(self.bar, self.cores.bar)
        log, written = empty_log(self._slice, len(self.prices)), 0
        while written < self._slice and not self.is_done and not self.is_stuck:
            design, rest = np.empty(len(self.order), dtype=np.int64), log.rows(written, self._slice)
            bar, to_beat = self._scaled(self.bar), self._scaled(self._best * (1 - 1e-13))
            top, rows, found = explore(self._problem, self._nodes, self._above, self._top, rest, bar, to_beat, design)
            self._top, written = top, written + rows
            if not found:
                continue
            loss = math.fsum(self.core.losses[self._rows[design]])
            if not gap:
                self._settle_tie(design, loss)
            else:  # an exact test of each design would take longer than the search, so the bar is lowered on trust
                self.bar = min(self.bar, loss * (1 - 0.8 * gap))
                best = design
            self._best = min(self._best, loss)
        self._logs.append(log.rows(0, written))
        self.node_count += written
        self.work += _work(log.sizes[:written])
        if best is not None:
            incumbent.offer_points([self.core.items[row] for row in self._rows[best]])

    def step(self, bound: float) -> Step:
        """The tree, once it ``is_done``, with each branch ended as soon as it reaches ``bound``."""
        log, wanted = Log(*map(np.concatenate, zip(*self._logs, strict=True))), self._scaled(min(bound, self.bar))
        kept = log.bounds[:, 0] < wanted
        splits = log.splits[kept]
        splits[log.bounds[kept, 1] >= wanted, 0] = LEAF
        inner = splits[:, 0] != LEAF
        splits[inner, 1] += self._key_uses[splits[inner, 3], splits[inner, 0]]
        written = inner[:, None] | (np.arange(splits.shape[1]) == 0)
        weights = log.weights[kept].ravel().tolist()
        entry = ["branches", self.order.tolist(), self.prices.tolist(), weights, splits[written].tolist()]
        return Step(entry, min(bound, self.bar), _work(log.sizes[kept]) + 3 * len(self._rows))

    def _settle_tie(self, design: Ints, loss: float) -> None:
        """With no gap, the tree goes on past designs that tie with the best, and the checker compares them exactly."""
        rows = self._rows[design]
        self.incumbent.offer_points([self.core.items[row] for row in rows])
        up = math.prod(1 - self.core.items[row].down for row in rows if self.core.blocks[row] in self.cores.matters)
        self.bar = min(self.bar, self.cores.bar if 1 - up >= self.incumbent.least else loss)

    def _scaled(self, loss: float) -> float:
        return (loss - self._base) / self._unit


def _alike_together(core: Core, cores: Cores) -> tuple[Ints, Ints, Ints]:
    """An order of the blocks in which those with equal items are neighbours, the first place of each, and the rows."""
    rows_of = np.split(np.arange(len(core.items)), np.flatnonzero(np.diff(core.blocks)) + 1)
    kinds = defaultdict(list)
    for block, rows in enumerate(rows_of):
        items = [core.items[row] for row in rows.tolist()]
        kinds[block in cores.matters, *((item.down.p, item.down.q, item.use) for item in items)].append(block)
    groups = sorted(kinds.values(), key=lambda blocks: len(rows_of[blocks[0]]) == 1)
    order = [block for blocks in groups for block in blocks]
    sizes = np.array(list(map(len, groups)))
    return np.array(order), np.repeat(sizes.cumsum() - sizes, sizes), np.concatenate([rows_of[k] for k in order])


def _spread(differences: Floats) -> float:
    """The mean size of those that are not 0."""
    return float(abs(differences).sum() / max(np.count_nonzero(differences), 1))


def _work(sizes: Ints) -> float:
    return float(STEPS_A_NODE * len(sizes) + STEPS_A_POINT * sizes.sum())
