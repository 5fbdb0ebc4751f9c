"""What a total in doubles shows about a limit, which is an exact decimal."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats
from arap_verify.problem.batches import SUMMING
from arap_verify.problem.evaluation import ROUNDING
from arap_verify.problem.formula import Term
from arap_verify.problem.instance import Instance

_SHRINK = 1 - 2 * ROUNDING  # twice, since compiled code and ``evaluate`` each round in their own way
# Totals that are whole numbers of steps can't be confused while the error of a sum is far below one step.
_SUM_ERROR, _MOST_STEPS = 1e-12, 1e11


class Thresholds(NamedTuple):
    """For each resource: a total up to ``safe`` meets the limit, and one above ``possible`` is taken to break it.

    Between the two, exact arithmetic must decide.
    """

    safe: Floats
    possible: Floats


def thresholds_of(instance: Instance) -> Thresholds:
    if instance.has_paper_arrays:
        limits, data = np.array(list(instance.limits.values())), instance.arrays
        units = data.volume_units
        summed_exactly = (units == np.rint(units)).all() and units @ data.count_high**2 < 2**50
        return Thresholds(limits * [_SHRINK, _SHRINK, 1 if summed_exactly else _SHRINK], limits)
    return Thresholds(*np.array([_thresholds(instance, resource) for resource in instance.resources]).T.copy())


def _thresholds(instance: Instance, resource: str) -> tuple[float, float]:
    """A catalogue's best designs use a limit to the full, so that case must not need exact arithmetic."""
    limit = instance.limits[resource]
    places = max(_places(model.formulas[resource].root, part.data) for model in instance.models for part in model.types)
    if places <= 20:  # every total is then a whole number of steps of 10^−places
        steps = math.floor(Decimal(repr(limit)).scaleb(int(places)))
        if steps < _MOST_STEPS:
            highest = steps / 10**places * (1 + _SUM_ERROR)
            return highest, highest
    return limit * _SHRINK, limit * (1 if resource == instance.rate_resource else 1 + SUMMING)


def _places(term: Term, data: Mapping[str, float]) -> float:
    """The most decimal places of a polynomial in the count, and infinity for any other formula."""
    if term.kind == "name" and term.value not in data:
        return 0 if term.value == "n" else math.inf
    if term.kind in ("name", "number"):
        number = data[term.value] if isinstance(term.value, str) else term.value
        return max(0, -int(Decimal(repr(number)).normalize().as_tuple().exponent))
    parts = [_places(operand, data) for operand in term.operands]
    if term.kind == "^":
        exponent = term.operands[1]
        is_small_power = exponent.kind == "number" and exponent.value in range(1, 10)
        return parts[0] * float(exponent.value) if is_small_power else math.inf
    return {"+": max(parts), "*": sum(parts)}.get(term.kind, math.inf)
