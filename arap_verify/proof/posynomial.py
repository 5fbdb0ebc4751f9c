"""Recognise a formula as a sum of terms c·λ^p·μ^q with c ≥ 0, which is convex in (log λ, log μ)."""

from __future__ import annotations

from typing import NamedTuple, NoReturn

from arap_verify.proof import arithmetic, elementary
from arap_verify.proof.arithmetic import ONE, ZERO, Number, Undefined
from arap_verify.proof.component import Component
from arap_verify.proof.formula import Algebra, Formula, evaluate

_MOST_TERMS = 16  # products multiply them; a formula with more is bounded by its derivatives instead


class Monomial(NamedTuple):
    coefficient: Number
    p: Number
    q: Number


Sum = list[Monomial]


def as_posynomial(formula: Formula, component: Component) -> Sum | None:
    """The terms of a formula in r, λ and μ, or None if it is not seen to be one. A constant term may be negative."""
    values = {"lambda": [Monomial(ONE, ONE, ZERO)], "mu": [Monomial(ONE, ZERO, ONE)]}
    if component.is_exponential and not component.repairable:
        formula = _with_log_r(formula, ("*", -component.t, "lambda"))
    try:
        terms: Sum = evaluate(formula, values, _SUMS)
    except (Undefined, KeyError):  # r is left in it
        return None
    return terms if all(c >= 0 or p == q == 0 for c, p, q in terms) else None


def _with_log_r(formula: Formula, log_r: Formula) -> Formula:
    if formula == ("log", "r"):
        return log_r
    if isinstance(formula, tuple):
        return (formula[0], *(_with_log_r(operand, log_r) for operand in formula[1:]))
    return formula


def _add(a: Sum, b: Sum) -> Sum:
    if len(a) + len(b) > _MOST_TERMS:
        raise Undefined
    return a + b


def _multiply(a: Sum, b: Sum) -> Sum:
    if len(a) * len(b) > _MOST_TERMS:
        raise Undefined
    return [
        Monomial(arithmetic.multiply(c, d), arithmetic.add(p, r), arithmetic.add(q, s))
        for c, p, q in a
        for d, r, s in b
    ]


def _power(base: Sum, exponent: Number) -> Sum:
    if len(base) != 1:
        raise Undefined
    c, p, q = base[0]
    return [Monomial(elementary.power(c, exponent), arithmetic.multiply(p, exponent), arithmetic.multiply(q, exponent))]


def _refuse(_: Sum) -> NoReturn:
    raise Undefined


_SUMS = Algebra(lambda c: [Monomial(c, ZERO, ZERO)], _add, _multiply, _power, _refuse, _refuse, _refuse)
