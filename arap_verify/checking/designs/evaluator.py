"""How a box of rates is evaluated: in doubles, to pick out what looks wrong, and in balls, to decide whether it is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from flint import fmpq

from arap_verify.checking.designs.ranges import DesignNumbers
from arap_verify.checking.designs.rate_box import RateBox
from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.problem.options import Option
from arap_verify.proof.system import Number

Doubles = tuple[tuple[float, ...], dict[str, tuple[float, ...]]]


def whole_sum(terms: Sequence[object]) -> fmpq | None:
    whole = [term for term in terms if isinstance(term, fmpq) and term.q == 1]
    return sum(whole, fmpq(0)) if len(whole) == len(terms) else None


class UseOverBox(Protocol):
    """One design's use of one resource, over all the rates of its box. None means that it couldn't be told."""

    @property
    def whole(self) -> fmpq | None:
        """The use, if it is a sum of whole numbers, which doubles add with no error."""

    @property
    def least(self) -> float:
        """The best lower bound found so far."""

    def always_above(self, amount: fmpq) -> bool | None: ...

    def always_below(self, amount: fmpq) -> bool | None: ...


class Evaluator(Protocol):
    """Every method but ``in_doubles`` is called inside ``precision()``."""

    def in_doubles(self, numbers: DesignNumbers, options: Sequence[Option] | None, box: RateBox | None) -> Doubles:
        """The unavailability and each use at the box's three rows; NaN where there is no value."""

    def unavailability(self, design: RecomputedDesign, corner: int) -> Number | None:
        """None if the instance has no model of these options."""

    def use(self, design: RecomputedDesign, name: str) -> UseOverBox: ...

    def allowance(self, name: str) -> fmpq:
        """How far, relatively, the use may be above a limit that a program working in doubles saw it meet."""

    def assumed_terms(self, design: RecomputedDesign, name: str) -> dict[str, Number]:
        """The terms of the use that would be 0 if an assumed value were, by that value's key."""
