"""Read the text of a formula into a tree. Nothing is ever run as code."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import NoReturn

from flint import fmpq

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.formula import Formula
from arap_verify.proof.reading import exact, words

_FUNCTIONS = ("exp", "log", "sqrt", "tan")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|\w+|\*\*|\S")
_MINUS_ONE = fmpq(-1)


def parse_formula(value: object, place: str) -> Formula:
    text = words(value, place)
    caps.require_within(len(text), caps.FORMULA_CHARACTERS, f"characters in {place}")
    parser = _Parser(text, place)
    formula = parser.sum(0)
    parser.expect("")
    return formula


class _Parser:
    """Recursive descent, from the loosest operator to the tightest."""

    def __init__(self, text: str, place: str) -> None:
        self.place = place
        self.tokens = ["", *reversed(_TOKEN.findall(text))]  # the next one is last, and "" marks the end

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def expect(self, wanted: str) -> None:
        if self.take(wanted) is None:
            self.refuse()

    def refuse(self) -> NoReturn:
        fault = f"has {shown(self.tokens[-1])} out of place" if self.tokens[-1] else "ends too soon"
        raise InputError(f"{self.place} {fault}")

    def sum(self, depth: int) -> Formula:
        terms = [self.product(depth)]
        while sign := self.take("+", "-"):
            terms.append(self.product(depth) if sign == "+" else ("*", _MINUS_ONE, self.product(depth)))
        return terms[0] if len(terms) == 1 else ("+", *terms)

    def product(self, depth: int) -> Formula:
        factors = [self.signed(depth)]
        while sign := self.take("*", "/"):
            factors.append(self.signed(depth) if sign == "*" else ("^", self.signed(depth), _MINUS_ONE))
        return factors[0] if len(factors) == 1 else ("*", *factors)

    def signed(self, depth: int) -> Formula:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        formula = self.atom(depth)
        if self.take("^", "**"):
            formula = ("^", formula, self.signed(depth + 1))
        return ("*", _MINUS_ONE, formula) if negative else formula

    def atom(self, depth: int) -> Formula:
        caps.require_within(depth, caps.NESTING, f"levels of nesting in {self.place}")
        if _NUMBER.fullmatch(self.tokens[-1]):
            try:
                return exact(Decimal(self.tokens.pop()), f"a number in {self.place}")
            except ArithmeticError:
                raise InputError(f"a number in {self.place} has too large an exponent") from None
        function = self.take(*_FUNCTIONS)
        if function is None and self.tokens[-1].isidentifier():
            return self.tokens.pop()
        self.expect("(")
        inner = self.sum(depth + 1)
        self.expect(")")
        if function == "sqrt":
            return ("^", inner, fmpq(1, 2))
        return inner if function is None else (function, inner)
