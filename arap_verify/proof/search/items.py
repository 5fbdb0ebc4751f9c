"""The items that a search chooses among. Each is at least as good as every real choice that it stands for."""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import arb, fmpq

from arap_verify.proof.arithmetic import double_below
from arap_verify.proof.reading import require
from arap_verify.proof.system import log_complement
from arap_verify.proof.units import Units

LOG_BITS = 50  # a logarithm is held as a whole number of 2^-50, rounded down
NO_RATES = -1
MOST_DOWN = 1 - fmpq(1, 2**50)  # in logarithms a greater chance counts as this, so that log(1 − q) is finite
_MOST_LOG_DOWN = -2
_STEP = arb(2) ** -LOG_BITS


class End(NamedTuple):
    """A point of an item: v = log q, lower bounds on log(1 − q) and on the loss −log(1 − q), and its uses."""

    log_down: int
    log_up: int
    loss: float
    use: Units


class Item(NamedTuple):
    """A point, or the segment between two ends. ``log_down``, ``down`` and ``use`` are the least anywhere on it.

    ``option`` numbers the option with free rates that it is a piece of, and ``span`` is then that piece's range of v.
    ``origin`` is of no use to the proof: it tells a solver which options a point came from.
    """

    log_down: int
    down: fmpq
    use: Units
    ends: tuple[End, ...]
    option: int = NO_RATES
    span: tuple[int, int] = (0, 0)
    origin: object = None


def log_below(value: arb | float) -> int:
    return math.floor(math.ldexp(value if isinstance(value, float) else double_below(value), LOG_BITS))


def log_of(steps: int) -> arb:
    return steps * _STEP


def point(down: fmpq, use: Units, origin: object) -> Item:
    require(down > 0, "a chance of being down is not shown to be above 0")
    capped = min(down, MOST_DOWN)
    log_down, log_up = log_below(arb(capped).log()), arb(-capped).log1p()
    end = End(log_down, log_below(log_up), max(double_below(-log_up), 0.0), use)
    return Item(log_down, down, use, (end,), origin=origin)


def segment(option: int, span: tuple[int, int], uses: tuple[Units, Units]) -> Item:
    """From ``uses[0]`` at the start of ``span`` to ``uses[1]``, which is no more, at its end."""
    # Moving an end to a lower v only makes the item better.
    first, last = (min(end, _MOST_LOG_DOWN) for end in span)
    least = double_below(log_of(first).exp())
    down = fmpq(*max(least, 0.0).as_integer_ratio())
    if uses[0] == uses[1] or first == last:
        log_up = log_complement(log_of(first))
        end = End(first, log_below(log_up), max(double_below(-log_up), 0.0), uses[1])
        return Item(first, down, uses[1], (end,), option, span)
    # The loss is convex in v, so it lies above any tangent. On a long segment, one at the middle would start below 0.
    touch = log_of((first + last) // 2 if last - first < 2**LOG_BITS and last * 2 < first else first)
    loss, slope = -log_complement(touch), 1 / (-touch).expm1()
    ends = tuple(
        End(v, log_below(log_complement(log_of(v))), double_below(loss + slope * (log_of(v) - touch)), use)
        for v, use in zip((first, last), uses, strict=True)
    )
    return Item(first, down, uses[1], ends, option, span)
