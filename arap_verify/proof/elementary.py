"""Powers, exp, log and tan, of numbers that stay rational wherever the result is seen to be."""

from __future__ import annotations

from flint import arb, fmpq

from arap_verify.proof.arithmetic import EXACT_BITS, ONE, ZERO, Number, Undefined, finite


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
        if abs(top) * base.height_bits() <= EXACT_BITS and bottom == 1:
            return base**top
        if abs(top) * base.height_bits() <= EXACT_BITS and bottom <= base.height_bits() and base > 0:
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
