"""Guesses, in doubles, of where to touch tangents and where to cut boxes.

Nothing here needs to be right: floors.py is sound for any answer, and a poor one only costs time or a rejection.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import SupportsFloat

_TINY, _HUGE = 1e-300, 700.0
_PINNED = 1e-12


class Guide:
    """For minimising loss + a e^(px) + b e^(qy), with the level taken as bilinear between a box's corners."""

    def __init__(self, series: bool, a: SupportsFloat, p: SupportsFloat, b: SupportsFloat, q: SupportsFloat) -> None:
        self.series, self.p, self.q = series, float(p), float(q)
        self.pull_x, self.pull_y = _log(-float(a) * self.p), _log(float(b) * self.q)

    def touching_point(
        self, xs: Sequence[float], ys: Sequence[float], levels: Sequence[Sequence[SupportsFloat]]
    ) -> tuple[float, float, float]:
        """The level v, x and y at which that sum is least."""
        x_low, x_high, y_low, y_high = xs[0], xs[-1], ys[0], ys[-1]
        width, height = x_high - x_low, y_high - y_low
        corner, best, worst = float(levels[0][0]), float(levels[0][-1]), float(levels[-1][0])
        slope_x = (worst - corner) / width if width > _PINNED else 0.0
        slope_y = (best - corner) / height if height > _PINNED else 0.0
        twist = (float(levels[-1][-1]) - worst - best + corner) / (width * height) if slope_x and slope_y else 0.0
        x, y = (x_low + x_high) / 2, (y_low + y_high) / 2
        low, high = max(best, -_HUGE), min(worst, -_TINY)
        v = min(max((low + high) / 2, -_HUGE), -_TINY)
        for _ in range(40):
            log_slope = -math.log(math.expm1(-v)) if self.series else 0.0
            moves = 0.0
            before = x, y
            gain_x = slope_x + twist * (y - y_low)
            x = (log_slope + _log(gain_x) - self.pull_x) / self.p if self.p else x_low
            if x_low < x < x_high:
                moves -= gain_x / self.p
            else:
                x = x_high if x >= x_high else x_low
            gain_y = -slope_y - twist * (x - x_low)
            y = (log_slope + _log(gain_y) - self.pull_y) / self.q if self.q else y_high
            if y_low < y < y_high:
                moves += gain_y / self.q
            else:
                y = y_low if y <= y_low else y_high
            settled = not twist or abs(x - before[0]) + abs(y - before[1]) < 1e-4 * (width + height)
            if self.series:
                miss = corner + slope_x * (x - x_low) - gain_y * (y - y_low) - v
                if not abs(miss) > 1e-8 * min(1.0, -v) and settled:
                    break
                if settled:
                    low, high = (v, high) if miss > 0 else (low, v)
                newton = v + miss / (1 + max(moves, 0.0) / -math.expm1(v))
                following = newton if low <= newton <= high else (low + high) / 2
                following = min(following, -_TINY) if following > -_HUGE else -_HUGE
                if following == v and settled:
                    break
                v = following
            elif settled:
                break
        return v, x, y

    def cut(self, xs: Sequence[float], ys: Sequence[float], x: float, y: float) -> tuple[bool, float]:
        """Whether to cut along x, and where. Cutting at the touching point removes the error where it matters."""
        room_x, room_y = (x - xs[0]) * (xs[-1] - x), (y - ys[0]) * (ys[-1] - y)
        width, height = xs[-1] - xs[0], ys[-1] - ys[0]
        if max(room_x, room_y) <= 0:
            return (True, xs[0] + width / 2) if width >= height else (False, ys[0] + height / 2)
        ends, at, margin = (xs, x, width / 1000) if room_x >= room_y else (ys, y, height / 1000)
        return room_x >= room_y, min(max(at, ends[0] + margin), ends[-1] - margin)


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -1e9
