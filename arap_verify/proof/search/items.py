"""The items that a search chooses among. Each is at least as good as every real choice that it stands for."""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import arb, fmpq

from arap_verify.proof.arithmetic import double_below
from arap_verify.proof.reading import require
from arap_verify.proof.units import Units

Choice = tuple[fmpq, Units, object]  # a chance of being down, the uses, and what it was made from
LOG_BITS = 50  # a logarithm is held as a whole number of 2^-50, rounded down
NO_RATES = -1
MOST_DOWN = 1 - fmpq(1, 2**50)  # in logarithms a greater chance counts as this, so that log(1 − q) is finite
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
