"""Arithmetic on numbers that are exact rationals for as long as they can be, and balls from then on."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from flint import arb, ctx, fmpq

from arap_verify import caps
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import Rejected, require

Number = Any  # an exact fmpq, or an arb ball that contains the exact value
ZERO, ONE = fmpq(0), fmpq(1)
_EXACT_BITS = 4_000  # past this a rational becomes a ball, since sums and powers of fractions grow without bound
ACCURATE_BITS = 104
_LONGEST_EXPONENT = 300_000
_precision_lock = threading.RLock()


class Undefined(Exception):
    """A value is not shown to be a finite real number."""


@contextmanager
def precision() -> Iterator[None]:
    """Work with 128 bits. Flint's precision is global, so threads take turns."""
    with _precision_lock, ctx.workprec(128):
        yield


def finite(value: Number) -> Number:
    if isinstance(value, fmpq):
        return value if value.height_bits() <= _EXACT_BITS else arb(value)
    if not value.is_finite():
        raise Undefined
    return value


def add(a: Number, b: Number) -> Number:
    return finite(a + b)


def total(values: Iterable[Number]) -> Number:
    result = ZERO
    for value in values:
        result = add(result, value)
    return result


def multiply(a: Number, b: Number) -> Number:
    return ZERO if a == 0 or b == 0 else finite(a * b)


def power(base: Number, exponent: Number) -> Number:
    """A negative base needs a whole exponent, and 0^0 is 1."""
    if exponent == 0 or base == 1:
        return ONE
    if base == 0:
        if not exponent > 0:
            raise Undefined
        return ZERO
    if isinstance(base, fmpq) and isinstance(exponent, fmpq):
        top, bottom = int(exponent.p), int(exponent.q)
        if abs(top) * base.height_bits() <= _EXACT_BITS and bottom == 1:
            return base**top
        if abs(top) * base.height_bits() <= _EXACT_BITS and bottom <= base.height_bits() and base > 0:
            root = fmpq(base.p.root(bottom), base.q.root(bottom))
            if root**bottom == base:
                return root**top
    return finite(arb(base) ** arb(exponent))


def exp(value: Number) -> Number:
    return ONE if value == 0 else finite(arb(value).exp())


def log(value: Number) -> Number:
    return ZERO if value == 1 else finite(arb(value).log())


def log_complement(log_chance: arb) -> arb:
    """log(1 − e^v), accurate at both ends."""
    return (-log_chance.exp()).log1p() if log_chance < -1 else (-log_chance.expm1()).log()


def tan(value: Number) -> Number:
    return ZERO if value == 0 else finite(angle(arb(value)).tan())


def angle(value: arb) -> arb:
    """Reducing a huge angle takes as many digits of π as it has."""
    if not abs(value) < 2**64:
        raise Undefined
    return value


def accurately(compute: Callable[[], arb], steps: float, effort: Effort, bits: int = ACCURATE_BITS) -> arb:
    """A positive number to ``bits``, which is about 1e-31: ``compute`` is repeated with more bits while it cancels."""
    for doublings in range(12):
        effort.spend(steps * 3**doublings)
        with ctx.workprec(128 << doublings):
            value = compute()
        if value > 0 and value.rel_accuracy_bits() >= bits:
            return value
    raise Rejected("a chance of being down can't be computed accurately")


def rational_below(value: Number, effort: Effort) -> fmpq:
    """The number itself if it is rational, and otherwise the low end of its ball."""
    if isinstance(value, fmpq):
        return value
    require(value.is_finite(), "a chance or a use can't be computed")
    mantissa, exponent = value.lower().man_exp()
    caps.require_within(abs(int(exponent)), _LONGEST_EXPONENT, "binary places in a chance of being down")
    effort.spend(2 + abs(int(exponent)) // 50)
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def double_below(value: arb) -> float:
    return math.nextafter(float(value.lower()), -math.inf)
