"""The compiled loop of the branch and bound on a core. It writes down each node as the checker's "branches" read it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.proof import LEAF
from arap_verify.solvers.jit import compiled, inner
from arap_verify.solvers.series.dual_simplex import Nodes, empty_nodes, optimise, weighted
from arap_verify.solvers.series.splits import FRACTIONAL, RESOURCE, SPARE_ROWS, SPLIT_SIZE, Problem, branch

_LARGEST_WEIGHT = 99_999  # more digits make the certificate longer, and the tree no smaller
_ROUNDING = 1e-11  # of a cut, in doubles, for each unit of weight


class Log(NamedTuple):
    """A row for each node, in preorder."""

    weights: Ints
    splits: Ints
    bounds: Floats  # the highest bound of any node above, and the node's own
    sizes: Ints  # how many items its cut priced

    def rows(self, start: int, end: int) -> Log:
        return Log(self.weights[start:end], self.splits[start:end], self.bounds[start:end], self.sizes[start:end])


def empty_log(rows: int, limits: int) -> Log:
    weights, splits = np.empty((rows, limits + 1), dtype=np.int64), np.empty((rows, SPLIT_SIZE), dtype=np.int64)
    return Log(weights, splits, np.empty((rows, 2)), np.empty(rows, dtype=np.int64))


@compiled
def explore(
    problem: Problem, nodes: Nodes, above: Floats, top: int, log: Log, bar: float, best: float, design: Ints
) -> tuple[int, int, bool]:
    """Work on the stack of nodes up to ``top``, until it is empty, or it or the log is full, or a design is found.

    Such a design has a loss below ``best``, or is all that is left of a node and is below ``bar``. It is put in
    ``design``. ``above`` has the highest bound above each node of the stack.

    Returns:
        The new top, the number of rows written, and whether there is a design.
    """
    table, owner = problem.table, problem.owner
    vector, scores, trial = np.empty(table.shape[1]), np.empty(len(table)), np.empty(SPLIT_SIZE, dtype=np.int64)
    row = 0
    while 0 <= top < len(above) - SPARE_ROWS and row < len(log.sizes):
        optimise(table, owner, nodes, top, bar, vector)
        if _rounds_to_design(problem, nodes, top, best, design, vector):
            return top, row, True
        log.sizes[row], log.splits[row, RESOURCE], log.bounds[row, 0] = nodes.counts[top], LEAF, above[top]
        bound = _cut(problem, nodes, top, bar, vector, scores)
        for k in range(len(vector)):
            log.weights[row, k] = int(vector[k])
        is_design = False
        if bound < bar and nodes.counts[top] == 0:
            for block in range(len(design)):
                design[block] = nodes.keys[top, block]
            bound = nodes.excess[top, 0] if _fits(problem, design) else np.inf
            is_design = bound < bar
        log.bounds[row, 1] = bound
        if bound < bar and not is_design:
            branch(problem, nodes, top, bar, log.splits[row], trial, vector)
            above[top] = above[top + 1] = max(above[top], bound)
            top += 2
        top, row = top - 1, row + 1
        if is_design:
            return top, row, True
    return top, row, False


@inner
def _rounds_to_design(problem: Problem, nodes: Nodes, node: int, best: float, design: Ints, excess: Floats) -> bool:
    """Whether the item with the greatest share in each block makes a feasible design with a loss below ``best``."""
    table, basis = problem.table, nodes.basis[node]
    for k in range(len(excess)):
        excess[k] = nodes.excess[node, k]
        for j in range(len(basis)):
            if basis[j] >= 0 and nodes.shares[node, j] > 0.5:
                excess[k] += table[basis[j], k] - table[nodes.keys[node, problem.owner[basis[j]]], k]
        if not excess[k] < (FRACTIONAL if k else best):
            return False
    for block in range(len(design)):
        design[block] = nodes.keys[node, block]
    for j in range(len(basis)):
        if basis[j] >= 0 and nodes.shares[node, j] > 0.5:
            design[problem.owner[basis[j]]] = basis[j]
    loss = 0.0
    for item in design:
        loss += table[item, 0]
    return loss < best and _fits(problem, design)


@inner
def _fits(problem: Problem, design: Ints) -> bool:
    for k in range(len(problem.room)):
        used = 0
        for item in design:
            used += problem.uses[item, k]
        if used > problem.room[k]:
            return False
    return True


@inner
def _cut(problem: Problem, nodes: Nodes, node: int, bar: float, weights: Floats, scores: Floats) -> float:
    """Round the prices to whole ``weights``, drop the items that their cut rules out, and return its bound."""
    table, owner, alive, count = problem.table, problem.owner, nodes.alive[node], nodes.counts[node]
    largest = 1.0
    for price in nodes.prices[node]:
        largest = max(largest, price)
    for k in range(len(weights)):
        weights[k] = np.rint(nodes.prices[node, k] / largest * _LARGEST_WEIGHT)
        if not weights[k] >= 0:  # the LP broke down, and any weights make a valid cut
            weights[k] = 0.0
    if nodes.excess[node, 0] == np.inf:
        return np.inf
    total, start = weighted(nodes.excess, node, weights) - _ROUNDING * _LARGEST_WEIGHT, 0
    while start < count:
        block, end, least = owner[alive[start]], start, np.inf
        while end < count and owner[alive[end]] == block:
            scores[end] = weighted(table, alive[end], weights)
            least, end = min(least, scores[end]), end + 1
        for place in range(start, end):
            scores[place] -= least
        total, start = total + least - weighted(table, nodes.keys[node, block], weights), end
    spare = weights[0] * bar - total
    if spare <= 0:
        return max(total / weights[0], bar) if weights[0] else np.inf
    for j in range(nodes.basis.shape[1]):  # the LP goes on from its basis, so that is kept
        for place in range(count):
            if alive[place] == nodes.basis[node, j]:
                scores[place] = 0.0
    kept, in_block = 0, 0
    for place in range(count):
        item = alive[place]
        if scores[place] < spare or item == nodes.keys[node, owner[item]]:
            alive[kept], kept, in_block = item, kept + 1, in_block + 1
        if place == count - 1 or owner[alive[place + 1]] != owner[item]:
            kept, in_block = kept - (in_block == 1), 0
    nodes.counts[node] = kept
    return min(total / weights[0], np.nextafter(bar, -np.inf)) if weights[0] else -np.inf


def warm_up() -> None:
    whole = np.zeros(1, dtype=np.int64)
    problem = Problem(np.zeros((1, 2)), whole.reshape(1, 1), whole, whole, whole)
    explore(problem, empty_nodes(1, 1, 1, 1), np.zeros(1), -1, empty_log(1, 1), 0.0, 0.0, whole)
