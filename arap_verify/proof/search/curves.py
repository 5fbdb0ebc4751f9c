"""Options with free rates, as pieces of a line under the curve of least use against v = log q (Lemma 8)."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

from flint import arb, fmpq

from arap_verify.proof.arithmetic import double_below
from arap_verify.proof.elementary import log_complement
from arap_verify.proof.model import Model
from arap_verify.proof.rated import NOTHING_SHOWN, Box
from arap_verify.proof.reading import require
from arap_verify.proof.search.items import LOG_BITS, End, Item, log_below, log_of
from arap_verify.proof.search.ridges import EDGES, is_ridge
from arap_verify.proof.units import Units

BOXES = 20_000  # past so many, a piece counts as not shown
_LOWEST_USE = -(10**15)  # in units, so more than a whole limit below 0
_NARROWEST = 2.0**-48  # of a range; the middle of a narrower box would soon be no double
_MOST_LOG_DOWN = -2  # in steps of 2^-50; it keeps q below 1, so that log(1 − q) is finite


class Piece(NamedTuple):
    """Says that wherever v ≤ ``last``, the use of the rate resource is at least the line's value at max(v, ``first``).

    The line falls from ``first_use`` at ``first`` to ``last_use`` at ``last``.
    """

    first: int
    last: int
    first_use: int
    last_use: int


class _Bounds:
    """An enclosure in whole numbers, and the two halves of its box once they are needed."""

    __slots__ = ("box", "corners", "halves", "least_log_down", "least_use")

    def __init__(self, box: Box, corners: list[tuple[int, int]], least_log_down: int, least_use: float) -> None:
        self.box, self.corners, self.least_log_down, self.least_use = box, corners, least_log_down, least_use
        self.halves: list[_Bounds] = []


class Curve:
    """One option with free rates. It remembers the boxes that it has enclosed, since neighbouring pieces share them."""

    def __init__(self, model: Model, subsystem: int, number: int) -> None:
        self.model, self.number, self.option = model, number, model.rated_options()[subsystem][number]
        self.subsystem, self.type_number = subsystem, next(j for j, n in enumerate(self.option.components) if n)
        self.kind = model.subsystems[subsystem].types[self.type_number]
        scale = model.scales[model.rate_resource or 0]
        self.scale = int(scale.p), int(scale.q)
        self.root = self._bounds(((0.0, 1.0),) * len(self.option.axes))

    @cached_property
    def widths(self) -> list[float]:
        return [float(arb(high / low).log()) for low, high in map(self.kind.ends, self.option.axes)]

    @cached_property
    def edges(self) -> list[_Bounds]:
        """Lemma 18: boxes that stand for the whole box, if it is a ridge; and otherwise none."""
        return list(map(self._bounds, EDGES)) if is_ridge(self.model, self.subsystem, self.type_number) else []

    def whole(self) -> Item:
        """The one item that stands for every rate: the least v, with the least use."""
        use = int(max(self.root.least_use, _LOWEST_USE))
        piece = Piece(self.root.least_log_down, 0, use, use)
        require(self.holds(piece), "a formula is not shown to be defined, and not far below 0, throughout its ranges")
        return self.item(piece)

    def item(self, piece: Piece) -> Item:
        """The item of a piece that ``holds``."""
        fixed, k = self.option.use, self.model.rate_resource
        first, last = (fixed if k is None else (*fixed[:k], use, *fixed[k + 1 :]) for use in piece[2:])
        self.model.effort.spend(40)
        return segment(self.number, (piece.first, piece.last), (first, last))

    def holds(self, piece: Piece, most_boxes: int = BOXES, by_edges: bool = False) -> bool:
        """Whether the piece's claim is shown. Boxes are halved until each lies beyond it, or above its line."""
        first, last, first_use, last_use = piece
        if first >= last or first_use < last_use:
            return False
        run, fall = last - first, first_use - last_use
        level = first_use * run + fall * first
        pending = list(self.edges) if by_edges and self.edges else [self.root]
        for _ in range(most_boxes):
            bounds = pending.pop()
            self.model.effort.spend(2)
            beyond = bounds.least_log_down > last or bounds.least_use >= first_use
            if not beyond and not (bounds.corners and all(use * run + fall * v >= level for v, use in bounds.corners)):
                if not (halves := bounds.halves or self._halve(bounds)):
                    return False
                pending += halves
            if not pending:
                return True
        return False

    def _halve(self, bounds: _Bounds) -> list[_Bounds]:
        box = bounds.box
        axis = max((0, 1), key=lambda k: (box[k][1] - box[k][0]) * self.widths[k]) if len(box) > 1 else 0
        low, high = box[axis]
        if high - low > _NARROWEST:
            middle = (low + high) / 2
            bounds.halves = [
                self._bounds((*box[:axis], half, *box[axis + 1 :])) for half in ((low, middle), (middle, high))
            ]
        return bounds.halves

    def _bounds(self, box: Box) -> _Bounds:
        found = self.option.enclose(box)
        corners = []
        if NOTHING_SHOWN not in found.uses:
            # A design's use counts as its floor in units, which can lie up to 1 below the interpolation.
            corners = [(log_below(v), self._units(use) - 1) for v, use in zip(found.log_downs, found.uses, strict=True)]
        least_use = -math.inf if found.least_use == NOTHING_SHOWN else self._units(found.least_use)
        return _Bounds(box, corners, log_below(found.least_log_down), least_use)

    def _units(self, use: float) -> int:
        top, bottom = use.as_integer_ratio()
        return top * self.scale[0] // (bottom * self.scale[1])


def segment(option: int, span: tuple[int, int], uses: tuple[Units, Units]) -> Item:
    """From ``uses[0]`` at the start of ``span`` to ``uses[1]``, which is no more, at its end."""
    # Moving an end to a lower v only makes the item better.
    first, last = (min(end, _MOST_LOG_DOWN) for end in span)
    least = double_below(log_of(first).exp())
    down = fmpq(*max(least, 0.0).as_integer_ratio())
    if uses[0] == uses[1] or first == last:
        log_up = log_complement(log_of(first))
        end = End(first, log_below(log_up), max(double_below(-log_up), 0.0), uses[1])
        return Item(first, down, uses[1], (end,), option, span)
    # The loss is convex in v, so it lies above any tangent. On a long segment, one at the middle would start below 0.
    touch = log_of((first + last) // 2 if last - first < 2**LOG_BITS and last * 2 < first else first)
    loss, slope = -log_complement(touch), 1 / (-touch).expm1()
    ends = tuple(
        End(v, log_below(log_complement(log_of(v))), double_below(loss + slope * (log_of(v) - touch)), use)
        for v, use in zip((first, last), uses, strict=True)
    )
    return Item(first, down, uses[1], ends, option, span)
