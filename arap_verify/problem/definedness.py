"""Refuse a formula that is undefined or negative for some count or rate that a component type allows."""

from __future__ import annotations

import numpy as np

from arap_verify.errors import InputError, shown
from arap_verify.problem.arrays import Floats
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.formula import Formula
from arap_verify.problem.intervals import Interval, IntervalMaths, interval

_HALVINGS = 90  # enough to bring a box down to a point, or nearly: a double has 53 bits, and there are two rates
_BOXES = 20_000  # open at once. A choice: past it a formula is refused, though more halvings might clear it
_COARSE_HALVINGS = 8
_LARGEST = 1e200  # so that sums and products of uses can't overflow
# Rows of the boxes that hold a corner's λ and μ. With one rate free, the first two are all the corners.
_CORNERS = ((0, 3), (1, 2), (0, 2), (1, 3))


def require_defined(formula: Formula, part: ComponentType, counts: range) -> None:
    """Boxes of rates are halved until intervals show that the formula is defined on each, or a corner fails."""
    n = np.array(counts, dtype=float)
    boxes = np.repeat(np.array([[*part.failure_rates, *part.repair_rates]]).T, len(n), axis=1)
    free = [axis for axis, is_free in enumerate(part.free) if is_free]
    for halving in range(_HALVINGS):
        for failure, repair in _CORNERS[: 2 ** len(free)]:
            _require_at_points(formula, part, n, boxes[failure], boxes[repair])
        if not free:
            return
        span = enclosure(formula, part, n, boxes)
        undefined = np.isnan(span.low)
        # An interval can't settle a use that touches 0, so negative values are only looked for on a coarse grid.
        is_coarse = halving < _COARSE_HALVINGS and len(n) < _BOXES / 4
        open_ = undefined | ((span.low < 0) & is_coarse)
        if not open_.any():
            return
        if open_.sum() > _BOXES:
            break
        n, boxes = np.tile(n[open_], 2), _halved(boxes[:, open_], rate=free[halving % len(free)])
    first = int(np.isnan(enclosure(formula, part, n, boxes).low).argmax())
    place = _place(formula, part, n[first], boxes[0, first], boxes[2, first])
    raise InputError(f"the formula {shown(formula.text)} is undefined near {place}; narrow the range, or change it")


def _halved(boxes: Floats, rate: int) -> Floats:
    """The lower halves and then the upper halves, cut at the geometric mean of λ (0) or of μ (1)."""
    lower, upper, low, high = boxes.copy(), boxes.copy(), 2 * rate, 2 * rate + 1
    lower[high] = upper[low] = np.sqrt(boxes[low] * boxes[high])
    return np.hstack([lower, upper])


def enclosure(formula: Formula, part: ComponentType, n: Floats, boxes: Floats) -> Interval:
    """The rows of ``boxes`` are the least and greatest λ, then μ.

    r falls with λ and rises with μ, so every variable has its ends at the best and the worst corner.
    """
    with np.errstate(all="ignore"):
        best, worst = part.variables(n, boxes[0], boxes[3]), part.variables(n, boxes[1], boxes[2])
        spans = {key: Interval(np.minimum(best[key], worst[key]), np.maximum(best[key], worst[key])) for key in best}
        try:
            return interval(formula.evaluate(spans, IntervalMaths())) + 0 * n
        except ZeroDivisionError:  # of two numbers in the formula itself
            return interval(n * np.nan)


def _require_at_points(formula: Formula, part: ComponentType, n: Floats, failure: Floats, repair: Floats) -> None:
    use = enclosure(formula, part, n, np.array([failure, failure, repair, repair])).low
    for wrong, fault in ((np.isnan(use), "undefined"), (use < 0, "negative"), (use > _LARGEST, "above 1e200")):
        if wrong.any():
            first = int(wrong.argmax())
            place = _place(formula, part, n[first], failure[first], repair[first])
            raise InputError(f"the formula {shown(formula.text)} is {fault} at {place}; change it, its data or a range")


def _place(formula: Formula, part: ComponentType, n: float, failure: float, repair: float) -> str:
    variables = part.variables(n, failure, repair)
    names = ["n", *(name for name in ("r", "lambda", "mu") if name in formula.names)]
    return ", ".join(f"{name} = {variables[name]:.8g}" for name in names)
