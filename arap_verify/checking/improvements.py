"""Printed improvements of one availability on another, such as the MPI, recomputed from the table's own values."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR

from flint import fmpq

from arap_verify.checking.findings import Finding, amount_text
from arap_verify.checking.rounding import Interval, Rounding
from arap_verify.files.claims import Comparison, Improvement

_UNBOUNDED = fmpq(10**600)  # above any ratio of printed numbers, which are below 1e100 and have up to 400 decimals


def examine_improvement(improvement: Improvement, rounding: Rounding) -> list[Finding]:
    """It is wrong only if it fails in each unit, by each formula, and against each value that it may refer to."""
    it = f"{improvement.heading} = {improvement.readings[0]}"
    if not improvement.comparisons:
        fact = f"{it} was not recomputed: the table has no other availability to compare with"
        return [Finding("not-recomputed", fact, improvement.heading)]
    printed = [rounding.computed(number) for number in improvement.readings]
    for comparison in improvement.comparisons:
        for formula in improvement.formulas:
            possible = _possible(formula, comparison, rounding)
            if not all(span.misses(possible) for span in printed):
                return []
    likeliest = improvement.comparisons[0]
    fact = f"{it} doesn't follow from the availabilities in the table{rounding.however}"
    low, high = _possible(improvement.formulas[0], likeliest, rounding)[:2]
    if low > -_UNBOUNDED and max(-low, high) < 10**100:
        least, most = amount_text(float(100 * low), ROUND_FLOOR, 5), amount_text(float(100 * high), ROUND_CEILING, 5)
        fact += (
            f": {likeliest.new_label} ({likeliest.new}) improves on {likeliest.old_label} ({likeliest.old}) "
            f"by {least}% to {most}%"
        )
    return [Finding("wrong-improvement", fact, improvement.heading)]


def _possible(formula: str, comparison: Comparison, rounding: Rounding) -> Interval:
    new, old = rounding.computed(comparison.new), rounding.computed(comparison.old)
    if formula == "difference":
        return Interval(new.low - old.high, new.high - old.low)
    if formula == "relative":
        ratio = _ratio(new, old)
        return Interval(ratio.low - 1, ratio.high - 1)
    return _ratio(new.complement(), old.complement()).complement()


def _ratio(above: Interval, below: Interval) -> Interval:
    """Both are chances, so a range that reaches below 0 stops there."""
    if below.high <= 0 or above.high < 0:
        return Interval(-2 * _UNBOUNDED, 2 * _UNBOUNDED)
    return Interval(max(above.low, fmpq(0)) / below.high, above.high / below.low if below.low > 0 else 2 * _UNBOUNDED)
