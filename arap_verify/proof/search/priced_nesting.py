"""List only those combinations of nested modules that could win at given prices (Lemma 15).

A *chance* here is a lower bound on a chance of being down, and a *cost* is Σ price × use. Both are whole numbers in the
objective's unit.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from operator import add, le, mul
from typing import Any, Final, NamedTuple

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.proof.dominance import undominated
from arap_verify.proof.reading import exact, items, require
from arap_verify.proof.search.hulls import Hull
from arap_verify.proof.search.items import Choice, Item
from arap_verify.proof.search.nesting import Gate, Nesting
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.objectives import SeriesLoss, read_prices, whole_above
from arap_verify.proof.search.replay import Replay
from arap_verify.proof.search.space import read_merges
from arap_verify.proof.units import Units

Line = tuple[int, int]  # a slope and a constant; a choice *passes* it if slope × chance + constant + cost is below 0
Priced = tuple[Any, ...]  # a chance and a cost, and then whatever they are of
_Kept = tuple[int, Units, int, int, object]  # a plain tuple, which is the quickest to make
_NUMERATOR: Final = 0
_USE: Final = 1
_CHANCE: Final = 2
_COST: Final = 3
_ORIGIN: Final = 4
_FIRST_BATCH = 8  # any size is sound; most modules need only their likeliest few choices


class _Listing(NamedTuple):
    """A part's choices. Their exact chances share one denominator, since whole numbers are far quicker."""

    kept: list[_Kept]
    denominator: int


def nest_step(replay: Replay, merges: object, prices: object, touches: object) -> None:
    """The replay starts afresh, on the blocks that the merges leave."""
    space, place, size = replay.space, replay.place, len(replay.node.entries)
    require(replay.position == 0 and not any(space.curves), f"{place} must come first, with no free rate")
    nesting = Nesting(space.diagram, size, space.effort)
    for members in read_merges(merges, size):
        nesting.merge(members)
    objective, tops = SeriesLoss(nesting.matters, replay.bound), len(nesting.tops)
    chances = [exact(touch, f"a touch of {place}") for touch in items(touches, place, tops, tops)]
    unit_prices = read_prices(objective, prices, replay.capacities, place)
    choices = priced_choices(nesting, replay.node, objective, unit_prices, chances)
    replay.start(space.regrouped(nesting.diagram, dict(zip(nesting.tops, choices, strict=True))))


def priced_choices(
    nesting: Nesting, node: Node, objective: SeriesLoss, prices: Sequence[int], touches: Sequence[fmpq]
) -> list[list[Choice]]:
    """For each top, some choices. If any design of the node beats the bound, then one made of these does."""
    require(nesting.is_series, "the merges do not leave a series system")
    require(all(0 <= touch < 1 for touch in touches), "a touch is not from 0 to below 1")
    priced = _PricedNesting(nesting, node, objective.bits, prices)
    lines = priced.all_lines(objective, touches)
    if not all(lines.values()):
        return [[] for _ in nesting.tops]
    listings = {block: priced.of_block(block, lines[block]) for block in range(nesting.blocks)}
    least, spare = list(node.least), node.spare()
    for part, gate in nesting.gates.items():
        least.append(_total(least[member] for member in gate.members))
        members = [listings.pop(member) for member in gate.members]
        listings[part] = priced.of_module(gate, members, lines, lines[part], tuple(map(add, spare, least[part])))
    return [
        [(fmpq(numerator, denominator), use, origin) for numerator, use, _, _, origin in kept]
        for kept, denominator in map(listings.pop, nesting.tops.values())
    ]


