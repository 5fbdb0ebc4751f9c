"""Many steps of a front at once, in series with no free rate, by one run of the dynamic programme (Lemma F3)."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from operator import mul

from flint import arb, fmpq

from arap_verify.proof.reading import items, permutation, require, truth
from arap_verify.proof.search.items import Item
from arap_verify.proof.search.node import Entry, Node
from arap_verify.proof.search.objectives import Cut, SeriesLoss, apply_cut, entry_of, read_prices
from arap_verify.proof.search.space import Space
from arap_verify.proof.search.stages import MOST_PRICE_LISTS, State, surviving_designs
from arap_verify.proof.tradeoff.points import Step, whole_above


class StepsLoss(SeriesLoss):
    """Its cuts let a design pass if it could beat the bound of any of ``steps``."""

    def __init__(self, space: Space, smallest: fmpq) -> None:
        super().__init__(space.matters, smallest)
        self.steps: list[tuple[Sequence[int], int]] = []

    def loss_of(self, bound: fmpq | None) -> int:
        """In units of score, rounded up."""
        require(bound is not None and 0 <= bound < 1, "stages need a bound from 0 to below 1")
        return whole_above(-arb(-(bound or 0)).log1p() * self.unit)

    def aim_at(self, steps: list[tuple[Sequence[int], int]]) -> None:
        """Each is some capacities, and the loss that no design within them is to beat."""
        self.steps, self.needed = steps, max(needed for _, needed in steps)

    def cut(self, node: Node, prices: Sequence[int], reference: Sequence[fmpq] = ()) -> Cut:
        needed = max(loss + sum(map(mul, prices, capacities)) for capacities, loss in self.steps)
        return Cut(super().cut(node, prices).scores, needed)


class FrontStages:
    def __init__(self, space: Space, resource: int, steps: Sequence[Step]) -> None:
        self.space, self.resource = space, resource
        self.smallest = min((step.bound for step in steps if step.bound), default=fmpq(1, 2))

    @cached_property
    def objective(self) -> StepsLoss:
        require(self.space.series and self.smallest < 1, "stages need a series system, and bounds below 1")
        return StepsLoss(self.space, self.smallest)

    @cached_property
    def entries(self) -> list[list[Entry]]:
        self.space.effort.spend(3 * sum(map(len, self.space.items)))
        return [[entry_of(self.objective, k, item) for item in own] for k, own in enumerate(self.space.items)]

    def prove(self, steps: Sequence[Step], place: str, order: object, price_lists: object, ties: object) -> int:
        """The steps' bounds must fall. Returns the number of designs that had to be compared with them."""
        objective, size, widest = self.objective, len(self.entries), max(step.capacities for step in steps)
        exact = truth(ties, f"the last entry of {place}")
        blocks = permutation(order, f"the order of {place}", size)
        prices = [read_prices(objective, row, widest, place) for row in items(price_lists, place, 1, MOST_PRICE_LISTS)]
        losses, rooms = [objective.loss_of(s.bound) for s in steps], [s.capacities[self.resource] for s in steps]
        bounds = [step.bound or fmpq(0) for step in steps]
        require(
            rooms == sorted(rooms) and bounds == sorted(bounds, reverse=True), f"the steps of {place} are out of order"
        )
        self.space.effort.spend(len(steps) * (10 + 3 * len(prices)))
        objective.aim_at([(step.capacities, loss) for step, loss in zip(steps, losses, strict=True)])

        node = Node(self.entries, widest, self.space.effort)
        if not node.closed:
            apply_cut(node, objective.cut(node, prices[0]))
        node.drop_unaffordable()
        left = [] if node.closed else surviving_designs(node, objective, blocks, prices, exact)
        self.space.effort.spend(len(left) * (2 + size / 5))
        for state in left:
            badness, loss, use = state[0], state[1], sum(item.use[self.resource] for item in items_of(state))
            k = bisect_left(rooms, use)  # the first step that it fits has the highest bound
            is_beaten = k == len(steps) or (1 + badness >= bounds[k] if exact else loss >= losses[k])
            require(is_beaten, f"a design that is left in {place} may beat the front")
        return max(len(left), 1)


def items_of(state: State) -> list[Item]:
    chosen, trail = [], state[3]
    while trail is not None:
        trail, item = trail
        chosen.append(item)
    return chosen
