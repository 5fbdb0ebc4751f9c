"""How to weigh several limits into one, found on a quick copy of the checker's tables in doubles. It only steers."""

from __future__ import annotations

import numpy as np

from arap_verify.problem.arrays import Floats
from arap_verify.proof import Chain, Units

_TICKS, _MOST_WORK = 600, 6e7  # fewer ticks are used where one table would take more products than this
_FACTORS = (4, 2, 1.4, 1.15)  # by which one limit's price is moved, in turn


class LimitWeigher:
    """A price is that of a limit's whole spare."""

    def __init__(self, chain: Chain, capacities: Units, limits: int) -> None:
        self.effort = chain.effort
        spare = np.maximum(np.array(chain.spare_in(capacities)[:limits], dtype=float), 1)
        self.shares = [np.array([item.extra[:limits] for item in stage.items], float) / spare for stage in chain.stages]
        self.moves: list[Floats] = []  # for each stage, item, amount before and amount after: the chance
        before = [0]
        for stage in chain.stages:
            outcomes = [[chain.after(stage, {amount: 1}, item.spread) for amount in before] for item in stage.items]
            after = sorted({amount for own in outcomes for spread in own for amount in spread})
            chances = [[[spread.get(a, 0) / stage.denominator for a in after] for spread in own] for own in outcomes]
            self.moves.append(np.array(chances))
            before = after
        self.unmet = np.array([float(chain.demand.unmet(amount)) for amount in before])
        self.ticks = int(np.clip(_MOST_WORK / sum(moves.size for moves in self.moves), 50, _TICKS))

    def best_prices(self, prices: list[float]) -> list[float]:
        """Each price is moved for as long as that raises the bound."""
        best = self._bound(prices)
        for factor in _FACTORS:
            for k in range(len(prices) if len(prices) > 2 else 1):  # of two, only the ratio matters
                for move in (factor, 1 / factor):
                    moved = [price * move if own == k else price for own, price in enumerate(prices)]
                    while (bound := self._bound(moved)) > best * (1 + 1e-3):
                        prices, best = moved, bound
                        moved = [price * move if own == k else price for own, price in enumerate(prices)]
        return prices

    def _bound(self, prices: list[float]) -> float:
        """As ``Outlook``, but with uses rounded to the nearest tick, so that rounding favours no prices."""
        weights = np.array(prices) / sum(prices)
        table = np.repeat(self.unmet[:, None], self.ticks + 1, axis=1)
        for shares, moves in zip(reversed(self.shares), reversed(self.moves), strict=True):
            self.effort.spend(10 * len(moves))
            best = np.full((moves.shape[1], self.ticks + 1), 2.0)  # above any U, for what can't be afforded
            for cost, chances in zip(np.rint(shares @ weights * self.ticks).tolist(), moves, strict=True):
                if cost <= self.ticks:
                    reached = best[:, int(cost) :]
                    np.minimum(reached, chances @ table[:, : reached.shape[1]], out=reached)
            table = best
        return float(table[0, -1])
