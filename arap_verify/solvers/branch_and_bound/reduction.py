"""Compiled: the decision diagram's passes, and the two reductions that need no prices.

``rows`` lists a node's items by block, the least often down first. Each reduction returns those that it keeps, and
returns none if the node is closed.
"""

from __future__ import annotations

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.branch_and_bound.columns import BLOCK, DOWN, USE
from arap_verify.solvers.jit import compiled, inner


@inner
def shares(questions: Ints, down: Floats, scratch: Floats, alpha: Floats, beta: Floats, slopes: Floats) -> float:
    """U. Fills in the shares of Lemma 3, and ∂U/∂q. ``scratch`` has two rows, two longer than ``questions``."""
    scratch[0, 0], scratch[0, 1] = 0.0, 1.0
    for k in range(len(questions) - 1, -1, -1):
        q, own = down[questions[k, 0]], questions[k, 1]
        scratch[0, own] = (1 - q) * scratch[0, questions[k, 2]] + q * scratch[0, questions[k, 3]]
        scratch[1, own] = 0.0
    unavailability = scratch[0, 2]
    scratch[1, 0], scratch[1, 1], scratch[1, 2] = 0.0, 0.0, 1.0
    for block in range(len(down)):
        alpha[block], beta[block], slopes[block] = 0.0, 0.0, 0.0
    for k in range(len(questions)):
        block, if_up, if_down = questions[k, 0], questions[k, 2], questions[k, 3]
        here = scratch[1, questions[k, 1]]
        failing, working = here * down[block], here * (1 - down[block])
        scratch[1, if_down] += failing
        scratch[1, if_up] += working
        alpha[block] += failing * scratch[0, if_down]
        beta[block] += working * scratch[0, if_up]
        slopes[block] += here * (scratch[0, if_down] - scratch[0, if_up])
    scale = 1 / max(unavailability, 1e-305)
    for block in range(len(down)):
        alpha[block] *= scale
        beta[block] *= scale
    return unavailability  # type: ignore[no-any-return]


@compiled
def affordable(table: Floats, rows: Ints, size: int, capacities: Floats) -> Ints:
    """Those that meet every limit with all other blocks at their least use."""
    kept, count, width = np.empty(len(rows), np.int64), len(rows), len(capacities)
    for k in range(count):
        kept[k] = rows[k]
    least, spare = np.empty((size, width)), np.empty(width)
    while True:
        for block in range(size):
            for r in range(width):
                least[block, r] = np.inf
        for k in range(count):
            block = int(table[kept[k], BLOCK])
            for r in range(width):
                least[block, r] = min(least[block, r], table[kept[k], USE + r])
        for r in range(width):
            spare[r] = capacities[r]
            for block in range(size):
                spare[r] -= least[block, r]
            if spare[r] < 0:
                return kept[:0]
        before, count = count, 0
        for k in range(before):
            block, fits = int(table[kept[k], BLOCK]), True
            for r in range(width):
                fits = fits and table[kept[k], USE + r] - least[block, r] <= spare[r]
            if fits:
                kept[count] = kept[k]
                count += 1
        if count == before:
            return kept[:count]


@compiled
def hopeful(table: Floats, rows: Ints, size: int, questions: Ints, bar: float) -> tuple[Ints, float]:
    """Those with which U can be below ``bar`` when all other blocks are at their best; and U with every one so."""
    down, alpha, beta, slopes = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for k in range(len(rows) - 1, -1, -1):
        down[int(table[rows[k], BLOCK])] = table[rows[k], DOWN]
    least = shares(questions, down, np.empty((2, len(questions) + 2)), alpha, beta, slopes)
    kept, count = np.empty(len(rows), np.int64), 0
    for row in rows:
        block = int(table[row, BLOCK])
        # The slope is a difference, so it is taken a little lower than it came out.
        if least + (slopes[block] * (1 - 1e-12) - least * 1e-13) * (table[row, DOWN] - down[block]) < bar:
            kept[count] = row
            count += 1
    return kept[: count if least < bar else 0], least


def warm_up() -> None:
    table, rows, questions = np.zeros((1, USE + 1)), np.zeros(1, np.int64), np.array([[0, 2, 0, 1]], np.int64)
    affordable(table, rows, 1, np.ones(1))
    hopeful(table, rows, 1, questions, 1.0)
