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
EXACT_BITS = 4_000  # past this a rational becomes a ball, since sums and powers of fractions grow without bound
ACCURATE_BITS = 104  # of the 128, which leaves a margin below the 1e-24 at which a front calls a tie
_LONGEST_EXPONENT = 300_000  # a rational with more binary places is slow to work with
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
        return value if value.height_bits() <= EXACT_BITS else arb(value)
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
