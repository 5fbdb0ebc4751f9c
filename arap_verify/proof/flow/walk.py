"""Go through every design of a chain, passing over those that the outlook shows can't beat a bar (Lemma D5)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import sub
from typing import NamedTuple

from flint import fmpq

from arap_verify.proof.delivery import Spread
from arap_verify.proof.flow.outlook import Outlook
from arap_verify.proof.flow.stages import Chain, Stage
from arap_verify.proof.reading import require
from arap_verify.proof.units import Units

ANY_DESIGN = fmpq(2)  # a bar that every U is below


class Partial(NamedTuple):
    """The item chosen at each of the first stages, what those deliver, and what is left to use."""

    chosen: tuple[int, ...]
    spread: Spread
    spare: Units


class FlowWalk:
    """The tree of partial designs within ``capacities``."""

    def __init__(self, outlook: Outlook, capacities: Units) -> None:
        self.outlook, self.chain = outlook, outlook.chain
        self.root = Partial((), {0: 1}, self.chain.spare_in(capacities))
        self.repeats = [False, *(_are_alike(*pair) for pair in pairwise(self.chain.stages))]

    def prove(self, bar: fmpq) -> int:
        """Reject unless every design has U at least ``bar``. Returns the number of leaves."""
        leaves, waiting = 0, [self.root] if all(stage.items for stage in self.chain.stages) else []
        while waiting:
            partial = waiting.pop()
            if self.is_closed(partial, bar):
                leaves += 1
            elif len(partial.chosen) < len(self.chain.stages):
                waiting += self.children(partial)
            else:
                require(unavailability_of(self.chain, partial.chosen) >= bar, "a design may beat the bound")
                leaves += 1
        return max(leaves, 1)

    def is_closed(self, partial: Partial, bar: fmpq) -> bool:
        bound = self.outlook.bound(len(partial.chosen), partial.spread, partial.spare)
        return bound is None or bound[0] * int(bar.q) >= bound[1] * int(bar.p)

    def children(self, partial: Partial) -> Iterator[Partial]:
        """Where a stage repeats the one before it, only one order of their two items is needed."""
        k = len(partial.chosen)
        for j in range(partial.chosen[-1] if self.repeats[k] else 0, len(self.chain.stages[k].items)):
            if child := self.child(partial, j):
                yield child

    def child(self, partial: Partial, j: int) -> Partial | None:
        """With item j of the next stage, if that can be afforded."""
        k = len(partial.chosen)
        stage = self.chain.stages[k]
        self.chain.effort.spend(2)
        left = tuple(map(sub, partial.spare, stage.items[j].extra))
        if min(left) < 0:
            return None
        self.chain.effort.spend(4 + k * len(partial.spread) * self.outlook.places / 2000)
        return Partial((*partial.chosen, j), self.chain.after(stage, partial.spread, self.outlook.rounded[k][j]), left)


def unavailability_of(chain: Chain, chosen: Sequence[int]) -> fmpq:
    """Of one item from each stage, with nothing rounded."""
    spread: Spread = {0: 1}
    denominator = 1
    for stage, j in zip(chain.stages, chosen, strict=True):
        spread, denominator = chain.after(stage, spread, stage.items[j].spread), denominator * stage.denominator
        chain.effort.spend(len(spread) * denominator.bit_length() * stage.denominator.bit_length() / 50_000)
    return fmpq(chain.demand.unavailability(spread) / denominator)


def _are_alike(first: Stage, second: Stage) -> bool:
    """In all but the subsystems that they are of."""
    if (first.join, first.by_level, first.denominator) != (second.join, second.by_level, second.denominator):
        return False
    return [(item.spread, item.extra) for item in first.items] == [(item.spread, item.extra) for item in second.items]
