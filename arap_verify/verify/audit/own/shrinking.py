"""From a design at which a formulation fails to a plain one at which it still does."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from arap_verify.problem.arrays import Ints
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.points import Points, ends

_SECONDS = 5.0  # only a slow function, or a very large model, gets this far
_MOST_NAMED = 12


def shrink(
    instance: Instance, start: Points, fails: Callable[[Points], bool], is_chance: bool = False
) -> tuple[Points, list[int]]:
    """A failing point with the lowest counts and roundest rates found, and the subsystems that can't be plain."""
    plain, best, deadline = _roundest(instance, poor=True), start, time.monotonic() + _SECONDS
    if is_chance and evaluate_batch(instance, *plain).unavailability[0] > 0.9999:
        plain = _roundest(instance, poor=False)  # a system that is never up would hide any error in its availability

    def improves(candidate: Points) -> bool:
        nonlocal best
        if kept := time.monotonic() < deadline and fails(candidate):
            best = candidate
        return kept

    groups = deque([np.arange(instance.size)])
    while groups:
        group = groups.popleft()
        if not improves(_mixed(best, group, plain)) and len(group) > 1:
            groups += np.array_split(group, 2)
    low, high = ends(instance)
    for i in _differing(best, plain):
        for variable in range(3):
            now = best[variable][0, i].item()
            simpler = _roundings(now, low[variable, i], high[variable, i]) if variable else range(int(low[0, i]), now)
            for value in (plain[variable][0, i], *simpler):
                candidate = best.take(0)
                candidate[variable][0, i] = value
                if value == now or improves(candidate):
                    break
    return best, _differing(best, plain)


def responsible(instance: Instance, point: Points, same_error: Callable[[Points], bool | None]) -> list[int] | None:
    """The subsystems whose values change the error at ``point``, found by halving. None if they are many.

    ``same_error`` gives None where it can't tell.
    """
    data, deadline = instance.arrays, time.monotonic() + _SECONDS
    other = Points(data.count_high[None], data.failure_low[None], data.repair_high[None])
    already_there = np.setdiff1d(np.arange(instance.size), _differing(point, other))
    other = _mixed(other, already_there, Points(data.count_low[None], data.failure_high[None], data.repair_low[None]))
    found, groups = list[int](), [np.arange(instance.size)]
    while groups:
        if len(found) > _MOST_NAMED or time.monotonic() > deadline:
            return None
        same = same_error(_mixed(point, group := groups.pop(), other))
        if not same and len(group) > 1:
            groups += reversed(np.array_split(group, 2))
        elif same is False:
            found.append(int(group[0]))
    return found


def _roundest(instance: Instance, poor: bool) -> Points:
    """The fewest and poorest components, or the most and best, in round numbers."""
    low, high = ends(instance)
    counts, failure, repair = (low[0], high[1], low[2]) if poor else (high[0], low[1], high[2])
    failure_rates = list(map(next, map(_roundings, failure, low[1], high[1])))
    repair_rates = list(map(next, map(_roundings, repair, low[2], high[2])))
    return Points(np.array([counts], dtype=np.int64), np.array([failure_rates]), np.array([repair_rates]))


def _roundings(value: float, low: float, high: float) -> Iterator[float]:
    """``value`` to 1, 2, 3... digits, down and up, within the range. The last of them is the value itself."""
    for digits in range(1, 18):
        for direction in (ROUND_FLOOR, ROUND_CEILING):
            rounded = float(Context(prec=digits, rounding=direction).plus(Decimal(repr(float(value)))))
            if low <= rounded <= high:
                yield rounded


def _mixed(point: Points, group: Ints, other: Points) -> Points:
    result = point.take(0)
    for values, others in zip(result, other, strict=True):
        values[:, group] = others[:, group]
    return result


def _differing(point: Points, other: Points) -> list[int]:
    return [int(i) for i in np.flatnonzero((np.vstack(point) != np.vstack(other)).any(axis=0))]
