"""The range of a sum of formulas over boxes of rates, by branch and bound in ball arithmetic.

A formula need not be monotone, so corners don't decide it. Each term has its own rates, so the least of the sum is the
sum of the terms' least values.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import count, product

from flint import arb, fmpq

from arap_verify.checking.designs.terms import Cell, Point, UseTerm, life_at
from arap_verify.checking.rounding import float_above, float_below
from arap_verify.proof import Number, Undefined, total

_HALVINGS = 500  # for one question: a choice, which trades the time for a claim against leaving it undecided
_ACCURACY = 1e-11  # of a span's ends, relatively: they are printed to ten digits
_UNBOUNDED = arb(-math.inf)


class UseOverBox:
    """One design's use of one resource, over all the rates of its box. None means that it couldn't be told.

    ``whole`` is the use if that is a sum of whole numbers, which doubles add with no error.
    """

    def __init__(self, constants: Sequence[Number], terms: Sequence[tuple[UseTerm, Cell]]) -> None:
        self._constant, self._terms = total(constants), terms
        self._minima: dict[int, list[_Minimum]] = {}
        is_whole = not terms and all(isinstance(term, fmpq) and term.q == 1 for term in constants)
        self.whole: fmpq | None = self._constant if is_whole else None

    def always_above(self, amount: Number) -> bool | None:
        return self._always_above(1, amount)

    def always_below(self, amount: Number) -> bool | None:
        return self._always_above(-1, -amount)

    def least(self) -> float:
        """A lower bound, as near as the halvings allowed make it."""
        return float_below(self._closely(1))

    def most(self) -> float:
        """An upper bound, likewise."""
        return float_above(-self._closely(-1))

    def _always_above(self, sign: int, amount: Number) -> bool | None:
        for _ in range(_HALVINGS):
            lower, reached = self._bracket(sign)
            if lower > amount:
                return True
            if reached <= amount:
                return False
            if not self._halve(sign):
                break
        return None

    def _closely(self, sign: int) -> Number:
        for _ in range(_HALVINGS):
            lower, reached = self._bracket(sign)
            if arb(reached - lower) <= abs(arb(lower)) * _ACCURACY or not self._halve(sign):
                break
        return lower

    def _bracket(self, sign: int) -> tuple[Number, Number]:
        """The least of ``sign`` times the use is at least the first, and some rates give no more than the second."""
        if sign not in self._minima:
            self._minima[sign] = [_Minimum(sign, term, cell) for term, cell in self._terms]
        minima, constant = self._minima[sign], sign * self._constant
        return sum((own.lower for own in minima), constant), sum((own.reached for own in minima), constant)

    def _halve(self, sign: int) -> bool:
        return any(own.halve() for own in sorted(self._minima[sign], key=lambda own: -own.doubt))


class _Minimum:
    """The least of ``sign`` times one term: at least ``lower``, and some rates give no more than ``reached``."""

    def __init__(self, sign: int, term: UseTerm, cell: Cell) -> None:
        self.sign, self.term = sign, term
        self.reached, self._order = arb(math.inf), count()
        self._cells: list[tuple[arb, int, Cell]] = []
        if term.better_uses_more:
            cell = _face(_face(cell, 0, at_low_end=sign < 0), 1, at_low_end=sign > 0)
        self._add(cell)

    @property
    def lower(self) -> arb:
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
            self._add((ends, cell[1]) if axis == 0 else (cell[0], ends))
        return True

    def _add(self, cell: Cell) -> None:
        """Along a rate in which the term is shown to be monotone, the cell shrinks to the end where it is least."""
        sag: arb | None = arb(0)
        try:
            jets = {} if _is_point(cell) else self.term.jets(cell)
        except Undefined:
            jets, sag = {}, None
        for axis, (_, slope, curvature) in jets.items():
            if slope > 0 or slope < 0:
                cell = _face(cell, axis, at_low_end=self.sign * slope > 0)
            elif sag is not None:
                # Lemma M11: a function lies below its least corner by at most Σ width² × curvature / 8, in log rates.
                low, high = cell[axis]
                sag += (self.sign * curvature).upper().max(0) * (arb(high) / low).log() ** 2 / 8
        least_corner = min(map(self._lower_at, set(product(*cell))))
        bound = (least_corner - sag).lower() if sag is not None and least_corner.is_finite() else _UNBOUNDED
        if not _is_point(cell):
            self._lower_at((sum(cell[0]) / 2, sum(cell[1]) / 2))
            with suppress(Undefined):
                least, most = self.term.over(cell)
                bound = max(bound, least if self.sign > 0 else -most)
        heapq.heappush(self._cells, (bound, next(self._order), cell))

    def _lower_at(self, point: Point) -> arb:
        """It also notes what the point reaches."""
        value = self.sign * self.term.at(life_at(self.term.component, point))
        if not value.is_finite():
            return _UNBOUNDED
        self.reached = min(self.reached, value.upper())
        return value.lower()


def _is_point(cell: Cell) -> bool:
    return cell[0][0] == cell[0][1] and cell[1][0] == cell[1][1]


def _face(cell: Cell, axis: int, at_low_end: bool) -> Cell:
    end = cell[axis][0 if at_low_end else 1]
    return ((end, end), cell[1]) if axis == 0 else (cell[0], (end, end))
