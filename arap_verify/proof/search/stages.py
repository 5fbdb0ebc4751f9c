"""A dynamic programme over the blocks of a series system. It keeps the partial designs that could win (Lemma 12)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from flint import fmpq

from arap_verify import caps
from arap_verify.proof.dominance import undominated
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import items, truth
from arap_verify.proof.search.items import Item
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.objectives import SeriesLoss
from arap_verify.proof.search.replay import Replay

# How bad it is, its loss, what it has spent of every allowance, and its items as a linked list (for solvers).
State = tuple[Any, int, int, Any]
# An item's reduced cost in the first cut, what it spends, its loss, its chance of being up, and the item.
Step = tuple[int, int, int, Any, Item]
MOST_PRICE_LISTS = 100
_CUT_BITS = 28  # of a cut's field in the packed sum: fewer would prune less, and more would add more slowly


class Allowances:
    """Sums that must each stay below an allowance, packed into one whole number so that one addition tests them all.

    Each has a field with a guard bit on top. The field starts at the guard less the allowance, so the guard is set as
    soon as the sum reaches the allowance. No amount is as large as its allowance, so nothing carries further.
    """

    def __init__(self, allowances: Sequence[int]) -> None:
        self.allowances, self.places = allowances, [0]
        self.start = self.guards = 0
        for allowance in allowances:
            guard = 1 << allowance.bit_length()
            self.start |= (guard - allowance) << self.places[-1]
            self.guards |= guard << self.places[-1]
            self.places.append(self.places[-1] + guard.bit_length())

    def packed(self, amounts: Sequence[int]) -> int | None:
        """For amounts of 0 or more; None if one alone reaches its allowance."""
        if any(amount >= allowance for amount, allowance in zip(amounts, self.allowances, strict=True)):
            return None
        return sum(amount << place for amount, place in zip(amounts, self.places, strict=False))

    def first_fields(self, count: int) -> list[tuple[int, int]]:
        """The place and mask of each."""
        return [(place, (1 << self.places[k + 1] - place) - 1) for k, place in enumerate(self.places[:count])]


def stages_step(replay: Replay, order: object, price_lists: object, ties: object) -> None:
    """With ``ties``, a design that is left closes too if its exact U does not beat the bound."""
    exact = truth(ties, f"the last entry of {replay.place}")
    prices = [replay.read_prices(row) for row in items(price_lists, replay.place, 1, MOST_PRICE_LISTS)]
    blocks = replay.read_order(order)
    left = surviving_designs(replay.node, replay.series_loss(), blocks, prices, exact)
    if exact and replay.bound is not None:
        left = [state for state in left if 1 + state[0] < replay.bound]
    replay.node.closed = not left


def surviving_designs(
    node: Node, objective: SeriesLoss, order: Sequence[int], price_lists: Sequence[Sequence[int]], exact: bool
) -> list[State]:
    """If some design in the node beats the bound, then one of these matches or beats it in U and every use.

    ``order`` lists every block. A state's badness is its loss or, if ``exact``, minus its availability as a rational.
    """
    # Pruning must depend on a state's loss and uses alone, or a state that is pruned might have stood for another.
    node.require_no_free_rate("stages")
    allowances, steps = _steps(node, objective, price_lists)
    if allowances is None:
        return []
    width, guards = len(node.capacities), allowances.guards
    uses = (1 << allowances.places[width]) - 1
    cut_place, cut_mask = allowances.first_fields(width + 1)[-1]  # the field of the first cut
    cut_guard = (cut_mask + 1) // 2
    states: list[State] = [(-1 if exact else 0, 0, allowances.start, None)]
    last_filtered, denominator, height = 1, 1, 0
    for block in order:
        if exact:  # until the end, every badness is multiplied by the same denominator
            factor, steps[block], bits = _in_whole_numbers(steps[block])
            denominator, height = denominator * factor, height + bits
            node.effort.spend(len(steps[block]) * (1 + bits / 200))
        following: dict[int, State] = {}  # of states with the same uses, the least bad
        for done, (badness, lost, spent, trail) in enumerate(states):
            left = cut_guard - (spent >> cut_place & cut_mask)
            for reduced, amounts, loss, up, item in steps[block]:
                if reduced >= left:  # and so is that of every later step
                    break
                if not (total := spent + amounts) & guards:
                    worse = badness * up if exact else lost + loss
                    if (rival := following.get(key := total & uses)) is None or worse < rival[0]:
                        following[key] = (worse, lost + loss, total, (trail, item))
            if done % 256 == 0:
                each = 0.5 + len(price_lists) / 200 + height / 400
                node.effort.spend(min(len(states) - done, 256) * (1 + len(steps[block]) * each))
                caps.require_within(len(following), caps.CERTIFICATE_STATES, "states in one stage")
        states = list(following.values())
        if len(states) > 2 * last_filtered:  # dropping dominated states is optional, and often finds few
            states = _undominated(states, allowances.first_fields(width), node.effort)
            last_filtered = max(len(states), 8)
    left_over = [state for state in states if state[1] < objective.needed]
    if not exact:
        return left_over
    node.effort.spend(len(left_over) * (1 + height / 200))
    return [(fmpq(badness) / denominator, lost, spent, trail) for badness, lost, spent, trail in left_over]


def _in_whole_numbers(steps: list[Step]) -> tuple[int, list[Step], int]:
    """A factor, the steps with each chance multiplied by it, and their bits. Whole numbers are far quicker.

    The factor is 1 where the common denominator would be much longer than any one of them.
    """
    bottoms = {int(up.q) for _, _, _, up, _ in steps}
    longest, common = max(bottoms, default=1).bit_length(), 1
    for bottom in bottoms:
        if (common := math.lcm(common, bottom)).bit_length() > 8 * longest:
            return 1, steps, 2 * longest
    whole = [(cost, amounts, loss, int(up.p) * (common // int(up.q)), item) for cost, amounts, loss, up, item in steps]
    return common, whole, common.bit_length()


def _steps(
    node: Node, objective: SeriesLoss, price_lists: Sequence[Sequence[int]]
) -> tuple[Allowances | None, list[list[Step]]]:
    """Each limit and each cut allows so much above every block's least. None if one allows nothing."""
    spare = node.spare()
    cuts = [objective.cut(node, prices) for prices in price_lists]
    shortfalls = [cut.needed - sum(map(min, cut.scores)) for cut in cuts]
    if min(spare) < 0 or min(shortfalls) <= 0:
        return None, []
    # Reduced costs are shortened by rounding them down, and what they are allowed up.
    shifts = [max(shortfall.bit_length() - _CUT_BITS, 0) for shortfall in shortfalls]
    shortened = [-(-shortfall >> shift) for shortfall, shift in zip(shortfalls, shifts, strict=True)]
    allowances, steps = Allowances([room + 1 for room in spare] + shortened), []
    for block, entries in enumerate(node.entries):
        node.effort.spend(len(entries) * (3 + len(cuts) / 2))
        least = [min(cut.scores[block]) for cut in cuts]
        own: list[Step] = []
        for k, (item, vertex, _) in enumerate(entries):
            extra = [use - low for use, low in zip(item.use, node.least[block], strict=True)]
            reduced = [
                (cut.scores[block][k] - low) >> shift for cut, low, shift in zip(cuts, least, shifts, strict=True)
            ]
            if (amounts := allowances.packed(extra + reduced)) is not None:
                up = 1 - item.down if block in objective.counted else fmpq(1)
                own.append((reduced[0], amounts, vertex[0], up, item))
        steps.append(sorted(own, key=itemgetter(0)))
    return allowances, steps


def _undominated(states: list[State], fields: list[tuple[int, int]], effort: Effort) -> list[State]:
    entries = [(state[0], tuple(state[2] >> place & mask for place, mask in fields), state) for state in states]
    return [entry[2] for entry in undominated(entries, effort)]
