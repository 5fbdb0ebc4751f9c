"""Lower bounds on U for a design of which only the first stages are chosen (Lemma D4).

The later stages are let off twice: the limits become one, and each may be chosen after seeing what has been delivered.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial, reduce
from itertools import accumulate, repeat
from operator import add, mul, sub

from arap_verify import caps
from arap_verify.proof.delivery import Spread
from arap_verify.proof.flow.stages import Chain, Stage, StageItem
from arap_verify.proof.units import Units

MOST_ENTRIES = 5 * caps.CERTIFICATE_STATES


class Outlook:
    """``tables[k][amount][t]`` / ``unit`` is at most the U that stages k onward leave, with t ticks to spend.

    A use counts as Σ weight × use / ``tick``, rounded down. ``rounded[k]`` has what each item of stage k delivers, with
    chances in whole numbers of 2^-``places``.
    """

    def __init__(self, chain: Chain, weights: Sequence[int], tick: int, places: int) -> None:
        self.chain, self.weights, self.tick, self.places = chain, weights, tick, places
        self.unit = math.lcm(*(int(share.q) for share in chain.demand.shares)) << places
        self.rounded = [[self._rounded(item, stage) for item in stage.items] for stage in chain.stages]
        weighed = [[self._weighed(item.extra) for item in stage.items] for stage in chain.stages]
        least = [min(own, default=0) for own in weighed]
        self.least_from = list(accumulate(reversed(least), initial=0))[::-1]
        ticks = [[(amount - low) // tick for amount in own] for own, low in zip(weighed, least, strict=True)]
        most = max(self._weighed(chain.spare) - self.least_from[0], 0) // tick
        self.length = 1 + min(most, sum(max(own, default=0) for own in ticks))

        reached = [[0]]  # the amounts that may have been delivered before each stage
        for stage in chain.stages:
            offered = {amount: 0 for item in stage.items for amount in item.spread}
            reached.append(list(chain.after(stage, dict.fromkeys(reached[-1], 0), offered)))
        caps.require_within(self.length * sum(map(len, reached)), MOST_ENTRIES, "entries in tables")
        self.tables = [{amount: [int(chain.demand.unmet(amount) * self.unit)] * self.length for amount in reached[-1]}]
        for k in reversed(range(len(chain.stages))):
            self.tables.insert(0, {amount: self._row(k, ticks[k], amount) for amount in reached[k]})

    def bound(self, k: int, spread: Spread, spare: Units) -> tuple[int, int] | None:
        """A fraction, for what k rounded items deliver. None if the later stages can't be afforded."""
        ticks = (self._weighed(spare) - self.least_from[k]) // self.tick
        if ticks < 0:
            return None
        table, column = self.tables[k], min(ticks, self.length - 1)
        return sum(chance * table[amount][column] for amount, chance in spread.items()), self.unit << self.places * k

    def _weighed(self, use: Units) -> int:
        return sum(map(mul, self.weights, use))

    def _rounded(self, item: StageItem, stage: Stage) -> Spread:
        """The chance of at most each amount is rounded down, so the item only gains, and its chances still sum to 1."""
        amounts = sorted(item.spread)
        self.chain.effort.spend(len(amounts) * (1 + stage.denominator.bit_length() / 500))
        at_most = accumulate(item.spread[amount] for amount in amounts)
        totals = [(total << self.places) // stage.denominator for total in at_most]
        return dict(zip(amounts, map(sub, totals, [0, *totals]), strict=True))

    def _row(self, k: int, ticks: list[int], amount: int) -> list[int]:
        """For each number of ticks, the best that an item of stage k leads to. ``tables[0]`` is that of stage k + 1."""
        chain, row = self.chain, [self.unit << self.places] * self.length
        for spread, cost in zip(self.rounded[k], ticks, strict=True):
            if cost < self.length:
                after = chain.after(chain.stages[k], {amount: 1}, spread)
                chain.effort.spend((self.length - cost) * (1 + len(after)) * (0.08 + self.places / 2000))
                terms = (map(mul, repeat(chance), self.tables[0][reached]) for reached, chance in after.items())
                row[cost:] = map(min, row[cost:], reduce(partial(map, add), terms))
        return [total >> self.places for total in row]
