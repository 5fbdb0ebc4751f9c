"""Whole-number sums over subsystems, to branch on where single counts won't do.

When many subsystems are alike, or their uses are small whole numbers, fixing one count changes nothing: the
relaxation moves its fraction to the next subsystem. A split on a sum stops that for all of them at once.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from arap_verify.problem.arrays import Bools, Floats, Ints

_LEAST_ALIKE = 3  # subsystems; fewer are split one by one
_LARGEST_UNIT = 1000  # uses count as multiples of a unit if the largest is at most this many of it
_SAME = 1e-10  # uses that differ by less, relatively, differ by rounding. Any tally is valid, so this only steers


@dataclass(frozen=True, eq=False)
class Tally:
    """The sum of ``units`` over the subsystems whose count is more than ``above``."""

    above: int
    units: Ints


class Tallies:
    """Makes each tally of an instance once. ``usage`` has a column for each option, with its owner and its count."""

    def __init__(self, usage: Floats, owner: Ints, counts: Ints) -> None:
        self._usage, self._owner, self._counts, self._size = usage, owner, counts, int(owner[-1]) + 1
        self._overall: dict[int, list[Tally]] = {}
        self._made: dict[tuple[int, bytes], Tally] = {}

    def of_alike(self, subsystem: int, above: int) -> Tally | None:
        """Counts the subsystems in which one more component uses what it does in this one, cost aside."""
        steps, has_step = self._steps(above)
        own = steps[:, [subsystem]]
        alike = has_step & (np.abs(steps - own) <= _SAME * own).all(axis=0)
        return self._tally(above, alike.astype(np.int64)) if alike.sum() >= _LEAST_ALIKE else None

    def overall(self, above: int) -> list[Tally]:
        """Over all subsystems: by each resource whose uses are small multiples of a unit, and by number."""
        if above not in self._overall:
            steps, has_step = self._steps(above)
            candidates = [*map(_whole_units, steps), has_step.astype(np.int64)]
            self._overall[above] = [self._tally(above, units) for units in candidates if units is not None]
        return self._overall[above]

    def _steps(self, above: int) -> tuple[Floats, Bools]:
        """What each subsystem adds to each use by going past that count, and whether its range lets it."""
        before = np.flatnonzero((self._counts[:-1] == above) & (np.diff(self._owner) == 0))
        steps, has_step = np.zeros((len(self._usage), self._size)), np.zeros(self._size, dtype=bool)
        steps[:, self._owner[before]] = self._usage[:, before + 1] - self._usage[:, before]
        has_step[self._owner[before]] = True
        return steps, has_step

    def _tally(self, above: int, units: Ints) -> Tally:
        return self._made.setdefault((above, units.tobytes()), Tally(above, units))


def _whole_units(values: Floats) -> Ints | None:
    """The least whole numbers that are in the ratios of ``values``, if they are small."""
    if not values.max() > 0:
        return None
    shares, largest = values / values.max(), np.arange(1, _LARGEST_UNIT + 1)
    for share in np.unique(shares):
        largest = largest[np.abs(largest * share - np.rint(largest * share)) <= _SAME * largest]
        if not len(largest):
            return None
    return np.asarray(np.rint(shares * largest[0]), dtype=np.int64)
