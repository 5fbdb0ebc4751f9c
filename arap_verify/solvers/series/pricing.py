"""The prices of a series system's limits that give the highest bound: the duals of the LP that blends its choices."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.branch_and_bound import columns

_FIRST_PRICES = (0.3, 3.0, 30.0)  # of all the limits together, in expected losses; they lie around the usual ones
_CLOSE_ENOUGH, _MOST_ROUNDS = 1e-4, 200  # the bound may be below the LP's by this share of one block's part in it


class Columns(NamedTuple):
    """Choices, block by block, with their uses as shares of the limits. Each block has at least one."""

    blocks: Ints
    losses: Floats
    shares: Floats

    def least_scores(self, prices: Floats) -> tuple[Floats, Floats]:
        """Each block's least score, and each choice's reduced cost."""
        scores = self.losses + self.shares @ prices
        least = np.minimum.reduceat(scores, columns.block_starts(self.blocks))
        return least, scores - least[self.blocks]

    def rows(self, wanted: np.ndarray) -> Columns:
        return Columns(self.blocks[wanted], self.losses[wanted], self.shares[wanted])


class PriceLP:
    """Each solve starts from the basis of the last. Uses and rooms are shares of fixed amounts, and so are prices."""

    def __init__(self, blocks: int, resources: int) -> None:
        self.solver, self.resources, self.losses, self.scale = highspy.Highs(), resources, np.empty(0), 0.0
        for option, value in (("output_flag", False), ("presolve", "off")):
            self.solver.setOptionValue(option, value)
        none = np.empty(0, dtype=np.int32)
        lower = np.append(np.full(resources, -np.inf), np.ones(blocks))
        self.solver.addRows(len(lower), lower, np.ones(len(lower)), 0, none, none, np.empty(0))

    def add(self, blocks: Ints, losses: Floats, shares: Floats) -> None:
        """A choice for each row of ``shares``."""
        count, width = len(blocks), self.resources
        index = np.column_stack([np.tile(np.arange(width), (count, 1)), width + blocks]).astype(np.int32).ravel()
        values = np.column_stack([np.minimum(shares, 1e4), np.ones(count)]).ravel()
        starts, zeros = np.arange(count, dtype=np.int32) * (width + 1), np.zeros(count)
        self.solver.addCols(count, zeros, zeros, np.full(count, np.inf), len(index), starts, index, values)
        self.losses, self.scale = np.append(self.losses, losses), 0.0

    def prices(self, room: Floats, expected: float) -> Floats | None:
        """None if no blend fits. ``expected`` is roughly the least loss, which the LP is scaled by."""
        for row, most in enumerate(room.tolist()):
            self.solver.changeRowBounds(row, -np.inf, most)
        for _ in range(12):
            if not self.scale / 4 < expected < self.scale * 30:
                self.scale, columns = max(expected, 1e-290), np.arange(len(self.losses), dtype=np.int32)
                self.solver.changeColsCost(len(columns), columns, np.minimum(self.losses / self.scale, 1e7))
            if not self._is_solved():
                self.solver.clearSolver()  # the last basis may be too ill-conditioned to start from
                if not self._is_solved():
                    return None
            duals = -np.array(self.solver.getSolution().row_dual[: self.resources]) * self.scale
            # HiGHS's tolerances are absolute, so a value far from 1 is solved for again at a better scale.
            if 0.05 < (value := self.solver.getObjectiveValue()) < 1e4:
                break
            expected = self.scale * max(value, 1e-6)
        return np.array([float(f"{price:.6g}") for price in np.maximum(duals, 0)])

    @property
    def value(self) -> float:
        """The least loss of any blend, at the last ``prices``."""
        return float(self.solver.getObjectiveValue() * self.scale)

    def _is_solved(self) -> bool:
        self.solver.run()
        return bool(self.solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def best_prices(best_at: Callable[[Floats], Columns], room: Floats, expected: float, ruinous: float) -> Floats:
    """By column generation. ``best_at`` gives choices that include each block's best; ``expected`` guesses the loss.

    Each block may also use nothing at a ``ruinous`` loss, so that the LP always has a solution.
    """
    best, highest, seen = np.zeros(len(room)), 0.0, set[bytes]()
    # The LP has only the loss that spending can remove, which may be too small a part of the whole for it to see.
    floors = best_at(best).least_scores(best)[0]
    size, expected = len(floors), max(expected - floors.sum(), 1e-12 * expected)
    lp = PriceLP(size, len(room))
    lp.add(np.arange(size), np.full(size, ruinous), np.zeros((size, len(room))))
    waiting = [np.full(len(room), total * expected / len(room)) for total in _FIRST_PRICES]
    for _ in range(_MOST_ROUNDS):
        prices = waiting.pop()
        offered = best_at(prices)
        offered = offered._replace(losses=offered.losses - floors[offered.blocks])
        if (bound := offered.least_scores(prices)[0].sum() - prices @ room) > highest:
            best, highest = prices, bound
        names = [row.tobytes() for row in np.column_stack(offered)]
        fresh = offered.rows(np.array([name not in seen for name in names]))
        seen.update(names)
        if len(fresh.blocks):
            lp.add(*fresh)
        if waiting:
            continue
        if (solved := lp.prices(room, highest or expected)) is None or (solved == prices).all():
            break
        if lp.value - highest <= _CLOSE_ENOUGH * highest / size:
            break
        waiting.append(solved)
    return np.array([float(f"{price:.6g}") for price in best])
