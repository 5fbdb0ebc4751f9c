"""The range of a sum of formulas over boxes of rates, by branch and bound in ball arithmetic.

A formula need not be monotone, so corners don't decide it. Each term has its own rates, so the least of the sum is the
sum of the terms' least values.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from itertools import count, product

from flint import arb, fmpq

from arap_verify.checking.designs.evaluator import whole_sum
from arap_verify.checking.rounding import ULPS
from arap_verify.proof.arithmetic import Undefined, finite, total
from arap_verify.proof.component import AXES, Component, Life
from arap_verify.proof.formula import Formula, evaluate, is_open
from arap_verify.proof.intervals import INTERVALS, Interval, hull
from arap_verify.proof.jets import JETS, rate_jets
from arap_verify.proof.reading import Effort
from arap_verify.proof.system import Number

Cell = tuple[tuple[float, float], ...]  # the ends of λ, and of μ
_HALVINGS = 500
_UNBOUNDED = arb(-math.inf)


class FormulaOverBox:
    """An ``UseOverBox``. Each term is a formula in r, λ and μ, the component that it is of, and their rates' box."""

    def __init__(self, terms: Sequence[tuple[Formula, Component, Cell]]) -> None:
        self._terms = [term for term in terms if is_open(term[0])]
        self._constant = total(formula for formula, _, _ in terms if not is_open(formula))
        self._minima: dict[int, list[_Minimum]] = {}
        self.whole = whole_sum([formula for formula, _, _ in terms])

    @property
    def least(self) -> float:
        return float(sum((term.lower for term in self._minima_of(1)), arb(self._constant)))

    def always_above(self, amount: fmpq) -> bool | None:
        return self._always_above(1, amount)

    def always_below(self, amount: fmpq) -> bool | None:
        return self._always_above(-1, -amount)

    def _minima_of(self, sign: int) -> list[_Minimum]:
        if sign not in self._minima:
            self._minima[sign] = [_Minimum(sign, *term) for term in self._terms]
        return self._minima[sign]

    def _always_above(self, sign: int, amount: fmpq) -> bool | None:
        terms, rest = self._minima_of(sign), amount - sign * self._constant
        for _ in range(_HALVINGS):
            if sum((term.lower for term in terms), fmpq(0)) > rest:
                return True
            if not sum((term.reached for term in terms), fmpq(0)) > rest:
                return False
            if not max(terms, key=lambda term: term.doubt).halve():
                return False  # the sum is as near to the amount as doubles can tell rates apart
        return None


class _Minimum:
    """The least of ``sign`` times one formula: at least ``lower``, and some rates give no more than ``reached``."""

    def __init__(self, sign: int, formula: Formula, component: Component, cell: Cell) -> None:
        self.sign, self.formula, self.component = sign, formula, component
        self.reached, self._order = arb(math.inf), count()
        self._cells: list[tuple[Number, int, Cell]] = []
        for corner in (0, 1):
            self._try(((cell[0][corner],) * 2, (cell[1][1 - corner],) * 2))
        self._add(cell, self._bound(cell))

    @property
    def lower(self) -> Number:
        return self._cells[0][0]

    @property
    def doubt(self) -> float:
        return float(self.reached) - float(self.lower)

    def halve(self) -> bool:
        """Split the cell with the least bound, across its relatively wider side. False if that is a point."""
        cell = self._cells[0][2]
        axis = max((0, 1), key=lambda at: cell[at][1] / cell[at][0] if cell[at][0] else 0)
        low, high = cell[axis]
        if not low < (middle := math.sqrt(low) * math.sqrt(high)) < high:
            return False
        heapq.heappop(self._cells)
        for ends in ((low, middle), (middle, high)):
            half = (ends, cell[1]) if axis == 0 else (cell[0], ends)
            self._add(half, max(self._bound(half), self._bound_by_curvature(half)))
        return True

    def _add(self, cell: Cell, bound: Number) -> None:
        heapq.heappush(self._cells, (bound, next(self._order), cell))
        self._try(tuple(((low + high) / 2,) * 2 for low, high in cell))

    def _try(self, point: Cell) -> None:
        if (value := self._bound(point)).is_finite() and value < self.reached:
            self.reached = value

    def _spans(self, cell: Cell) -> dict[str, Interval]:
        """r, λ and μ are each monotone in both rates, so they have their ends at two corners."""
        corners = [life_at(self.component, cell[0][end], cell[1][1 - end]).values() for end in (0, 1)]
        return {name: hull(corners[0][name], corners[1][name]) for name in corners[0]}

    def _bound_by_curvature(self, cell: Cell) -> Number:
        """Lemma M11: a function lies below its least corner by at most Σ width² × curvature / 8, in log rates."""
        balls, sag = {name: low.union(high) for name, (low, high) in self._spans(cell).items()}, arb(0)
        try:
            for axis, (low, high) in zip(AXES, cell, strict=True):
                if axis in self.component.axes:
                    curvature = finite(evaluate(self.formula, rate_jets(self.component, balls, axis), JETS)[2])
                    sag += (self.sign * curvature).upper().max(0) * (arb(high) / low).log() ** 2 / 8
        except Undefined:
            return _UNBOUNDED
        least = min(self._bound(((failure,) * 2, (repair,) * 2)) for failure, repair in set(product(*cell)))
        return (least - sag).lower() if least.is_finite() else _UNBOUNDED

    def _bound(self, cell: Cell) -> Number:
        spans = self._spans(cell)
        # An author's r went through doubles. At the end of a formula's domain there may be no room to allow for that.
        for r in (hull(spans["r"][0] * (1 - ULPS), spans["r"][1] * (1 + ULPS)), spans["r"]):
            try:
                low, high = evaluate(self.formula, {**spans, "r": r}, INTERVALS)
            except Undefined:
                continue
            return low if self.sign > 0 else -high
        return _UNBOUNDED


def life_at(component: Component, failure_rate: float, repair_rate: float) -> Life:
    """A rate that isn't free has its fixed value, whatever is passed."""
    rates = zip(AXES, (failure_rate, repair_rate), strict=True)
    return Life(component, {axis: arb(rate) for axis, rate in rates if axis in component.axes}, Effort())
