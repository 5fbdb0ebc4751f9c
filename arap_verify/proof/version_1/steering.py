"""Guesses, in doubles, of where to touch tangents and where to cut boxes.

Nothing here needs to be right: floors.py is sound for any answer, and a poor one only costs time or a rejection.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import SupportsFloat

_TINY, _HUGE = 1e-300, 700.0
_PINNED = 1e-12


Point = tuple[float, float, float]  # the level v, x and y


class Guide:
    """For minimising loss + a e^(px) + b e^(qy) over a box, with the level as low as its corners allow.

    A concave level is at least two flat triangles that meet along a diagonal. Tangents are best drawn where the sum is
    least over those.
    """

    def __init__(self, series: bool, a: SupportsFloat, p: SupportsFloat, b: SupportsFloat, q: SupportsFloat) -> None:
        self.series, self.p, self.q = series, float(p), float(q)
        self.pull_x, self.pull_y = _log(-float(a) * self.p), _log(float(b) * self.q)

    def touching_point(
        self, xs: Sequence[float], ys: Sequence[float], levels: Sequence[Sequence[SupportsFloat]]
    ) -> Point:
        """The level v, x and y at which that sum is least."""
        at = [[float(row[0]), float(row[-1])] for row in levels]
        width, height = xs[-1] - xs[0], ys[-1] - ys[0]
        if not (width > _PINNED and height > _PINNED):
            return self._on_plane(xs, ys, at, 0, 0)
        twisted = at[0][0] + at[1][1] > at[0][1] + at[1][0]
        for i, j in ((0, 0), (1, 1)) if twisted else ((0, 1), (1, 0)):
            _, x, y = point = self._on_plane(xs, ys, at, i, j)
            if abs(x - xs[i]) / width + abs(y - ys[j]) / height <= 1:
                return point
        start = int(twisted)
        return self._on_line((at[0][start], xs[0], ys[start]), (at[1][1 - start], xs[1], ys[1 - start]))

    def _on_plane(self, xs: Sequence[float], ys: Sequence[float], at: list[list[float]], i: int, j: int) -> Point:
        """With the level taken as the plane through the corner (i, j) and its two neighbours."""
        x_low, x_high, y_low, y_high = xs[0], xs[-1], ys[0], ys[-1]
        gain_x = (at[1][j] - at[0][j]) / (x_high - x_low) if x_high - x_low > _PINNED else 0.0
        gain_y = (at[i][0] - at[i][1]) / (y_high - y_low) if y_high - y_low > _PINNED else 0.0
        push_x, push_y = _log(gain_x) - self.pull_x, _log(gain_y) - self.pull_y
        corner, corner_x, corner_y = at[i][j], xs[i], ys[j]
        low = _inside(corner + gain_x * (x_low - corner_x) - gain_y * (y_high - corner_y))
        high = _inside(corner + gain_x * (x_high - corner_x) - gain_y * (y_low - corner_y))
        v = (low + high) / 2
        for step in range(60):
            log_slope, moves = self._log_slope(v), 0.0
            x = (log_slope + push_x) / self.p if self.p else x_low
            if x_low < x < x_high:
                moves -= gain_x / self.p
            else:
                x = x_high if x >= x_high else x_low
            y = (log_slope + push_y) / self.q if self.q else y_high
            if y_low < y < y_high:
                moves += gain_y / self.q
            else:
                y = y_low if y <= y_low else y_high
            miss = corner + gain_x * (x - corner_x) - gain_y * (y - corner_y) - v
            if not (self.series and abs(miss) > 1e-8 * min(1.0, -v)):
                break
            newton = _inside(v + miss / (1 + max(moves, 0.0) / -math.expm1(v)))
            # Newton's method can leap to and fro where a rate meets the end of its range, so bisection takes over.
            low, high = (math.nextafter(v, 0), high) if miss > 0 else (low, math.nextafter(v, -math.inf))
            if low > high:
                break
            v = newton if low <= newton <= high and step < 8 else (low + high) / 2
        return v, x, y

    def _on_line(self, start: Point, end: Point) -> Point:
        """Newton's method on the logarithm of what rises along the line, less that of what falls."""
        dv, dx, dy = end[0] - start[0], end[1] - start[1], end[2] - start[2]
        low, high, share = 0.0, 1.0, 0.5
        for _ in range(40):
            v, x, y = _inside(start[0] + share * dv), start[1] + share * dx, start[2] + share * dy
            # Each term's slope along the line, as a logarithm and a factor, and how fast that logarithm grows.
            terms = (
                (self._log_slope(v), dv, dv / -math.expm1(v) if self.series else 0.0),
                (self.pull_x + self.p * x, -dx, self.p * dx),
                (self.pull_y + self.q * y, dy, self.q * dy),
            )
            top, rises, falls, rising, falling = max(terms)[0], _TINY, _TINY, 0.0, 0.0
            for logarithm, factor, growth in terms:
                if (slope := factor * math.exp(logarithm - top)) > 0:
                    rises, rising = rises + slope, rising + slope * growth
                else:
                    falls, falling = falls - slope, falling - slope * growth
            balance = math.log(rises) - math.log(falls)
            if not (abs(balance) > 1e-8 and high - low > 1e-9):
                break
            low, high = (low, share) if balance > 0 else (share, high)
            newton = share - balance / max(rising / rises - falling / falls, 1e-12)
            share = newton if low < newton < high else (low + high) / 2
        return v, x, y

    def _log_slope(self, v: float) -> float:
        """Of the loss, at the level v."""
        return -math.log(math.expm1(-v)) if self.series else 0.0

    def cut(self, xs: Sequence[float], ys: Sequence[float], x: float, y: float) -> tuple[bool, float]:
        """Whether to cut along x, and where. Cutting at the touching point removes the error where it matters."""
        room_x, room_y = (x - xs[0]) * (xs[-1] - x), (y - ys[0]) * (ys[-1] - y)
        width, height = xs[-1] - xs[0], ys[-1] - ys[0]
        if max(room_x, room_y) <= 0:
            return (True, xs[0] + width / 2) if width >= height else (False, ys[0] + height / 2)
        ends, at, margin = (xs, x, width / 1000) if room_x >= room_y else (ys, y, height / 1000)
        return room_x >= room_y, min(max(at, ends[0] + margin), ends[-1] - margin)


def _inside(v: float) -> float:
    return min(max(v, -_HUGE), -_TINY)


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -1e9
