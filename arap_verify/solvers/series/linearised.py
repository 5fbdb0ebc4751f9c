"""A good design for any diagram, by solving the series problems that its U looks like near one design after another."""

from __future__ import annotations

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.series.core_tree import CoreTree
from arap_verify.solvers.series.cores import Core
from arap_verify.solvers.series.pricing import Columns

_CHANGES = 80  # the items that a round may change to; few enough that U stays nearly linear, and the tree small
_ROUNDS = 5  # at most; it ends sooner when one finds nothing better


def improve_from(start: Ints, rows: Ints, prices: Floats, incumbent: Incumbent) -> None:
    """``rows`` are the pool's that may be used, block by block, and ``start`` has a place in it for each block."""
    pool, table = incumbent.pool, incumbent.pool.table[rows]
    blocks, downs, uses = columns.blocks_of(table), table[:, columns.DOWN], table[:, columns.USE :]
    least = np.inf
    for _ in range(_ROUNDS):
        pool.clock.require_time()
        effects = pool.importance(downs[start])[blocks] * downs
        reduced = Columns(blocks, effects, uses / np.maximum(incumbent.capacities, 1)).least_scores(prices)[1]
        near = np.union1d(start, np.flatnonzero(reduced <= np.sort(reduced)[: len(start) + _CHANGES][-1]))
        core = Core([], blocks[near], effects[near], uses[near], reduced[near], [])
        kinds = [row.tobytes() for row in np.column_stack([core.losses, core.uses])]
        tree, before = CoreTree(core, kinds, incumbent.capacities, prices, 2 * core.losses.sum()), least
        for chosen, loss in tree.next_slice():
            tree.bar, design = loss * (1 - 1e-9), np.sort(near[chosen])
            if (reached := pool.failure_chance(downs[design])) < least:
                start, least = design, reached
        if least == before:
            break
    if least < incumbent.unavailability:
        incumbent.offer_points([pool.items[row] for row in rows[start]])
