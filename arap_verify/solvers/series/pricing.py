"""The prices at which the blocks' best choices give the highest bound, by generating the columns of their LP."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.series.price_lp import PriceLP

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
        least = np.minimum.reduceat(scores, np.flatnonzero(np.diff(self.blocks, prepend=-1)))
        return least, scores - least[self.blocks]

    def rows(self, wanted: np.ndarray) -> Columns:
        return Columns(self.blocks[wanted], self.losses[wanted], self.shares[wanted])


def best_prices(best_at: Callable[[Floats], Columns], room: Floats, expected: float, ruinous: float) -> Floats:
    """``best_at`` gives choices that include each block's best. ``expected`` is a rough guess at the least loss.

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
