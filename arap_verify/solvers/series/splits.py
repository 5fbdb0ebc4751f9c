"""Compiled: choose a node's split by solving the LPs of several, and make its two sides."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.jit import inner
from arap_verify.solvers.series.dual_simplex import BANNED, Nodes, copy_node, optimise, set_key, swap_with_key, weighted

# On a split's first side, the blocks from FIRST to MIDDLE use from LOW to HIGH of RESOURCE. On its second side, those
# from MIDDLE to LAST don't.
RESOURCE, LOW, HIGH, FIRST, MIDDLE, LAST, SPLIT_SIZE = range(7)
SPARE_ROWS = 5  # of ``Nodes``, above the stack, for the two sides of the best split so far and of the one on trial
FRACTIONAL = 1e-6  # a share that is further than this from 0 and 1
_GROWTH = 3  # a subtree is taken to grow as this power of the gap at its root


class Problem(NamedTuple):
    """Items are listed block by block, each less its block's first key."""

    table: Floats  # the loss, and then the uses, each scaled to about 1
    uses: Ints
    room: Ints
    owner: Ints  # each item's block
    starts: Ints  # each block's first item, and then the number of items


@inner
def branch(problem: Problem, nodes: Nodes, top: int, bar: float, split: Ints, trial: Ints, vector: Floats) -> None:
    """Try a split between each fractional item and its key, and put the best one's two sides on the stack."""
    table, owner, width = problem.table, problem.owner, nodes.basis.shape[1]
    bound = weighted(nodes.excess, top, nodes.prices[top])
    smallest, best_rows, rows = np.inf, -1, top + 2
    for candidate in range(2 * width + 1):
        j = candidate // 2
        if j < width and nodes.basis[top, j] >= 0 and FRACTIONAL < nodes.shares[top, j] < 1 - FRACTIONAL:
            item = nodes.basis[top, j]
        elif j == width and best_rows < 0:  # none is fractional, so any item but a key will do
            first = nodes.alive[top, 0]
            item = nodes.alive[top, 1] if first == nodes.keys[top, owner[first]] else first
        else:
            continue
        key = nodes.keys[top, owner[item]]
        if candidate % 2:
            item, key = key, item
        _split_between(problem, nodes, top, item, key, trial)
        if candidate % 2 and trial[FIRST] == trial[LAST]:  # only in an orbit does their order matter
            continue
        size = 0.0
        for side in range(2):
            copy_node(nodes, top, rows + side)
            _narrow(problem, nodes, rows + side, trial, side == 0)
            left = (bar - optimise(table, owner, nodes, rows + side, bar, vector)) / max(bar - bound, 1e-300)
            size += min(max(left, 0.0), 1.0) ** _GROWTH
        if best_rows < 0 or size < smallest:
            smallest, best_rows = size, rows
            rows = top + 4 if rows == top + 2 else top + 2  # the next trial goes in the other pair of spare rows
            for k in range(SPLIT_SIZE):
                split[k] = trial[k]
            if size == 0:
                break
    copy_node(nodes, best_rows, top + 1)
    copy_node(nodes, best_rows + 1, top)


@inner
def _split_between(problem: Problem, nodes: Nodes, node: int, item: int, other: int, split: Ints) -> None:
    """Halfway, in the resource in which the two differ most. In an orbit it is on how many blocks take ``item``.

    Wider classes would leave each part of the orbit items in common, and the LP would move those from part to part.
    """
    table, owner, uses = problem.table, problem.owner, problem.uses
    keys, orbits, block = nodes.keys[node], nodes.orbits[node], owner[item]
    resource, widest = 0, -1.0
    for k in range(uses.shape[1]):
        width = abs(table[item, k + 1] - table[other, k + 1])
        if width > widest:
            resource, widest = k, width
    first = last = orbits[block]
    while last + 1 < len(orbits) and orbits[last + 1] == first:
        last += 1
    split[RESOURCE], split[FIRST], split[MIDDLE], split[LAST] = resource, first, first, last
    split[LOW] = split[HIGH] = uses[item, resource]
    if first == last:
        split[HIGH] = (uses[item, resource] + uses[other, resource]) // 2
        for own in range(problem.starts[block], problem.starts[block + 1]):
            split[LOW] = min(split[LOW], uses[own, resource])
        return
    inside = FRACTIONAL
    for block in range(first, last + 1):
        inside += _is_inside(uses, keys[block], split)
    for j in range(nodes.basis.shape[1]):
        basic = nodes.basis[node, j]
        if basic >= 0 and first <= owner[basic] <= last:
            change = int(_is_inside(uses, basic, split)) - int(_is_inside(uses, keys[owner[basic]], split))
            inside += change * nodes.shares[node, j]
    if 0 < inside < len(orbits) + 1:
        split[MIDDLE] = min(first + int(inside), last)


@inner
def _is_inside(uses: Ints, item: int, split: Ints) -> bool:
    return bool(split[LOW] <= uses[item, split[RESOURCE]] <= split[HIGH])


@inner
def _narrow(problem: Problem, nodes: Nodes, node: int, split: Ints, inside: bool) -> None:
    """Keep one side of the split, with keys and a basis from which the LP can go on."""
    table, owner, uses = problem.table, problem.owner, problem.uses
    first, last = (split[FIRST], split[MIDDLE]) if inside else (split[MIDDLE], split[LAST])
    for block in range(split[MIDDLE] + inside, split[LAST] + 1):
        nodes.orbits[node, block] = split[MIDDLE] + inside
    alive, basis, kept = nodes.alive[node], nodes.basis[node], 0
    for j in range(len(basis)):
        if basis[j] >= 0 and first <= owner[basis[j]] <= last:
            if _is_inside(uses, nodes.keys[node, owner[basis[j]]], split) != inside:
                swap_with_key(table, owner, nodes, node, j)
            if _is_inside(uses, basis[j], split) != inside:
                basis[j] = BANNED
    for place in range(nodes.counts[node]):
        item = alive[place]
        if not first <= owner[item] <= last or _is_inside(uses, item, split) == inside:
            alive[kept], kept = item, kept + 1
    nodes.counts[node], place = kept, 0
    for block in range(first, last + 1):
        if _is_inside(uses, nodes.keys[node, block], split) == inside:
            continue
        key, least = -1, np.inf
        while place < kept and owner[alive[place]] <= block:
            if owner[alive[place]] == block:
                score = weighted(table, alive[place], nodes.prices[node])
                if key < 0 or score < least:
                    key, least = alive[place], score
            place += 1
        if key < 0:
            nodes.excess[node, 0] = np.inf
            return
        set_key(table, nodes, node, block, key)
