"""The arithmetic in which the schemes and formulas of problem/ become Pyomo expressions that solvers can trust.

A solver takes a coefficient of 1e-12 for 0, even where another of 1e12 multiplies it. So products and powers of
positive quantities are held as sums of logarithms, and the unit of a result goes inside the exponential.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from arap_verify.problem.arrays import Floats
from arap_verify.problem.maths import NUMPY, Value

# A Poisson tail is 1 less its first terms only where that keeps twelve digits, or where its series would be too long.
_LEAST_COMPLEMENT, _LONGEST_MEAN = 1e-3, 30.0
_LAST_TERM = 1e-14  # of that series, whose first term is 1


class _Term(NamedTuple):
    """``factor`` × exp(``body``) if it is ``exponential``, and otherwise ``factor`` × ``body``."""

    factor: float
    body: Any
    exponential: bool


@dataclass(frozen=True, eq=False)
class Quantity:
    """A function of an option's rates: ``constant`` plus a sum of ``terms``.

    ``corners`` holds its values at the corners of the box of rates, which tell its size. ``length`` is about the
    number of operations that it takes to write out.
    """

    constant: float
    terms: tuple[_Term, ...]
    corners: Floats
    length: int

    __array_ufunc__ = None  # so that a NumPy number on the left defers to the methods below

    @classmethod
    def exponential(cls, body: Any, corners: Floats, length: int = 0, factor: float = 1.0) -> Quantity:
        return cls(0.0, (_Term(factor, body, True),), corners, length + 2)

    @classmethod
    def plain(cls, body: Any, corners: Floats, length: int, factor: float = 1.0) -> Quantity:
        return cls(0.0, (_Term(factor, body, False),), corners, length + 2)

    @cached_property
    def sign(self) -> int:
        """1 or −1 where its form shows that it has that sign at all rates, and otherwise 0."""
        sign = 1 if self.terms[0].factor > 0 else -1
        alike = all(term.exponential and term.factor * sign > 0 for term in self.terms)
        return sign if alike and self.constant * sign >= 0 else 0

    @cached_property
    def size(self) -> float:
        largest = float(np.abs(self.corners).max())
        return largest if 0 < largest < math.inf else 1.0

    @cached_property
    def logarithm(self) -> Any:
        """The logarithm of its absolute value. It must have a ``sign``, or be positive."""
        if self.sign and len(self.terms) == 1 and not self.constant:
            return math.log(abs(self.terms[0].factor)) + self.terms[0].body
        # In units of the geometric mean of its extremes, the argument of the logarithm stays as near 1 as it can.
        least = max(float(np.abs(self.corners).min()), self.size * 1e-6)
        unit = math.sqrt(least) * math.sqrt(self.size)
        return math.log(unit) + pyo.log(self.over(unit * (self.sign or 1)))

    def over(self, unit: float) -> Any:
        """The Pyomo expression for its value in ``unit``."""
        total = self.constant / unit
        for factor, body, exponential in self.terms:
            if exponential:
                term = pyo.exp(body + (math.log(abs(factor)) - math.log(abs(unit))))
                total = total + term if (factor > 0) == (unit > 0) else total - term
            else:
                total = total + factor / unit * body
        return total

    def __add__(self, other: Value) -> Quantity:
        if not isinstance(other, Quantity):
            return Quantity(self.constant + float(other), self.terms, self.corners + other, self.length)
        constant, corners = self.constant + other.constant, self.corners + other.corners
        return Quantity(constant, self.terms + other.terms, corners, self.length + other.length)

    def __mul__(self, other: Value) -> Value:
        if not isinstance(other, Quantity):
            terms = tuple(t._replace(factor=t.factor * float(other)) for t in self.terms if t.factor * other)
            constant = self.constant * float(other)
            return Quantity(constant, terms, self.corners * other, self.length) if terms else constant
        corners, length = self.corners * other.corners, self.length + other.length
        if self.sign and other.sign:
            return Quantity.exponential(self.logarithm + other.logarithm, corners, length, self.sign * other.sign)
        return Quantity.plain(self.over(self.size) * other.over(other.size), corners, length, self.size * other.size)

    def __neg__(self) -> Value:
        return self * -1.0

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def __rsub__(self, other: Value) -> Value:
        return -self + other

    def __truediv__(self, other: Value) -> Value:
        return self * (1 / other)

    def __rtruediv__(self, other: Value) -> Value:
        return self**-1.0 * other

    def __pow__(self, exponent: float) -> Value:
        if exponent in (0, 1):
            return self if exponent else 1.0
        corners = np.float_power(self.corners, exponent)
        if self.sign:  # a formula that raises a negative number to a fraction has been refused
            sign = -1.0 if self.sign < 0 and exponent % 2 else 1.0
            return Quantity.exponential(exponent * self.logarithm, corners, self.length, sign)
        return Quantity.plain(self.over(self.size) ** exponent, corners, self.length, self.size**exponent)

    __radd__, __rmul__ = __add__, __mul__


class PyomoMaths:
    """The ``Maths`` of quantities. Numbers stay numbers."""

    def exp(self, x: Value) -> Value:
        if not isinstance(x, Quantity):
            return NUMPY.exp(x)
        return Quantity.exponential(x.over(1), np.exp(x.corners), x.length)

    def expm1(self, x: Value) -> Value:
        if not isinstance(x, Quantity):
            return NUMPY.expm1(x)
        return -self.poisson_tail(1, -x) if x.sign < 0 else self.exp(x) - 1

    def log(self, x: Value) -> Value:
        return Quantity.plain(x.logarithm, np.log(x.corners), x.length) if isinstance(x, Quantity) else NUMPY.log(x)

    def sqrt(self, x: Value) -> Value:
        return self.power(x, 0.5)

    def tan(self, x: Value) -> Value:
        if not isinstance(x, Quantity):
            return NUMPY.tan(x)
        angle = x.over(1)  # SCIP and Couenne have sin and cos, but no tan
        return Quantity.plain(pyo.sin(angle) / pyo.cos(angle), np.tan(x.corners), 2 * x.length)

    def power(self, base: Value, exponent: Value) -> Value:
        if isinstance(exponent, Quantity):
            return 0.0 if not isinstance(base, Quantity) and base == 0 else self.exp(exponent * self.log(base))
        return base ** float(exponent) if isinstance(base, Quantity) else NUMPY.power(base, exponent)

    def poisson_tail(self, least: int, mean: Value) -> Value:
        """``mean`` is positive, and monotone in each rate."""
        if not isinstance(mean, Quantity):
            return NUMPY.poisson_tail(least, mean)
        corners, largest = NUMPY.poisson_tail(least, mean.corners), float(mean.corners.max())
        if corners.min() < _LEAST_COMPLEMENT and largest <= _LONGEST_MEAN:
            series, term, j = 1.0, 1.0, 1
            while (term := term * largest / (least + j)) > _LAST_TERM:
                series, j = series + term * (mean / largest) ** j, j + 1
            body = least * mean.logarithm - mean.over(1) - math.lgamma(least + 1)
            return Quantity.exponential(body, corners / getattr(series, "corners", 1), 2 * mean.length) * series
        first = [pyo.exp(j * mean.logarithm - mean.over(1) - math.lgamma(j + 1)) for j in range(1, least)]
        complement, length = 1 - pyo.exp(-mean.over(1)) - sum(first), 2 * least * mean.length
        if corners.min() < 1e-12:  # in doubles it may come out as 0, which has no logarithm
            return Quantity.plain(complement, corners, length)
        return Quantity.exponential(pyo.log(complement), corners, length)


PYOMO = PyomoMaths()


def is_positive(value: Value) -> bool:
    return bool((value.sign if isinstance(value, Quantity) else value) > 0)


def expression(value: Value, unit: float = 1.0) -> Any:
    """A quantity or a number, in ``unit``."""
    return value.over(unit) if isinstance(value, Quantity) else float(value) / unit
