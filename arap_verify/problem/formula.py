"""Formulas for the use of a resource. A formula is data: it is parsed into a tree, and never run as code."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from arap_verify import caps
from arap_verify.errors import InputError, shown, suggestion
from arap_verify.problem import values
from arap_verify.problem.maths import NUMPY, Maths, Value

FUNCTIONS = ("exp", "log", "sqrt", "tan")
VARIABLES = ("n", "r", "lambda", "mu", "t", "pi")
# Near r = 1 these two would lose their digits if worked out from r, so each is a variable of its own.
DOWN, LOG_UP = "1 - r", "log(r)"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"\s*(?:(?P<number>{_NUMBER})|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|\S))")
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class Term(NamedTuple):
    """``kind`` is "number" or "name", with a ``value``; or an operator, "negate" or a function, with ``operands``."""

    kind: str
    operands: tuple[Term, ...] = ()
    value: float | str = 0.0


@dataclass(frozen=True)
class Formula:
    """What the n components of one type use of a resource."""

    text: str
    root: Term

    @cached_property
    def names(self) -> frozenset[str]:
        """The variables and data that it reads. ``1 - r`` and ``log(r)`` count as ``r``."""
        found, pending = set(), [self.root]
        while pending:
            term = pending.pop()
            pending += term.operands
            if term.kind == "name":
                found.add("r" if term.value in (DOWN, LOG_UP) else str(term.value))
        return frozenset(found)

    def evaluate(self, variables: Mapping[str, Value], maths: Maths = NUMPY) -> Value:
        """``variables`` holds each of ``names`` but pi, and with ``r`` also DOWN and LOG_UP."""
        return _value(self.root, variables, maths)


def linear_formula(resource: str) -> Formula:
    """The default: n times the component's value of the resource's name, which may be any text."""
    return Formula(f"n * {resource}", Term("*", (Term("name", value="n"), Term("name", value=resource))))


@lru_cache(maxsize=1024)
def parse_formula(text: str) -> Formula:
    """Raises InputError, with the character at fault, if ``text`` is not a formula or is past a limit."""
    caps.require_within(len(text), caps.FORMULA_CHARACTERS, "characters in a formula")
    parser = _Parser(text)
    root = parser.sum(0)
    if parser.word:
        raise parser.fault("write an operator, such as *, before it" if parser.word != ")" else "it closes no bracket")
    return Formula(text, root)


def _value(term: Term, variables: Mapping[str, Value], maths: Maths) -> Value:
    if term.kind == "number":
        return term.value
    if term.kind == "name":
        return math.pi if term.value == "pi" else variables[str(term.value)]
    first = _value(term.operands[0], variables, maths)
    if term.kind == "negate":
        return -first
    if term.kind in FUNCTIONS:
        return getattr(maths, term.kind)(first)
    second = _value(term.operands[1], variables, maths)
    return maths.power(first, second) if term.kind == "^" else _OPERATORS[term.kind](first, second)


class _Parser:
    """Recursive descent. ``word`` is the token in hand, and is empty at the end."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, _TOKEN.finditer(text)
        self.advance()

    def advance(self) -> None:
        self.token = next(self.tokens, None)
        self.word = self.token[0].strip() if self.token else ""

    def fault(self, fix: str) -> InputError:
        if self.token is None:
            return InputError(f"the formula {shown(self.text)} ends too soon; {fix}")
        place = self.token.end() - len(self.word) + 1
        return InputError(f"the formula {shown(self.text)} can't have {shown(self.word)} at character {place}; {fix}")

    def sum(self, depth: int) -> Term:
        term = self.product(depth)
        while (sign := self.word) in ("+", "-"):
            self.advance()
            term = Term(sign, (term, self.product(depth)))
            if term == Term("-", (Term("number", value=1.0), Term("name", value="r"))):
                term = Term("name", value=DOWN)
        return term

    def product(self, depth: int) -> Term:
        term = self.signed(depth)
        while (sign := self.word) in ("*", "/"):
            self.advance()
            term = Term(sign, (term, self.signed(depth)))
        return term

    def signed(self, depth: int) -> Term:
        if depth >= caps.NESTING:
            raise self.fault(f"it is nested too deeply, and the limit is {caps.NESTING} levels")
        if (sign := self.word) in ("+", "-"):
            self.advance()
            inner = self.signed(depth + 1)
            return inner if sign == "+" else Term("negate", (inner,))
        base = self.atom(depth)
        if self.word not in ("^", "**"):
            return base
        self.advance()
        return Term("^", (base, self.signed(depth + 1)))

    def atom(self, depth: int) -> Term:
        word = self.word
        if word == "(":
            return self.bracketed(depth)
        if self.token is None or self.token["sign"]:
            raise self.fault("write a number, a name or a bracket there")
        is_number = bool(self.token["number"])
        self.advance()
        if is_number:
            if float(word) == 0 and re.match(r"[0.]*[1-9]", word):
                raise InputError(f"the formula {shown(self.text)} has {shown(word)}, which is below 1e-100")
            return Term("number", value=values.number(f"a number in {shown(self.text)}", float(word)))
        if self.word != "(":
            if word in FUNCTIONS:
                raise self.fault(f"write {word}(…), with brackets")
            return Term("name", value=word)
        if word not in FUNCTIONS:
            fix = "write log, which is the natural logarithm" if word == "ln" else suggestion(word, FUNCTIONS)
            raise InputError(f"the formula {shown(self.text)} calls the unknown function {shown(word)}; {fix}")
        inner = self.bracketed(depth)
        return Term("name", value=LOG_UP) if (word, inner) == ("log", Term("name", value="r")) else Term(word, (inner,))

    def bracketed(self, depth: int) -> Term:
        self.advance()
        inner = self.sum(depth + 1)
        if self.word != ")":
            raise self.fault("close the bracket, or write an operator")
        self.advance()
        return inner
