"""The LP that blends each block's items, by a dual simplex method whose basis has one column for each limit.

Each block has a *key* item, which takes whatever share its other items leave, so a block needs no row of its own
(generalised upper bounds). The LP only steers: every bound is worked out again from its prices.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.jit import inner

# In a basis, beside the numbers of items: a column that must get a share of 0; and the slack of limit k, as SLACK − k.
BANNED, SLACK = -1, -2
_FEASIBLE, _PIVOT = 1e-9, 1e-7  # for columns that are scaled to about 1


class Nodes(NamedTuple):
    """A row of each array holds one node of the tree. Column 0 of ``prices`` and ``excess`` is for the loss."""

    prices: Floats
    excess: Floats  # what the keys lose, and what they use beyond each limit
    inverse: Floats  # of the basis, in which an item's column is its uses less those of its block's key
    shares: Floats  # of the columns of the basis
    basis: Ints
    keys: Ints
    orbits: Ints  # for each block, the first of the neighbours that are interchangeable with it
    alive: Ints  # the items of the blocks that still have a choice, in rising order
    counts: Ints  # of those


@inner
def copy_node(nodes: Nodes, source: int, target: int) -> None:
    width = nodes.basis.shape[1]
    for k in range(width + 1):
        nodes.prices[target, k], nodes.excess[target, k] = nodes.prices[source, k], nodes.excess[source, k]
    for j in range(width):
        nodes.basis[target, j], nodes.shares[target, j] = nodes.basis[source, j], nodes.shares[source, j]
        for k in range(width):
            nodes.inverse[target, j, k] = nodes.inverse[source, j, k]
    for block in range(nodes.keys.shape[1]):
        nodes.keys[target, block], nodes.orbits[target, block] = nodes.keys[source, block], nodes.orbits[source, block]
    for place in range(nodes.counts[source]):
        nodes.alive[target, place] = nodes.alive[source, place]
    nodes.counts[target] = nodes.counts[source]


@inner
def weighted(table: Floats, item: int, weights: Floats) -> float:
    total = 0.0
    for k in range(table.shape[1]):
        total += weights[k] * table[item, k]
    return total


@inner
def set_key(table: Floats, nodes: Nodes, node: int, block: int, item: int) -> None:
    for k in range(table.shape[1]):
        nodes.excess[node, k] += table[item, k] - table[nodes.keys[node, block], k]
    nodes.keys[node, block] = item


@inner
def swap_with_key(table: Floats, owner: Ints, nodes: Nodes, node: int, column: int) -> None:
    """The item in ``column`` becomes its block's key, and the old key takes its place in the basis."""
    basis, inverse = nodes.basis[node], nodes.inverse[node]
    item = basis[column]
    for k in range(len(basis)):
        total = 0.0
        for j in range(len(basis)):
            if basis[j] >= 0 and owner[basis[j]] == owner[item]:
                total += inverse[j, k]
        inverse[column, k] = -total
    basis[column] = nodes.keys[node, owner[item]]
    set_key(table, nodes, node, owner[item], item)


@inner
def optimise(table: Floats, owner: Ints, nodes: Nodes, node: int, bar: float, direction: Floats) -> float:
    """Raise the node's bound to the LP's optimum, or past ``bar``, and return it. ``direction`` is room to work in."""
    prices, basis, inverse = nodes.prices[node], nodes.basis[node], nodes.inverse[node]
    width = len(basis)
    for _ in range(30 + 2 * nodes.counts[node]):  # far more than it needs, unless ties make it go round in circles
        bound = weighted(nodes.excess, node, prices)
        leaving, miss = _leaving_column(table, owner, nodes, node)
        if leaving < 0 or bound >= bar:
            return bound
        direction[0] = 0.0
        for k in range(width):
            direction[k + 1] = inverse[leaving, k] if miss < 0 else -inverse[leaving, k]
        # Twice as far as reaches the bar is far enough, and leaves room for the prices to be rounded.
        entering, step = _entering_column(table, owner, nodes, node, direction, (2 * (bar - bound) + 1e-4) / abs(miss))
        for k in range(1, width + 1):
            prices[k] = max(prices[k] + step * direction[k], 0.0)
        if entering == BANNED:
            break
        _pivot(table, owner, nodes, node, leaving, entering, direction)
    return weighted(nodes.excess, node, prices)


