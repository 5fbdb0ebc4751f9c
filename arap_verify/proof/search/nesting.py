"""Merge nested modules until a series is left, listing only the combinations that could win at given prices (Lemma 15).

A *part* is a block, or the module that a merge makes. Chances and costs are whole numbers in the objective's unit.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from operator import add, itemgetter, le, mul
from typing import Any, NamedTuple

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.proof.diagram import DOWN, Diagram
from arap_verify.proof.dominance import undominated
from arap_verify.proof.reading import Effort, require
from arap_verify.proof.search.modules import Choice, State, failing_states, merged_diagram
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.objectives import SeriesLoss, whole_above
from arap_verify.proof.units import Units

# A lower bound on a part's chance of being down; its cost, which is Σ price × use; and what it was made from.
Priced = tuple[int, int, Any]
# A slope and a constant. A priced choice *passes* the line if slope × chance + constant + cost is below 0.
Line = tuple[int, int]


class Gate(NamedTuple):
    """The parts that one merge joins, and the states of theirs in which the module is down."""

    members: list[int]
    failing: list[State]

    def table(self, last: int) -> list[int]:
        """1 for each failing state, in the order that counts through the member in place ``last`` the fastest."""
        states = itertools.product((False, True), repeat=len(self.members))
        failing = set(self.failing)
        return [int((*state[:last], state[-1], *state[last:-1]) in failing) for state in states]


class Nesting:
    """Parts are numbered with the blocks first. ``tops`` has the part that each block which is left stands for."""

    def __init__(self, diagram: Diagram, blocks: int, effort: Effort) -> None:
        self.diagram, self.blocks, self.effort = diagram, blocks, effort
        self.gates: dict[int, Gate] = {}
        self.tops = {block: block for block in range(blocks)}

    def merge(self, members: Sequence[int]) -> None:
        require(len(set(members)) == len(members) and set(members) <= self.tops.keys(), "a merge names no blocks")
        failing = failing_states(self.diagram, members, self.effort)
        require(failing is not None, f"the blocks {list(members)} are not a module")
        self.diagram = merged_diagram(self.diagram, members, failing or [], self.effort)
        part = self.blocks + len(self.gates)
        self.gates[part] = Gate([self.tops[block] for block in members], failing or [])
        self.tops[members[0]] = part
        for block in members[1:]:
            del self.tops[block]

    @property
    def is_series(self) -> bool:
        return all(if_down == DOWN for *_, if_down in self.diagram.questions)

    @property
    def matters(self) -> set[int]:
        """The places in ``tops`` of the blocks that the diagram asks about."""
        asked = {block for block, *_ in self.diagram.questions}
        return {place for place, block in enumerate(self.tops) if block in asked}


class PricedNesting:
    """Each choice for a part is matched or beaten, in chance and cost, by a blend of the corners of its hull."""

    def __init__(self, nesting: Nesting, node: Node, prices: Sequence[int], bits: int) -> None:
        require(nesting.is_series, "the merges do not leave a series system")
        self.nesting, self.node, self.prices, self.bits, self.effort = nesting, node, prices, bits, node.effort
        self.of_blocks = [[self._priced((e.item.down, e.item.use, e.item.origin)) for e in own] for own in node.entries]
        self.effort.spend(4 * sum(map(len, self.of_blocks)))
        self.hulls = list(map(_lower_hull, self.of_blocks))
        for gate in nesting.gates.values():
            *others, last = (self.hulls[member] for member in gate.members)
            combined = [
                (if_up + (rise * chance >> bits), cost + more, (*made, origin))
                for if_up, rise, cost, made in self._partial(gate, len(others), others, len(last))
                for chance, more, origin in last
            ]
            self.hulls.append(_lower_hull(combined))

    def choices(self, objective: SeriesLoss, touches: Sequence[fmpq]) -> list[list[Choice]]:
        """For each top, choices among which one matches or beats that of any design that beats the bound."""
        lines = self._top_lines(objective, touches)
        for part, gate in reversed(self.nesting.gates.items()):
            for place, member in enumerate(gate.members):
                lines[member] = self._lines_within(gate, place, lines[part])
        kept = {
            block: [priced for priced in own if self._passes(priced, lines[block])]
            for block, own in enumerate(self.of_blocks)
        }
        least = list(self.node.least)
        spare = [limit - sum(column) for limit, *column in zip(self.node.capacities, *least, strict=True)]
        for part, gate in self.nesting.gates.items():
            least.append(_total(least[member] for member in gate.members))
            room = tuple(map(add, spare, least[part]))
            merged = self._merged(gate, [kept.pop(member) for member in gate.members], lines[part], room)
            kept[part] = list(map(self._priced, undominated(merged, self.effort)))
        return [[choice for *_, choice in kept[part]] for part in self.nesting.tops.values()]

    def _top_lines(self, objective: SeriesLoss, touches: Sequence[fmpq]) -> dict[int, list[Line]]:
        """A top's loss is at least its tangent at the touch. With the others at their least, the cut leaves a line."""
        tangents, least = {}, {}
        for place, (part, touch) in enumerate(zip(self.nesting.tops.values(), touches, strict=True)):
            require(0 <= touch < 1, "a touch is not from 0 to below 1")
            slope, constant = 0, 0
            if place in objective.counted:
                slope = int((objective.unit / (1 - touch)).floor())
                constant = -whole_above((arb(-touch).log1p() + touch / (1 - touch)) * objective.unit)
            tangents[part] = slope, constant
            least[part] = self._least(tangents[part], self.hulls[part])
        shortfall = objective.needed + sum(map(mul, self.prices, self.node.capacities)) - sum(least.values())
        return {part: [(slope, constant - least[part] - shortfall)] for part, (slope, constant) in tangents.items()}

    def _lines_within(self, gate: Gate, place: int, lines: list[Line]) -> list[Line]:
        """If a module's choice passes one of ``lines``, then that of its member in ``place`` passes one of these."""
        hulls = [self.hulls[member] for member in gate.members]
        own = hulls.pop(place)
        candidates = [
            (slope * rise >> self.bits, (slope * if_up >> self.bits) + constant + cost)
            for if_up, rise, cost, _ in self._partial(gate, place, hulls, len(lines))
            for slope, constant in lines
        ]
        return [line for line in _lower_hull(candidates) if self._least(line, own) < 0]

    def _merged(self, gate: Gate, lists: list[list[Priced]], lines: list[Line], room: Units) -> list[Choice]:
        """Every combination that passes one of ``lines`` and is within ``room``, with its exact chance."""
        place = max(range(len(lists)), key=lambda place: len(lists[place]))
        last, bits, table = lists.pop(place), self.bits, gate.table(place)
        hull = _lower_hull(last)
        merged: list[Choice] = []
        for if_up, rise, cost, made in self._partial(gate, place, lists, len(lines)):
            own_lines = [(slope * rise >> bits, (slope * if_up >> bits) + constant + cost) for slope, constant in lines]
            if not (own_lines := [line for line in own_lines if self._least(line, hull) < 0]):
                continue
            chances: list[Any] = table
            for down, _, _ in made:
                chances = [up + down * (failed - up) for up, failed in _halves(chances)]
            exact_if_up, exact_rise = chances[0], chances[1] - chances[0]
            used, origins = _total(use for _, use, _ in made), [origin for *_, origin in made]
            passing = [priced[2] for priced in last if self._passes(priced, own_lines)]
            self.effort.spend(len(last) * (1 + len(own_lines) / 4))
            self.effort.spend((len(table) + len(passing)) * (3 + math.pow(exact_rise.height_bits() / 500, 1.5)))
            for down, use, origin in passing:
                if all(map(le, total := tuple(map(add, used, use)), room)):
                    merged.append((exact_if_up + down * exact_rise, total, (*origins, origin)))
            caps.require_within(len(merged), caps.CERTIFICATE_STATES, "combinations in a module")
        return merged

    def _partial(
        self, gate: Gate, place: int, lists: list[list[Priced]], further_work: int
    ) -> list[tuple[int, int, int, tuple[Any, ...]]]:
        """For each way to choose for all members but one, the module's chance if that one is up, and its rise if not.

        With them come the cost, and what was chosen. Rounding down keeps each entry a lower bound, and the rise ≥ 0.
        """
        count = math.prod(map(len, lists))
        caps.require_within(count * max(further_work, 1), caps.CERTIFICATE_STATES, "combinations in a module")
        self.effort.spend(2 ** len(gate.members) + count * (3 + further_work))
        bits = self.bits
        partial: list[tuple[list[int], int, tuple[Any, ...]]] = [
            ([entry << bits for entry in gate.table(place)], 0, ())
        ]
        for own in lists:
            partial = [
                ([up + (chance * (failed - up) >> bits) for up, failed in _halves(table)], cost + more, (*made, origin))
                for table, cost, made in partial
                for chance, more, origin in own
            ]
        return [(if_up, if_down - if_up, cost, made) for (if_up, if_down), cost, made in partial]

    def _priced(self, choice: Choice) -> Priced:
        down, use, _ = choice
        return int((down.p << self.bits) // down.q), sum(map(mul, self.prices, use)), choice

    def _least(self, line: Line, hull: list[Priced]) -> int:
        """No choice under this hull has a lower value on the line."""
        self.effort.spend(1 + len(hull) / 5)
        return line[1] + min([(line[0] * chance >> self.bits) + cost for chance, cost, _ in hull], default=-line[1])

    def _passes(self, priced: Priced, lines: list[Line]) -> bool:
        chance, cost, _ = priced
        return any((slope * chance >> self.bits) + constant + cost < 0 for slope, constant in lines)


def _lower_hull(points: list[Any]) -> list[Any]:
    """The corners at which some sum of the first two entries, with factors of 0 or more, is least."""
    hull: list[Any] = []
    for point in sorted(points, key=itemgetter(0, 1)):
        if hull and point[1] >= hull[-1][1]:
            continue
        while len(hull) > 1:
            before, corner = hull[-2:]
            if (corner[1] - before[1]) * (point[0] - before[0]) < (point[1] - before[1]) * (corner[0] - before[0]):
                break
            hull.pop()
        hull.append(point)
    return hull


def _halves(table: list[Any]) -> Iterator[tuple[Any, Any]]:
    """The entries for the next member being up, each beside that for its being down."""
    return zip(table, table[len(table) // 2 :], strict=False)


def _total(uses: Iterable[Units]) -> Units:
    return tuple(map(sum, zip(*uses, strict=True)))
