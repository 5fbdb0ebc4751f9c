"""Whole-number sums over subsystems, to branch on where single counts won't do.

When many subsystems are alike, or weights and volumes are small whole numbers, fixing one count changes nothing:
the relaxation moves its fraction to the next subsystem. A split on a sum stops that for all of them at once.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from arap_verify.problem.arrays import Arrays, Floats, Ints

_LEAST_ALIKE = 3
_LARGEST_UNIT = 1000


@dataclass(frozen=True, eq=False)
class Tally:
    """The sum of ``units`` over the subsystems whose count is more than ``above``."""

    above: int
    units: Ints


class Tallies:
    """Makes each tally of an instance once."""

    def __init__(self, data: Arrays) -> None:
        self._size = len(data.weight)
        groups = defaultdict(list)
        for i, key in enumerate(zip(data.weight.tolist(), data.volume.tolist(), strict=True)):
            groups[key].append(i)
        self._alike = {i: group for group in groups.values() if len(group) >= _LEAST_ALIKE for i in group}
        candidates = (_whole_units(data.weight), _whole_units(data.volume), np.ones(self._size, dtype=np.int64))
        self._overall = [units for units in candidates if units is not None]
        self._made: dict[tuple[int, bytes], Tally] = {}

    def of_alike(self, subsystem: int, above: int) -> Tally | None:
        """Counts the subsystems that have this one's weight and volume."""
        if subsystem not in self._alike:
            return None
        return self._tally(above, np.bincount(self._alike[subsystem], minlength=self._size))

    def overall(self, above: int) -> list[Tally]:
        """Over all subsystems: by weight and by volume where those are small multiples of a unit, and by number."""
        return [self._tally(above, units) for units in self._overall]

    def _tally(self, above: int, units: Ints) -> Tally:
        return self._made.setdefault((above, units.tobytes()), Tally(above, units))


def _whole_units(values: Floats) -> Ints | None:
    exact = [Fraction(repr(value)) for value in values.tolist()]
    unit = Fraction(math.gcd(*(value.numerator for value in exact)), math.lcm(*(value.denominator for value in exact)))
    return np.array([int(value / unit) for value in exact]) if 0 < max(exact) <= _LARGEST_UNIT * unit else None
