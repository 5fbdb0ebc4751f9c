"""Walk down the decision diagram, choosing for one block after another, until nothing can win (Lemma N2)."""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul, sub
from typing import Any, NamedTuple

from flint import fmpq

from arap_verify import caps
from arap_verify.proof.diagram import DOWN, ROOT, UP, Diagram
from arap_verify.proof.effort import spend_on_rationals
from arap_verify.proof.reading import LARGEST_WHOLE, Rejected, items, require, whole
from arap_verify.proof.search.items import Item
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.replay import Replay
from arap_verify.proof.units import Units

UP_BITS = 48  # a chance of being up is cut to so many, which makes that of a block that is left out exactly 0
MOST_FLOORS = 2 * caps.CERTIFICATE_STATES
_HEAVIEST, _MOST_BITS = 10**50, 2_000  # these only keep the numbers short; a U of 1e-300 needs 1,000 bits


def walk_step(replay: Replay, order: object, weights: object, grain: object, bits: object) -> None:
    place, size, blocks = replay.place, len(replay.capacities), replay.read_order(order)
    factors = [whole(weight, f"a weight of {place}", 0, _HEAVIEST) for weight in items(weights, place, size, size)]
    unit, digits = whole(grain, f"the grain of {place}", 1, LARGEST_WHOLE), whole(bits, place, UP_BITS, _MOST_BITS)
    if replay.bound is None:
        raise Rejected(f"{place} needs a bound")
    replay.close(Walk(replay.node, replay.space.diagram, blocks, factors, unit, digits).close(replay.bound))


class _Choice(NamedTuple):
    """An item, with its chances in whole numbers, and what it uses above its block's least: in full, and in grains."""

    up: int
    down: int
    extra: Units
    grains: int
    item: Item


class Prefix(NamedTuple):
    """A choice for the first ``depth`` blocks. No design that completes it has a U below ``floor``.

    ``reach`` has the chance of coming to each remainder, ``spare`` what is left of each limit with the other blocks at
    their least, and ``trail`` the items as nested pairs.
    """

    floor: int
    depth: int
    reach: dict[int, int]
    spare: Units
    trail: Any

    def items(self) -> list[Item]:
        chosen, trail = [], self.trail
        while trail:
            trail, item = trail
            chosen.append(item)
        return chosen[::-1]


class Walk:
    """Chances are whole numbers of 2^-bits, and a prefix's floor one of 2^-2·bits. Every rounding is down."""

    def __init__(
        self, node: Node, diagram: Diagram, order: Sequence[int], weights: Sequence[int], grain: int, bits: int
    ) -> None:
        """The uses times ``weights``, which are not negative, are added up and counted in whole ``grain``s."""
        self.effort, self.diagram, self.order = node.effort, diagram, order
        self.weights, self.grain, self.bits, self.step = weights, grain, bits, 0.2 + bits / 1000
        node.require_no_free_rate("a walk")
        depth_of = {block: depth for depth, block in enumerate(order)}
        self.asked = {own: (depth_of[block], up, down) for block, own, up, down in diagram.questions}
        self.asked |= {end: (len(order), end, end) for end in (UP, DOWN)}
        for _, own, up, down in diagram.questions:
            is_ordered = self.asked[own][0] < min(self.asked[up][0], self.asked[down][0])
            require(is_ordered, "a walk's order is not that of the decision diagram")
        self.choices = [[self._choice(e.item, node.least[block]) for e in node.entries[block]] for block in order]
        spare = node.spare()
        self.floors = self._floors(self._grains(spare))
        self.root = Prefix(self.floors[ROOT][-1] << bits, 0, {ROOT: 1 << bits}, spare, None)

    def _grains(self, uses: Units) -> int:
        return int(sum(map(mul, self.weights, uses)) // self.grain)

    def _choice(self, item: Item, least: Units) -> _Choice:
        up = int(((1 - item.down) * 2**UP_BITS).floor()) << self.bits - UP_BITS
        extra = tuple(map(sub, item.use, least))
        return _Choice(up, int((item.down * 2**self.bits).floor()), extra, self._grains(extra), item)

    def _floors(self, room: int) -> dict[int, list[int]]:
        """For each remainder and number of grains, its least chance of failing if choices could follow answers."""
        one, bits = 1 << self.bits, self.bits
        caps.require_within((room + 1) * len(self.asked) * (1 + bits // 500), MOST_FLOORS, "floors in a walk")
        floors = {UP: [0] * (room + 1), DOWN: [one] * (room + 1)}
        for _, own, if_up, if_down in reversed(self.diagram.questions):
            choices, answers = self.choices[self.asked[own][0]], list(zip(floors[if_up], floors[if_down], strict=True))
            self.effort.spend(len(choices) * (3 + room * self.step))
            least = floors[own] = [one] * (room + 1)
            for up, down, _, grains, _ in choices:
                chances = [up * working + down * failed >> bits for working, failed in answers]
                least[grains:] = map(min, least[grains:], chances)
        return floors

    def threshold(self, bound: fmpq) -> int:
        """A prefix whose floor is this or more can't beat ``bound``."""
        return int((bound * 4**self.bits).ceil())

    def extended(self, prefix: Prefix, threshold: int) -> list[Prefix]:
        """Each choice for the next block that can be afforded, and leaves a floor below ``threshold``."""
        _, depth, reach, spare, trail = prefix
        self.effort.spend(len(self.choices[depth]) * (6 + 2 * len(reach) * self.step))
        asked, floors, bits, longer = self.asked, self.floors, self.bits, []
        for up, down, extra, _, item in self.choices[depth]:
            if min(left := tuple(map(sub, spare, extra))) < 0:
                continue
            onward: dict[int, int] = {}
            for own, chance in reach.items():
                level, if_up, if_down = asked[own]
                if level > depth:
                    onward[own] = onward.get(own, 0) + chance
                    continue
                onward[if_down] = onward.get(if_down, 0) + (chance * down >> bits)
                if up:
                    onward[if_up] = onward.get(if_up, 0) + (chance * up >> bits)
            grains = self._grains(left)
            if (floor := sum([chance * floors[own][grains] for own, chance in onward.items()])) < threshold:
                longer.append(Prefix(floor, depth + 1, onward, left, (trail, item)))
        return longer

    def exact_unavailability(self, design: Prefix) -> fmpq:
        downs = [item.down for _, item in sorted(zip(self.order, design.items(), strict=True))]
        spend_on_rationals(self.effort, 3 * len(self.asked), sum(int(down.height_bits()) for down in downs))
        return self.diagram.unavailability(downs)

    def close(self, bound: fmpq) -> int:
        """Reject unless no design beats ``bound``. Returns the number of prefixes at which the walk turned back."""
        threshold, pending, leaves = self.threshold(bound), [self.root], 0
        while pending:
            prefix = pending.pop()
            if prefix.depth == len(self.order):  # a tie, which only fractions can decide
                require(self.exact_unavailability(prefix) >= bound, "a walk comes to a design that beats the bound")
                leaves += 1
            else:
                longer = self.extended(prefix, threshold)
                leaves += len(self.choices[prefix.depth]) - len(longer)
                pending += longer
        return leaves
