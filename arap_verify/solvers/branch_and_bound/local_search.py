"""Compiled: improve a choice of points by changing one or two blocks at a time."""

from __future__ import annotations

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.branch_and_bound.columns import BLOCK, DOWN, USE
from arap_verify.solvers.branch_and_bound.reduction import shares
from arap_verify.solvers.jit import compiled


@compiled
def descend(table: Floats, rows: Ints, chosen: Ints, questions: Ints, capacities: Floats, penalty: float) -> float:
    """Change ``chosen``, a row for each block, among ``rows``. Returns its U, or infinity if it breaks a limit.

    Overspending a limit by some share raises U by ``penalty`` times that share at first, and is then ruled out.
    U is linear in each block's chance, so its first and mixed second derivatives price every move exactly.
    """
    size, width = len(chosen), len(capacities)
    down, alpha, beta, slopes = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    slopes_if_down, cross, scratch = np.empty(size), np.empty((size, size)), np.empty((2, len(questions) + 2))
    over = np.empty(width)  # the share by which each limit is overspent
    # For each of the rows: what taking it adds to each use and to its block's chance, and that block.
    extra, change, blocks = np.empty((len(rows), width)), np.empty(len(rows)), np.empty(len(rows), np.int64)
    for _ in range(4 * size + 20):
        for r in range(width):
            over[r] = -capacities[r]
            for block in range(size):
                over[r] += table[chosen[block], USE + r]
            over[r] /= max(capacities[r], 1.0)
        for block in range(size):
            down[block] = table[chosen[block], DOWN]
        unavailability = shares(questions, down, scratch, alpha, beta, slopes)
        for block in range(size):
            chance, down[block] = down[block], 1.0
            shares(questions, down, scratch, alpha, beta, slopes_if_down)
            down[block] = chance
            for other in range(size):
                cross[block, other] = (slopes_if_down[other] - slopes[other]) / (1 - chance)
        for k in range(len(rows)):
            blocks[k] = block = int(table[rows[k], BLOCK])
            change[k] = table[rows[k], DOWN] - down[block]
            for r in range(width):
                extra[k, r] = (table[rows[k], USE + r] - table[chosen[block], USE + r]) / max(capacities[r], 1.0)
        excess = 0.0
        for r in range(width):
            excess += max(over[r], 0.0)
        best, first, second = max(unavailability, 1e-300) * (1 + penalty * excess) * (1 - 1e-12), -1, -1
        for a in range(len(rows)):
            alone = unavailability + slopes[blocks[a]] * change[a]
            for b in range(a + 1):
                if blocks[b] == blocks[a] and b < a:
                    continue
                both = 1.0 if b < a else 0.0
                slope_after_a = slopes[blocks[b]] + cross[blocks[a], blocks[b]] * change[a]
                value = max(alone + both * change[b] * slope_after_a, 1e-300)
                if value < best:
                    beyond = 0.0
                    for r in range(width):
                        beyond += max(over[r] + extra[a, r] + both * extra[b, r] - 1e-16, 0.0)
                    if value * (1 + penalty * beyond) < best:
                        best, first, second = value * (1 + penalty * beyond), a, b
        if first >= 0:
            chosen[blocks[first]], chosen[blocks[second]] = rows[first], rows[second]
        elif excess == 0:
            return unavailability
        elif penalty < 1e20:
            penalty = penalty * 4 if penalty < 1e3 else 1e20
        else:
            break
    return np.inf


def warm_up() -> None:
    table, rows, questions = np.zeros((1, USE + 1)), np.zeros(1, np.int64), np.array([[0, 2, 0, 1]], np.int64)
    descend(table, rows, rows.copy(), questions, np.ones(1), 1.0)
