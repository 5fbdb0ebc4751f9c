"""Every affordable option of a subsystem whose parts have capacities, with what it delivers (Lemma D2)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from operator import add, le

from flint import fmpq

from arap_verify.proof.delivery import Demand, Spread, with_part
from arap_verify.proof.mixing import rooms_by_type
from arap_verify.proof.reading import require
from arap_verify.proof.subsystem import Subsystem
from arap_verify.proof.units import Units

Listed = tuple[tuple[int, ...], Units, Spread]  # the count of each type, the uses, and what is delivered


class CapacityOptions:
    """One part of type j is down with the chance ``downs[j]``, and n of them use ``uses[j][n]``.

    Every chance is a whole number over ``denominator``, since whole numbers are the quickest to add and compare.
    """

    def __init__(
        self, subsystem: Subsystem, demand: Demand, downs: Sequence[fmpq], uses: Sequence[Mapping[int, Units]]
    ) -> None:
        self.rules, self.effort, self.uses, self.ceiling = subsystem.rules, subsystem.effort, uses, demand.ceiling
        self.capacities = [int(capacity / demand.unit) for capacity in subsystem.capacities]
        require(all(0 <= down <= 1 for down in downs), "a chance of being down is not shown to be from 0 to 1")
        self.common = math.lcm(*(int(down.q) for down in downs))
        self.downs = [int(down * self.common) for down in downs]
        height = self.rules.counts[1] * self.common.bit_length()
        self.steps = 0.3 + height * self.common.bit_length() / 200_000  # the work of one chance in ``with_part``
        self.effort.spend(height * self.steps)
        self.denominator = self.common ** self.rules.counts[1]

    def within(self, room: Units) -> Iterator[Listed]:
        nothing: Listed = ((0,) * len(self.uses), (0,) * len(room), {0: self.denominator})
        rooms = [room] * len(self.uses)
        if self.rules.mixing:
            rooms = rooms_by_type([[nothing[1], *table.values()] for table in self.uses], room)
        waiting = [(nothing, 0)]  # options, each with the first type that may still be added to it
        while waiting:
            option, first = waiting.pop()
            count = sum(option[0])
            if count >= self.rules.counts[0] and all(map(le, option[1], room)):
                yield option
            if count == 0 or self.rules.mixing:
                for j in range(first, len(self.uses) if count < self.rules.counts[1] else 0):
                    waiting += [(larger, j + 1) for larger in self._with_type(option, j, rooms[j])]

    def _with_type(self, option: Listed, j: int, room: Units) -> Iterator[Listed]:
        """The option with each number of type j added that fits."""
        counts, use, spread = option
        down, up, added = self.downs[j], self.common - self.downs[j], 0
        for n, extra in self.uses[j].items():
            if sum(counts) + n > self.rules.counts[1]:
                break
            together = tuple(map(add, use, extra))
            self.effort.spend(2)
            if all(map(le, together, room)):
                for _ in range(added, n):
                    self.effort.spend(3 * len(spread) * self.steps)
                    shares = {amount: chance // self.common for amount, chance in spread.items()}  # with no remainder
                    spread = with_part(shares, self.capacities[j], down, up, self.ceiling)
                added = n
                yield (*counts[:j], n, *counts[j + 1 :]), together, spread
