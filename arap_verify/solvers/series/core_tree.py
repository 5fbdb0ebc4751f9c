"""A branch and bound on one core: its numbers scaled for the compiled loop, and its log turned into a proof."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.proof import LEAF, STEPS_A_NODE, STEPS_A_POINT
from arap_verify.solvers.branch_and_bound.tree import Step
from arap_verify.solvers.doubles import loss_of
from arap_verify.solvers.series.cores import Core, Cores
from arap_verify.solvers.series.depth_first import Log, empty_log, explore
from arap_verify.solvers.series.dual_simplex import BANNED, SLACK, empty_nodes
from arap_verify.solvers.series.splits import HIGH, LOW, MIDDLE, RESOURCE, SPARE_ROWS, SPLIT_SIZE, Problem

_ITEMS_A_SLICE, _LEAST_SLICE = 400_000, 16  # a slice of nodes takes about 30 ms, between looks at the clock
_LEAST_UNIT = 1e-6  # of the bar; the checker would round prices far below it to 0
_STACK_ENTRIES = 30_000_000  # 240 MB, if the stack were ever full


class CoreTree:
    """It proves that no design has a loss below ``bar``, apart from those that it gives out. ``bar`` may be lowered."""

    def __init__(self, core: Core, kinds: Sequence[Hashable], capacities: Floats, prices: Floats, bar: float) -> None:
        """Items of equal ``kinds`` are interchangeable. ``prices`` are those of the core's reduced costs."""
        self.core, self.bar, self.least_loss, self.node_count, self.work = core, bar, math.inf, 0, 0.0
        self._order, orbits, self._rows = _alike_together(core.blocks, kinds)
        losses, uses = core.losses[self._rows], core.uses[self._rows].astype(np.int64)
        owner = np.argsort(self._order)[core.blocks[self._rows]]
        starts = np.flatnonzero(np.diff(owner, prepend=-1, append=-1))
        keys = np.lexsort((core.reduced[self._rows], owner))[starts[:-1]]
        self._key_loss, self._key_uses = math.fsum(losses[keys]), uses[keys]
        room = capacities.astype(np.int64) - uses[keys].sum(axis=0)
        losses, uses = losses - losses[keys][owner], uses - uses[keys][owner]
        room -= room % np.maximum(np.gcd.reduce(uses), 1)  # as the checker lowers it

        # Each column is scaled to about 1, by a price at which its spread is that of the losses.
        self._unit, sizes = max(_spread(losses), _LEAST_UNIT * bar, 1e-300), np.maximum(capacities, 1)
        spreads = np.array([_spread(column) or size for column, size in zip(uses.T, sizes, strict=True)])
        self._prices = np.array([float(f"{price:.3g}") for price in self._unit * sizes / spreads])
        scales = self._prices / sizes / self._unit
        self._problem = Problem(np.column_stack([losses / self._unit, uses * scales]), uses, room, owner, starts)

        width, depth = len(room), min(len(owner), _STACK_ENTRIES // (len(owner) + 2 * len(keys))) + SPARE_ROWS + 1
        self._nodes = nodes = empty_nodes(depth, len(keys), len(owner), width)
        alive = np.flatnonzero(np.bincount(owner)[owner] > 1)
        nodes.prices[0], nodes.excess[0] = (1, *(prices / self._prices)), (0, *(-room * scales))
        nodes.inverse[0], nodes.basis[0] = np.eye(width), np.where(prices > 0, BANNED, SLACK - np.arange(width))
        nodes.keys[0], nodes.orbits[0], nodes.counts[0], nodes.alive[0, : len(alive)] = keys, orbits, len(alive), alive
        self._above, self._top = np.full(depth, -np.inf), 0
        self._logs: list[Log] = []
        self._slice = max(_ITEMS_A_SLICE // (len(alive) + 50), _LEAST_SLICE)

    @property
    def is_done(self) -> bool:
        return self._top < 0

    @property
    def values(self) -> float:
        """How many numbers its proof has so far. Half of the nodes are leaves, with one number in place of a split."""
        return self.node_count * (1 + len(self._prices) + (1 + SPLIT_SIZE) / 2)

    @property
    def is_stuck(self) -> bool:
        return self._top >= len(self._above) - SPARE_ROWS

    def next_slice(self) -> Iterator[tuple[Ints, float]]:
        """Work through some nodes, and give the rows and the loss of each design below ``bar`` or ``least_loss``."""
        log, written = empty_log(self._slice, len(self._prices)), 0
        design = np.empty(len(self._order), dtype=np.int64)
        while written < self._slice and not self.is_done and not self.is_stuck:
            bar, to_beat = self._scaled(self.bar), self._scaled(self.least_loss * (1 - 1e-13))
            rest = log.rows(written, self._slice)
            self._top, rows, found = explore(
                self._problem, self._nodes, self._above, self._top, rest, bar, to_beat, design
            )
            written += rows
            if found:
                loss = math.fsum(self.core.losses[self._rows[design]])
                self.least_loss = min(self.least_loss, loss)
                yield self._rows[design], loss
        self._logs.append(log.rows(0, written))
        self.node_count += written
        self.work += _work(log.sizes[:written])

    def step(self, bound: float) -> Step:
        """The proof, once it ``is_done``, with each branch ended as soon as it reaches ``bound``."""
        log, wanted = Log(*map(np.concatenate, zip(*self._logs, strict=True))), self._scaled(min(bound, self.bar))
        kept = log.bounds[:, 0] < wanted
        splits = log.splits[kept]
        splits[log.bounds[kept, 1] >= wanted, RESOURCE] = LEAF
        inner = splits[:, RESOURCE] != LEAF
        splits[inner, LOW : HIGH + 1] += self._key_uses[splits[inner, MIDDLE], splits[inner, RESOURCE], None]
        written = inner[:, None] | (np.arange(splits.shape[1]) == RESOURCE)
        weights = log.weights[kept].ravel().tolist()
        entry = ["branches", self._order.tolist(), self._prices.tolist(), weights, splits[written].tolist()]
        return Step(entry, min(bound, self.bar), _work(log.sizes[kept]) + 3 * len(self._rows))

    def _scaled(self, loss: float) -> float:
        return (loss - self._key_loss) / self._unit


class BranchPass:
    """Its tree proves the trial bound, or finds the optimum below it. It excels under several limits."""

    def __init__(self, cores: Cores, core: Core, trial: float) -> None:
        self.cores, self.trial, incumbent = cores, trial, cores.incumbent
        counted = [block in cores.matters for block in core.blocks.tolist()]
        self._ups = [1 - item.down * counts for item, counts in zip(core.items, counted, strict=True)]
        kinds = [(up.p, up.q, item.use) for up, item in zip(self._ups, core.items, strict=True)]
        self.tree = CoreTree(core, kinds, incumbent.capacities, cores.prices, trial)
        if incumbent.design:
            self.tree.least_loss = loss_of(incumbent.unavailability)

    def advance(self) -> None:
        """Work through one slice of nodes, and offer the best design in it."""
        tree, incumbent, best = self.tree, self.cores.incumbent, None
        tree.bar = min(tree.bar, self.cores.bar)
        for rows, loss in tree.next_slice():
            items = [tree.core.items[row] for row in rows.tolist()]
            if gap := incumbent.goal.gap:
                # An exact test of each design would take longer than the search, so the bar is lowered on trust.
                tree.bar, best = min(tree.bar, loss * (1 - 0.8 * gap)), items
            else:
                # The tree goes on past designs that tie with the best, and the checker compares them exactly.
                incumbent.offer_points(items)
                is_beaten = 1 - math.prod(self._ups[row] for row in rows) >= incumbent.least
                tree.bar = min(tree.bar, self.cores.bar if is_beaten else loss)
        if best:
            incumbent.offer_points(best)


def _alike_together(blocks: Ints, kinds: Sequence[Hashable]) -> tuple[Ints, Ints, Ints]:
    """An order of the blocks in which those with equal items are neighbours, the first place of each, and the rows."""
    starts = np.flatnonzero(np.diff(blocks, prepend=-1, append=-1)).tolist()
    alike = defaultdict(list)
    for block in range(len(starts) - 1):
        alike[tuple(kinds[starts[block] : starts[block + 1]])].append(block)
    order = [block for group in alike.values() for block in group]
    sizes = np.array(list(map(len, alike.values())))
    rows = [row for block in order for row in range(starts[block], starts[block + 1])]
    return np.array(order), np.repeat(sizes.cumsum() - sizes, sizes), np.array(rows)


def _spread(differences: Floats | Ints) -> float:
    """The mean size of those that are not 0."""
    return float(abs(differences).sum(dtype=float) / max(np.count_nonzero(differences), 1))


def _work(sizes: Ints) -> float:
    return float(STEPS_A_NODE * len(sizes) + STEPS_A_POINT * sizes.sum())