class _PricedNesting:
    """Each choice for a part is matched or beaten, in chance and cost, by a blend of the corners of its hull."""

    def __init__(self, nesting: Nesting, node: Node, bits: int, prices: Sequence[int]) -> None:
        self.nesting, self.node, self.bits, self.prices, self.effort = nesting, node, bits, prices, node.effort
        self.effort.spend(sum(10 + 4 * len(own) for own in node.entries))
        self.items = [[self._priced(entry.item) for entry in own] for own in node.entries]
        self.hulls = {block: Hull((item[:2] for item in own), bits) for block, own in enumerate(self.items)}
        tops = set(nesting.tops.values())
        for part, gate in nesting.gates.items():
            if part not in tops:  # a top's hull would be the dearest, and is not needed
                *others, last = (self.hulls[member].corners for member in gate.members)
                combined = [
                    (if_up + (rise * chance >> bits), cost + more)
                    for if_up, rise, cost, _ in self._partial(gate, len(others), others, len(last))
                    for chance, more in last
                ]
                self.hulls[part] = Hull(combined, bits)

    def all_lines(self, objective: SeriesLoss, touches: Sequence[fmpq]) -> dict[int, list[Line]]:
        """For each part, lines of which any winner's choice passes one."""
        tangents, least = {}, {}
        for place, (part, touch) in enumerate(zip(self.nesting.tops.values(), touches, strict=True)):
            tangents[part] = _tangent_to_loss(touch, objective.unit) if place in objective.counted else (0, 0)
            member, through = part, [tangents[part]]
            if gate := self.nesting.gates.get(part):
                member, through = gate.members[0], self._lines_through(gate, 0, through)
            least[part] = min(self.hulls[member].least(slope) + constant for slope, constant in through)
        shortfall = objective.needed + sum(map(mul, self.prices, self.node.capacities)) - sum(least.values())
        lines = {part: [(slope, constant - least[part] - shortfall)] for part, (slope, constant) in tangents.items()}
        for part, gate in reversed(self.nesting.gates.items()):
            for place, member in enumerate(gate.members):
                passable = _passable(self._lines_through(gate, place, lines[part]), self.hulls[member])
                lines[member] = Hull(passable, self.bits).corners
        return lines

    def of_block(self, block: int, lines: list[Line]) -> _Listing:
        envelope = Hull(lines, self.bits)
        passing = [(chance, cost, item) for chance, cost, item in self.items[block] if envelope.least(chance) < -cost]
        denominator = math.lcm(*(int(item.down.q) for *_, item in passing))
        self.effort.spend(10 + len(self.items[block]) + len(passing) * _steps(denominator))
        kept = [
            (int(item.down.p * denominator // item.down.q), item.use, chance, cost, item.origin)
            for chance, cost, item in passing
        ]
        return _Listing(kept, denominator)

    def of_module(
        self, gate: Gate, members: list[_Listing], all_lines: dict[int, list[Line]], lines: list[Line], room: Units
    ) -> _Listing:
        """The combinations that pass one of ``lines`` and are within ``room``, less those that another beats."""
        denominator, bits = math.prod(member.denominator for member in members), self.bits
        place = max(range(len(members)), key=lambda place: len(members[place].kept))
        last, table, steps = members.pop(place), gate.table(place), _steps(denominator)
        batches = self._batches(last.kept, all_lines[gate.members[place]])
        others = [[(choice[_CHANCE], choice[_COST], choice) for choice in member.kept] for member in members]
        merged: list[_Kept] = []
        for if_up, rise, cost, made in self._partial(gate, place, others, len(lines)):
            through = [(slope * rise >> bits, (slope * if_up >> bits) + constant + cost) for slope, constant in lines]
            chosen = [choice for _, _, choice in made]
            used = _total(choice[_USE] for choice in chosen)
            left = [most - use for most, use in zip(room, used, strict=True)]
            fitting = [choice for choice in self._passing(batches, through) if all(map(le, choice[_USE], left))]
            if not fitting:
                continue
            numerators = table  # the module's exact chance for each state of the members that are still to be put in
            for member, choice in zip(members, chosen, strict=True):
                top, bottom = choice[_NUMERATOR], member.denominator
                numerators = [up * bottom + top * (down - up) for up, down in _halves(numerators)]
            base, factor = numerators[0] * last.denominator, numerators[1] - numerators[0]
            origins = [choice[_ORIGIN] for choice in chosen]
            self.effort.spend((len(table) + len(fitting)) * steps)
            for numerator, use, chance, more, origin in fitting:
                total, together = tuple(map(add, used, use)), if_up + (rise * chance >> bits)
                merged.append((base + factor * numerator, total, together, cost + more, (*origins, origin)))
            caps.require_within(len(merged) * steps, caps.CERTIFICATE_STATES, "combinations in a module")
        return _Listing(undominated(merged, self.effort), denominator)

    def _batches(self, kept: list[_Kept], lines: list[Line]) -> list[tuple[list[_Kept], Hull]]:
        """The likeliest choices first, in batches that double. Each has the hull of itself and all that follow it."""
        self.effort.spend(20 + 3 * len(kept))
        envelope, start, batches = Hull(lines, self.bits), 0, []
        ordered = sorted(kept, key=lambda choice: envelope.least(choice[_CHANCE]) + choice[_COST])
        while start < len(ordered):
            end = 2 * start + _FIRST_BATCH
            batches.append(ordered[start:end])
            start = end
        hulls = [Hull((), self.bits)]
        for batch in reversed(batches):
            points = [(choice[_CHANCE], choice[_COST]) for choice in batch]
            hulls.append(Hull(hulls[-1].corners + points, self.bits))
        return list(zip(batches, hulls[:0:-1], strict=True))

    def _passing(self, batches: list[tuple[list[_Kept], Hull]], lines: list[Line]) -> list[_Kept]:
        passing = []
        for batch, hull_of_rest in batches:
            self.effort.spend(5 + len(lines))
            if not (lines := _passable(lines, hull_of_rest)):
                break
            self.effort.spend(len(batch) + len(lines))
            least = Hull(lines, self.bits).least
            passing += [choice for choice in batch if least(choice[_CHANCE]) + choice[_COST] < 0]
        return passing

    def _lines_through(self, gate: Gate, place: int, lines: list[Line]) -> list[Line]:
        """If a module's choice passes one of ``lines``, then that of its member in ``place`` passes one of these."""
        others = [self.hulls[member].corners for member in gate.members if member != gate.members[place]]
        return [
            (slope * rise >> self.bits, (slope * if_up >> self.bits) + constant + cost)
            for if_up, rise, cost, _ in self._partial(gate, place, others, len(lines))
            for slope, constant in lines
        ]

    def _partial(
        self, gate: Gate, place: int, others: Sequence[Sequence[Priced]], uses_of_each: int
    ) -> list[tuple[int, int, int, tuple[Priced, ...]]]:
        """For each way to choose for all members but one, the module's chance if that one is up, and its rise if not.

        With them come the cost, and what was chosen. Rounding down keeps each entry a lower bound, and the rise ≥ 0.
        """
        bits = self.bits
        partial: list[tuple[list[int], int, tuple[Priced, ...]]] = [([one << bits for one in gate.table(place)], 0, ())]
        for own in others:
            count = len(partial) * len(own) * (len(gate.members) + uses_of_each)
            caps.require_within(count, caps.CERTIFICATE_STATES, "combinations in a module")
            self.effort.spend(10 + 2 ** len(gate.members) + count)
            partial = [
                ([up + (one[0] * (down - up) >> bits) for up, down in _halves(table)], cost + one[1], (*made, one))
                for table, cost, made in partial
                for one in own
            ]
        return [(if_up, if_down - if_up, cost, made) for (if_up, if_down), cost, made in partial]

    def _priced(self, item: Item) -> tuple[int, int, Item]:
        return int((item.down.p << self.bits) // item.down.q), sum(map(mul, self.prices, item.use)), item


def _tangent_to_loss(touch: fmpq, unit: fmpq) -> Line:
    """The loss is convex in the chance, so it is nowhere below this line."""
    return int((unit / (1 - touch)).floor()), -whole_above((arb(-touch).log1p() + touch / (1 - touch)) * unit)


def _passable(lines: list[Line], hull: Hull) -> list[Line]:
    return [line for line in lines if hull.least(line[0]) + line[1] < 0]


def _halves(table: list[int]) -> Iterator[tuple[int, int]]:
    """The entries for the next member being up, each beside that for its being down."""
    return zip(table, table[len(table) // 2 :], strict=False)


def _total(uses: Iterable[Units]) -> Units:
    return tuple(map(sum, zip(*uses, strict=True)))


def _steps(denominator: int) -> float:
    """The work, and about the memory, of one choice with so long a denominator."""
    return 4 + math.pow(denominator.bit_length() / 2000, 1.5)