@inner
def _leaving_column(table: Floats, owner: Ints, nodes: Nodes, node: int) -> tuple[int, float]:
    """Set the shares. Returns the column whose share is most out of range, by the steepest edge, and that share."""
    basis, inverse, shares = nodes.basis[node], nodes.inverse[node], nodes.shares[node]
    width = len(basis)
    for j in range(width):
        share = 0.0
        for k in range(width):
            share -= inverse[j, k] * nodes.excess[node, k + 1]
        shares[j] = share
    leaving, miss, is_key, steepest = -1, 0.0, False, 0.0
    for j in range(width):
        share, of_key = shares[j], False
        if basis[j] >= 0 and share > 0:  # then its key's share may be below 0
            share, of_key = 1.0, True
            for other in range(width):
                if basis[other] >= 0 and owner[basis[other]] == owner[basis[j]]:
                    share -= shares[other]
        if share < -_FEASIBLE or (basis[j] == BANNED and share > _FEASIBLE):
            length = 1e-30
            for k in range(width):
                length += inverse[j, k] ** 2
            if share**2 > steepest * length:
                leaving, miss, is_key, steepest = j, share, of_key, share**2 / length
    if is_key:
        swap_with_key(table, owner, nodes, node, leaving)
        shares[leaving] = miss
    return leaving, miss


@inner
def _entering_column(
    table: Floats, owner: Ints, nodes: Nodes, node: int, direction: Floats, step: float
) -> tuple[int, float]:
    """What first gets a reduced cost of 0 as the prices move, and how far they have; BANNED if none within ``step``."""
    prices, entering = nodes.prices[node], BANNED
    for k in range(1, len(prices)):
        if direction[k] < -_PIVOT and prices[k] < step * -direction[k]:
            entering, step = SLACK - (k - 1), prices[k] / -direction[k]
    block, key, key_rate, key_score = -1, -1, 0.0, 0.0
    for place in range(nodes.counts[node]):
        item = nodes.alive[node, place]
        if owner[item] != block:
            block = owner[item]
            key = nodes.keys[node, block]
            key_rate, key_score = weighted(table, key, direction), weighted(table, key, prices)
        fall = key_rate - weighted(table, item, direction)
        if fall > _PIVOT:
            reduced = max(weighted(table, item, prices) - key_score, 0.0) + 1e-13  # of ties, the largest pivot wins
            if reduced < step * fall:
                entering, step = item, reduced / fall
    return entering, step


@inner
def _pivot(table: Floats, owner: Ints, nodes: Nodes, node: int, leaving: int, entering: int, column: Floats) -> None:
    inverse, width = nodes.inverse[node], nodes.basis.shape[1]
    for j in range(width):
        if entering < 0:
            column[j] = inverse[j, SLACK - entering]
        else:
            key, total = nodes.keys[node, owner[entering]], 0.0
            for k in range(width):
                total += inverse[j, k] * (table[entering, k + 1] - table[key, k + 1])
            column[j] = total
    for k in range(width):
        inverse[leaving, k] /= column[leaving]
        for j in range(width):
            if j != leaving:
                inverse[j, k] -= column[j] * inverse[leaving, k]
    nodes.basis[node, leaving] = entering


def empty_nodes(rows: int, blocks: int, items: int, limits: int) -> Nodes:
    """Memory is only taken as rows are first written."""
    return Nodes(
        prices=np.empty((rows, limits + 1)),
        excess=np.empty((rows, limits + 1)),
        inverse=np.empty((rows, limits, limits)),
        shares=np.empty((rows, limits)),
        basis=np.empty((rows, limits), dtype=np.int64),
        keys=np.empty((rows, blocks), dtype=np.int64),
        orbits=np.empty((rows, blocks), dtype=np.int64),
        alive=np.empty((rows, items), dtype=np.int64),
        counts=np.empty(rows, dtype=np.int64),
    )
