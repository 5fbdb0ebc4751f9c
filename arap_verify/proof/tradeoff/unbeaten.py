"""The designs that no other beats, by a dynamic programme from the foot of the decision diagram up (Lemma F5)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from flint import fmpq

from arap_verify import caps
from arap_verify.proof.diagram import DOWN, ROOT, UP
from arap_verify.proof.dominance import undominated
from arap_verify.proof.effort import Effort, spend_on_rationals
from arap_verify.proof.search.items import Choice
from arap_verify.proof.search.space import Merger
from arap_verify.proof.search.stages import Allowances

# A choice for the blocks so far: the chance that each open remainder fails, times a common denominator; its uses,
# packed; and what it was made from, as nested pairs (for solvers).
State = tuple[tuple[int, ...], int, Any]
# An option: its chance of being down, times its block's denominator; its uses above the block's least, packed; origin.
Step = tuple[int, int, object]
# For one open remainder, its chance before the block's option is put in: that if the block is up, and the rise if not.
Line = tuple[int, int]
_MOST_COMPARED = 8  # open remainders; with more, hardly any state beats another, and comparing them is optional


def unbeaten_designs(merger: Merger) -> list[Choice]:
    """U, uses and origin. Each design within the limits is matched or beaten, in U and every use, by one of these."""
    effort, blocks = merger.model.effort, [block for block in reversed(merger.order) if block in merger.choices]
    least = [sum(column) for column in zip(*merger.least.values(), strict=True)]
    spare = [capacity - use for capacity, use in zip(merger.model.capacities, least, strict=True)]
    if min(spare) < 0:
        return []
    allowances = Allowances([room + 1 for room in spare])
    fields = allowances.first_fields(len(spare))
    asked: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for block, remainder, if_up, if_down in merger.diagram.questions:
        asked[block][remainder] = if_up, if_down
    # A remainder is open from its own block up to the highest one whose question leads to it.
    last_needed = {answer: block for block in blocks for answers in asked[block].values() for answer in answers}

    states: list[State] = [((), allowances.start, None)]
    opened: list[int] = []
    denominator = 1
    for block in blocks:
        factor, steps = _steps(merger, block, allowances)
        before = opened
        opened = [own for own in before if own == ROOT or last_needed[own] != block] + list(asked[block])
        answers = [asked[block].get(own, (own, own)) for own in opened]
        following = _Stage(steps, allowances.guards, effort, (denominator * factor).bit_length())
        for chances, spent, made in states:
            chance = {UP: 0, DOWN: denominator} | dict(zip(before, chances, strict=True))
            following.extend([(factor * chance[up], chance[down] - chance[up]) for up, down in answers], spent, made)
        states, denominator = following.states(), denominator * factor
        if len(opened) <= _MOST_COMPARED:
            states = _unbeaten(states, fields, effort)

    spend_on_rationals(effort, 3 * len(states), denominator.bit_length())
    designs: list[Choice] = []
    for (chance_of_root,), spent, made in states:
        above_least = _unpacked(spent - allowances.start, fields)
        uses = tuple(low + extra for low, extra in zip(least, above_least, strict=True))
        designs.append((fmpq(chance_of_root) / denominator, uses, made))
    return designs


def _steps(merger: Merger, block: int, allowances: Allowances) -> tuple[int, list[Step]]:
    """The block's common denominator, and its options in whole numbers, which are far quicker than fractions."""
    factor, steps = 1, []
    for down, _, _ in merger.choices[block]:
        spend_on_rationals(merger.model.effort, 3, factor.bit_length())
        factor = math.lcm(factor, int(down.q))
    for down, use, origin in merger.choices[block]:
        above_least = [amount - low for amount, low in zip(use, merger.least[block], strict=True)]
        if (packed := allowances.packed(above_least)) is not None:
            steps.append((int(down.p) * (factor // int(down.q)), packed, origin))
    return factor, steps


class _Stage:
    """The states that follow from one more block, and are within the limits."""

    def __init__(self, steps: list[Step], guards: int, effort: Effort, bits: int) -> None:
        self.steps, self.guards, self.effort, self.bits = steps, guards, effort, bits
        self.listed: list[State] = []
        self.best: dict[int, tuple[int, Any]] = {}  # where one remainder is open, the least chance for these uses

    def extend(self, lines: Sequence[Line], spent: int, made: Any) -> None:
        self.effort.spend((5 + len(self.steps)) * (1 + len(lines)) * (0.15 + self.bits / 4000))
        guards, best = self.guards, self.best
        if len(lines) == 1:  # as at every block of a series
            ((if_up, rise),) = lines
            for down, use, origin in self.steps:
                if not (total := spent + use) & guards:
                    chance = if_up + down * rise
                    if (rival := best.get(total)) is None or chance < rival[0]:
                        best[total] = chance, (made, origin)
        else:
            for down, use, origin in self.steps:
                if not (total := spent + use) & guards:
                    self.listed.append((tuple([if_up + down * rise for if_up, rise in lines]), total, (made, origin)))
        # A state takes about 2,000 bits, and each of its chances 300 more than its digits.
        size = (len(best) + len(self.listed)) * (1 + len(lines) * (self.bits + 300) / 2000)
        caps.require_within(size, caps.CERTIFICATE_STATES, "states in one stage")

    def states(self) -> list[State]:
        return self.listed + [((chance,), spent, made) for spent, (chance, made) in self.best.items()]


def _unbeaten(states: list[State], fields: list[tuple[int, int]], effort: Effort) -> list[State]:
    """Every chance must be as good, so all but the first count as uses."""
    entries = [(state[0][:1], state[0][1:] + _unpacked(state[1], fields), state) for state in states]
    return [entry[2] for entry in undominated(entries, effort)]


def _unpacked(spent: int, fields: list[tuple[int, int]]) -> tuple[int, ...]:
    return tuple([spent >> place & mask for place, mask in fields])
