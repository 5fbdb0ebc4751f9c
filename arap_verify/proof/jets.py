"""A formula's value and its first two derivatives along one axis, each as a ball that holds it throughout a box."""

from __future__ import annotations

from flint import arb

from arap_verify.proof import arithmetic, elementary
from arap_verify.proof.arithmetic import Number, finite
from arap_verify.proof.component import Component
from arap_verify.proof.formula import Algebra

Jet = tuple[arb, arb, arb]
_ZERO = arb(0)


def _constant(value: Number) -> Jet:
    return arb(value), _ZERO, _ZERO


def _add(a: Jet, b: Jet) -> Jet:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def _multiply(a: Jet, b: Jet) -> Jet:
    return a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2 * a[1] * b[1] + a[0] * b[2]


def _chain(inner: Jet, value: arb, first: arb, second: arb) -> Jet:
    """f(inner), from f, f′ and f″ there. That they are finite shows that f is smooth throughout."""
    return finite(value), finite(first) * inner[1], finite(second) * inner[1] * inner[1] + first * inner[2]


def _power(a: Jet, exponent: Number) -> Jet:
    if exponent == 1:
        return a
    if exponent == 2:  # the rule below fails where the base may be 0
        return _multiply(a, a)
    value, inverse = arb(elementary.power(a[0], exponent)), 1 / a[0]
    return _chain(a, value, exponent * value * inverse, exponent * (exponent - 1) * value * inverse * inverse)


def _exp(a: Jet) -> Jet:
    value = a[0].exp()
    return _chain(a, value, value, value)


def _log(a: Jet) -> Jet:
    inverse = 1 / a[0]
    return _chain(a, a[0].log(), inverse, -inverse * inverse)


def _tan(a: Jet) -> Jet:
    value = elementary.angle(a[0]).tan()
    first = 1 + value * value
    return _chain(a, value, first, 2 * value * first)


JETS = Algebra(_constant, _add, _multiply, _power, _exp, _log, _tan)


def rate_jets(component: Component, balls: dict[str, arb], axis: str) -> dict[str, Jet]:
    """r, λ and μ as functions of the logarithm of the rate ``axis``, from ``balls`` that hold them over a box."""
    failure, repair = _constant(balls["lambda"]), _constant(balls["mu"])
    if axis == "failure_rate":
        failure = (failure[0],) * 3
    else:
        repair = (repair[0],) * 3
    if component.repairable:
        # u = (1 − e^(−(λ + μ)t)) / (1 + μ/λ), without the first factor in steady state.
        down = _power(_add(_constant(1), _multiply(repair, _power(failure, -arithmetic.ONE))), -arithmetic.ONE)
        if not component.steady:
            exponent = _multiply(_add(failure, repair), _constant(-component.t))
            fresh = _exp(exponent)
            down = _multiply(down, (-exponent[0].expm1(), -fresh[1], -fresh[2]))
        first, second = -down[1], -down[2]
    else:
        # With z = λt and s stages, dr/d(log λ) = −z^s e^(−z) / (s − 1)!.
        z, stages = failure[0] * component.t, component.shape
        first = -(z**stages) * (-z).exp() / arb(stages).gamma()
        second = first * (stages - z)
    return {"r": (balls["r"], first, second), "lambda": failure, "mu": repair}
