"""The mixed strategy: some components run together, and when the last has failed the spares follow (Lemma M5).

Time is measured in units of 1/λ. The chance of having failed by time z is kept exactly, as the polynomials qᵢ of
Σ qᵢ(z) e^(−iz).
"""

from __future__ import annotations

import math
from functools import lru_cache, partial

from flint import arb, arb_poly, fmpq, fmpq_poly

from arap_verify.proof.arithmetic import Number, accurately
from arap_verify.proof.component import Component, Life
from arap_verify.proof.schemes.group import Group


def allows(component: Component, group: Group) -> bool:
    return group.needed == 1 and not component.axes and component.weibull_shape == 1


def down_terms(life: Life, group: Group) -> list[Number]:
    running, shape = group.n - group.spares, life.component.shape
    life.effort.spend(running**2 * shape**2 * group.n * shape / 10)
    terms = []
    for changeovers, chance in group.fatal_failures():
        polynomials = _running_together(running, shape)
        for _ in range(changeovers):
            polynomials = _followed_by_a_spare(polynomials, shape)
        steps = 5 * running + running * group.n * shape / 4
        terms.append(chance * accurately(partial(_value, polynomials, life), steps, life.effort))
    return terms


class _Polynomials(list[fmpq_poly]):
    """Known by its identity, so that it can be the key of a cache."""

    __hash__ = object.__hash__  # type: ignore[assignment]


@lru_cache(256)
def _running_together(running: int, shape: int) -> _Polynomials:
    """(1 − p(z) e^(−z))^running, where p(z) e^(−z) is the chance that one component is still up."""
    p = fmpq_poly([fmpq(1, math.factorial(stage)) for stage in range(shape)])
    return _Polynomials(math.comb(running, i) * (-p) ** i for i in range(running + 1))


@lru_cache(4096)
def _followed_by_a_spare(before: _Polynomials, shape: int) -> _Polynomials:
    """Each further stage turns F into the G that has G′ + G = F and G(0) = 0."""
    for _ in range(shape):
        after = _Polynomials(_solution(q, 1 - i) for i, q in enumerate(before))
        after[1] -= sum(q(0) for q in after)
        before = after
    return before


def _solution(right: fmpq_poly, factor: int) -> fmpq_poly:
    """A polynomial q with q′ + factor·q = right."""
    if factor == 0:
        return right.integral()
    solution, term = fmpq_poly(), right / factor
    while not term.is_zero():
        solution += term
        term = -term.derivative() / factor
    return solution


def _value(polynomials: _Polynomials, life: Life) -> arb:
    z = life.exposure()
    return sum((arb_poly(q)(z) * (-i * z).exp() for i, q in enumerate(polynomials)), arb(0))
