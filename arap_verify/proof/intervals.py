"""Plain bounds on a formula over a box. An interval is kept by its two ends, since a wide ball forgets its sign."""

from __future__ import annotations

from functools import reduce

from flint import arb, fmpq

from arap_verify.proof import arithmetic, elementary
from arap_verify.proof.arithmetic import Number, Undefined
from arap_verify.proof.formula import Algebra

Interval = tuple[arb, arb]


def hull(*values: Number) -> Interval:
    """The least interval that holds these numbers. Each operation below is extreme at the values that it lists."""
    balls = [arithmetic.finite(arb(value)) for value in values]
    low = reduce(arb.min, [ball.lower() for ball in balls])
    high = reduce(arb.max, [ball.upper() for ball in balls])
    return low.lower(), high.upper()


def _power(base: Interval, exponent: Number) -> Interval:
    low, high = base
    if low > 0:
        return hull(low**exponent, high**exponent)
    if not isinstance(exponent, fmpq):
        raise Undefined
    # A fractional power is defined only from 0 up, and rounding outward may have taken the low end below that.
    ends = [low if exponent.q == 1 else arb(0), high, *([arb(0)] if high >= 0 else [])]
    return hull(*(elementary.power(end, exponent) for end in ends))


def _tan(angle: Interval) -> Interval:
    low, high = map(elementary.angle, angle)
    # Less than π apart, the ends have cosines of one sign only if no pole lies between them.
    if not (high - low < 3 and low.cos() * high.cos() > 0):
        raise Undefined
    return hull(low.tan(), high.tan())


INTERVALS = Algebra(
    constant=hull,
    add=lambda a, b: hull(a[0] + b[0], a[1] + b[1]),
    multiply=lambda a, b: hull(a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]),
    power=_power,
    exp=lambda a: hull(a[0].exp(), a[1].exp()),
    log=lambda a: hull(a[0].log(), a[1].log()),
    tan=_tan,
)
