"""Lower left convex hulls of points in whole numbers, for the least value of a line over many points."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, TypeVar

Point = TypeVar("Point", bound=tuple[Any, ...])


def lower_hull(points: Iterable[Point]) -> list[Point]:
    """The corners at which some sum of the first two entries, with factors of 0 or more, is least."""
    corners: list[Point] = []
    for point in sorted(points):
        if corners and point[1] >= corners[-1][1]:
            continue
        while len(corners) > 1:
            before, last = corners[-2:]
            if (last[1] - before[1]) * (point[0] - before[0]) < (point[1] - before[1]) * (last[0] - before[0]):
                break
            corners.pop()
        corners.append(point)
    return corners


class Hull:
    """Of points (x, y), where x is in units of 2^−``bits``."""

    def __init__(self, points: Iterable[tuple[int, int]], bits: int) -> None:
        self.corners, self.bits = lower_hull(points), bits
        self._slopes = [((b[1] - a[1]) << bits) // (b[0] - a[0]) for a, b in pairwise(self.corners)]

    def least(self, factor: int) -> int:
        """Of factor × x + y, rounded down, for a factor of 0 or more. It falls along each edge steeper than −factor."""
        x, y = self.corners[bisect_left(self._slopes, -factor)]
        return (factor * x >> self.bits) + y
