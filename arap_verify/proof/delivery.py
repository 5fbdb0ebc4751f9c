"""What parts with capacities deliver, and how much of a demand that leaves unmet (Lemma D1).

Amounts are whole numbers of some unit. None is above a *ceiling*, beyond which more is of no use.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from operator import add
from typing import NamedTuple

from flint import fmpq

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.blocks import Block, Vote, subsystems_in
from arap_verify.proof.effort import Effort

Spread = dict[int, Number]  # the chance of each amount
Join = Callable[[int, int], int]  # ``min`` in series, and ``add`` in parallel


class Demand(NamedTuple):
    """Levels in rising order, with shares that add up to 1. An amount of 1 is ``unit``."""

    levels: list[int]
    shares: list[fmpq]
    unit: fmpq

    @classmethod
    def of(cls, curve: Sequence[tuple[fmpq, fmpq]], capacities: Iterable[fmpq]) -> Demand:
        """``curve`` has each level with its share. The unit makes every level and capacity whole."""
        levels, shares = zip(*sorted(curve), strict=True)
        unit = fmpq(1, math.lcm(*(int(amount.q) for amount in (*levels, *capacities))))
        return cls([int(level / unit) for level in levels], [share / sum(shares) for share in shares], unit)

    @property
    def ceiling(self) -> int:
        return self.levels[-1]

    def unmet(self, amount: int) -> fmpq:
        """The share of the levels that are above ``amount``."""
        return sum((share for level, share in zip(self.levels, self.shares, strict=True) if amount < level), fmpq(0))

    def level_met(self, amount: int) -> int:
        """The greatest level that ``amount`` meets, or 0."""
        return max((level for level in self.levels if level <= amount), default=0)

    def unavailability(self, spread: Spread) -> Number:
        return sum((chance * self.unmet(amount) for amount, chance in spread.items() if amount < self.ceiling), fmpq(0))


def is_series_parallel(block: Block, size: int) -> bool:
    """Whether each group needs one member or all, and each of ``size`` subsystems is named once."""

    def has_vote(inner: Block) -> bool:
        return isinstance(inner, Vote) and (1 < inner.needed < len(inner.blocks) or any(map(has_vote, inner.blocks)))

    return not has_vote(block) and sorted(subsystems_in(block)) == list(range(size))


def join_of(block: Vote) -> Join:
    return min if block.needed == len(block.blocks) else add


def joined(first: Spread, second: Spread, join: Join, ceiling: int, effort: Effort) -> Spread:
    """What two independent deliveries come to together."""
    effort.spend(1 + len(first) * len(second) / 2)
    spread: Spread = {}
    for one, chance in first.items():
        for other, weight in second.items():
            amount = min(join(one, other), ceiling)
            spread[amount] = spread.get(amount, 0) + chance * weight
    return spread


def with_part(spread: Spread, capacity: int, down: Number, up: Number, ceiling: int) -> Spread:
    """With one more part beside the others. This is ``joined``, written out for speed."""
    more = {amount: chance * down for amount, chance in spread.items()}
    for amount, chance in spread.items():
        raised = amount + capacity if amount + capacity < ceiling else ceiling
        more[raised] = more.get(raised, 0) + chance * up
    return more


def delivered_by(block: Block, spreads: Sequence[Spread], ceiling: int, effort: Effort) -> Spread:
    """``spreads`` has an entry for each subsystem."""
    if isinstance(block, int):
        return spreads[block]
    spread, *others = (delivered_by(inner, spreads, ceiling, effort) for inner in block.blocks)
    for other in others:
        spread = joined(spread, other, join_of(block), ceiling, effort)
    return spread
