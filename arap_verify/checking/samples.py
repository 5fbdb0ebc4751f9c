"""The means and variances that a sample can have when each of its runs is confined to a range. All of it is exact.

The runs are taken in rising order, and fall into a few groups that share a range. Both ends of the ranges rise from
group to group, so a sample still fits them after it is sorted.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from arap_verify.checking.rounding import Interval

_ZERO, _HALF = fmpq(0), fmpq(1, 2)


class _Group(NamedTuple):
    size: fmpq
    low: fmpq
    high: fmpq


class PossibleSamples:
    """All samples of ``runs`` values whose worst, median and best lie in these ranges, which must be in order.

    With ``runs`` None the values are a distribution, which covers every number of runs. The median of an even number
    of runs may be either middle value, or anything between them.
    """

    def __init__(self, worst: Interval, median: Interval, best: Interval, runs: int | None) -> None:
        self.whole, self.size = runs is not None, fmpq(runs or 1)
        floor, ceiling = worst.low, best.high
        low, high = max(median.low, floor), min(median.high, ceiling)
        groups: list[tuple[fmpq | int, fmpq, fmpq]]
        if runs is None:
            groups = [(_HALF, floor, high), (_HALF, low, ceiling)]
        elif runs == 1:
            groups = [(1, max(best.low, low), min(worst.high, high))]
        else:
            lower = [(1, floor, min(worst.high, high)), (runs // 2 - 1, floor, high)]
            upper = [(runs // 2 - 1, low, ceiling), (1, max(best.low, low), ceiling)]
            groups = [*lower, (runs % 2, low, high), *upper]
        self.groups = [_Group(fmpq(size), low, high) for size, low, high in groups if size]
        self.means = Interval(self._mean_near(floor), self._mean_near(ceiling))

    def variances(self, means: Interval) -> tuple[fmpq, fmpq]:
        """The least and the most population variance of a sample whose mean is in ``means``, which some sample's is."""
        means = Interval(max(means.low, self.means.low), min(means.high, self.means.high))
        return self._least_variance(means), self._most_variance(means)

    def _mean_near(self, centre: fmpq) -> fmpq:
        """The mean when every run is as near to ``centre`` as its range allows."""
        return sum((size * min(max(centre, low), high) for size, low, high in self.groups), _ZERO) / self.size

    def _least_variance(self, means: Interval) -> fmpq:
        """For a given mean, the runs huddle around one centre. The variance is least where that is the mean itself."""
        ends = sorted({end for group in self.groups for end in group[1:]})
        centre = _root(lambda point: point - self._mean_near(point), ends)
        mean = min(max(centre, means.low), means.high)
        if mean != centre:
            centre = _root(lambda point: self._mean_near(point) - mean, ends)
        squares = (size * (min(max(centre, low), high) - mean) ** 2 for size, low, high in self.groups)
        return sum(squares, _ZERO) / self.size

    def _most_variance(self, means: Interval) -> fmpq:
        """Start with each run at its low end, and raise them to their high ends one by one, from the best down.

        Each sample on that path majorises all others of its mean, so none of those has a greater variance. While one
        run rises the variance is convex, and from run to run of a group it is concave, which leaves few candidates.
        """
        total = sum((size * low for size, low, _ in self.groups), _ZERO)
        squares = sum((size * low * low for size, low, _ in self.groups), _ZERO)
        most = _ZERO
        if total >= means.low * self.size:
            most = squares / self.size - (total / self.size) ** 2
        for size, low, high in reversed(self.groups):
            if not (step := high - low):
                continue
            first = max((means.low * self.size - total) / step, _ZERO)
            last = min((means.high * self.size - total) / step, size)
            if first <= last:
                peak = min(max(((low + high) / 2 * self.size - total) / step, first), last)
                candidates = {first, last, fmpq(peak.floor()), fmpq(peak.ceil())} if self.whole else {peak}
                for raised in candidates:
                    if first <= raised <= last:
                        fully = fmpq(raised.floor()) if self.whole else raised
                        partly = low + (raised - fully) * step
                        grown = squares + fully * (high * high - low * low) + partly * partly - low * low
                        most = max(most, grown / self.size - ((total + raised * step) / self.size) ** 2)
            total += size * step
            squares += size * (high * high - low * low)
        return most


def _root(rising: Callable[[fmpq], fmpq], corners: Sequence[fmpq]) -> fmpq:
    """A zero of a function that rises, is linear between the corners, and has one from the first to the last."""
    before = rising(corners[0])
    if before >= 0:
        return corners[0]
    for left, right in pairwise(corners):
        if (after := rising(right)) >= 0:
            return left - before * (right - left) / (after - before)
        before = after
    return corners[-1]
