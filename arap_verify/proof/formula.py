"""Formulas for the use of a resource, as trees that can be evaluated in any algebra."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

from arap_verify.proof import arithmetic, elementary

# A number, a name, or a tuple of an operation and its operands. The operations are "+" and "*", of any number of
# operands, "^", "exp", "log" and "tan": a − b is a + (−1)·b, a/b is a·b^(−1), and sqrt(a) is a^(1/2).
Formula = Any
RATE_NAMES = frozenset({"r", "lambda", "mu"})
BUILT_IN_NAMES = RATE_NAMES | {"n", "t", "pi"}


class Algebra(NamedTuple):
    """How to compute with one kind of value. An operation raises ``Undefined`` where it can't vouch for a result."""

    constant: Callable[[Any], Any]
    add: Callable[[Any, Any], Any]
    multiply: Callable[[Any, Any], Any]
    power: Callable[[Any, Any], Any]  # the exponent is a plain number, not a value of the algebra
    exp: Callable[[Any], Any]
    log: Callable[[Any], Any]
    tan: Callable[[Any], Any]


NUMBERS = Algebra(
    arithmetic.finite,
    arithmetic.add,
    arithmetic.multiply,
    elementary.power,
    elementary.exp,
    elementary.log,
    elementary.tan,
)


def names_in(formula: Formula) -> set[str]:
    if isinstance(formula, tuple):
        return set().union(*map(names_in, formula[1:]))
    return {formula} if isinstance(formula, str) else set()


def size_of(formula: Formula) -> int:
    return 1 + sum(map(size_of, formula[1:])) if isinstance(formula, tuple) else 1


def substitute(formula: Formula, numbers: Mapping[str, Any]) -> Formula:
    """Put numbers for names, and work out each part that then has no name. With no name left, that is a number."""
    if isinstance(formula, str):
        return numbers.get(formula, formula)
    if not isinstance(formula, tuple):
        return formula
    operands = [substitute(operand, numbers) for operand in formula[1:]]
    if any(map(is_open, operands)):
        return (formula[0], *operands)
    return evaluate((formula[0], *operands), {}, NUMBERS)


def is_open(formula: Formula) -> bool:
    """Whether ``substitute`` has left more than a number."""
    return isinstance(formula, str | tuple)


def evaluate(formula: Formula, values: Mapping[str, Any], algebra: Algebra) -> Any:
    """The value of a formula that ``substitute`` has returned, with ``values`` of the algebra for its names."""
    if isinstance(formula, str):
        return values[formula]
    if not isinstance(formula, tuple):
        return algebra.constant(formula)
    operation = formula[0]
    if operation == "^" and not is_open(formula[2]):
        return algebra.power(evaluate(formula[1], values, algebra), formula[2])
    operands = [evaluate(operand, values, algebra) for operand in formula[1:]]
    if operation == "^":
        return algebra.exp(algebra.multiply(algebra.log(operands[0]), operands[1]))
    if operation in ("+", "*"):
        return reduce(algebra.add if operation == "+" else algebra.multiply, operands)
    return getattr(algebra, operation)(operands[0])
