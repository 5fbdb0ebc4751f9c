"""From a design at which a user's code fails to a plain one at which it still does."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from arap_verify.auditing.figures import Figures
from arap_verify.auditing.points import Points, space_of
from arap_verify.problem.arrays import Ints
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.instance import Instance

_SECONDS = 5.0  # of processor time; only a slow function, or a very large model, gets this far
_MOST_NAMED = 12


def is_never_up(instance: Instance) -> bool:
    """Whether the poorest design is so poor that it would hide any error in an availability."""
    return bool(Figures(instance, space_of(instance).corner(best=False)).values["unavailability"][0] > 0.9999)


def shrink(
    instance: Instance, start: Points, fails: Callable[[Points], bool], in_reliabilities: bool, to_best: bool = False
) -> tuple[Points, list[int]]:
    """A failing point as near as found to the poorest design, or the best, and the subsystems in which it differs."""
    plain, best, deadline = _roundest(instance, to_best, in_reliabilities), start, _clock() + _SECONDS

    def improves(candidate: Points) -> bool:
        nonlocal best
        if kept := _clock() < deadline and fails(candidate):
            best = candidate
        return kept

    groups = deque([np.arange(instance.size)])
    while groups:
        group = groups.popleft()
        if not improves(_mixed(best, group, plain)) and len(group) > 1:
            groups += np.array_split(group, 2)
    for i in _differing(best, plain):
        while any(map(improves, _with_fewer(instance, best, i))):
            pass
        part = instance.models[i].types[best.types[0, i]]
        for axis in (0, 1):
            now = best.rates[axis, 0, i]
            usual = [plain.rates[axis, 0, i]] if plain.types[0, i] == best.types[0, i] else []
            for value in (*usual, *_round_rates(part, axis, now, in_reliabilities)):
                rates = best.rates
                rates[axis, 0, i] = value
                if value == now or improves(best.with_rates(rates)):
                    break
    return best, _differing(best, plain)


def responsible(instance: Instance, point: Points, same_error: Callable[[Points], bool | None]) -> list[int] | None:
    """The subsystems whose values change the error at ``point``, found by halving. None if they are many.

    ``same_error`` gives None where it can't tell.
    """
    space, deadline = space_of(instance), _clock() + _SECONDS
    other = space.corner(best=True)
    already_there = np.setdiff1d(np.arange(instance.size), _differing(point, other))
    other = _mixed(other, already_there, space.corner(best=False))
    found, groups = list[int](), [np.arange(instance.size)]
    while groups:
        if len(found) > _MOST_NAMED or _clock() > deadline:
            return None
        same = same_error(_mixed(point, group := groups.pop(), other))
        if not same and len(group) > 1:
            groups += reversed(np.array_split(group, 2))
        elif same is False:
            found.append(int(group[0]))
    return found


def _clock() -> float:
    """Mostly processor time, so that a busy machine gives the same example. Code that only waits still runs it down."""
    return time.process_time() + time.monotonic() / 20


def _with_fewer(instance: Instance, point: Points, i: int) -> Iterator[Points]:
    """The point with fewer components of one type in subsystem ``i``, or fewer spares; the fewest first."""
    model, option = instance.models[i], point.option(instance, 0, i)
    for kind in option.fitted:
        for removed in range(min(option.components[kind], option.total - model.count.low), -1, -1):
            for spares in model.spares_allowed(option.total - removed):
                if removed or spares < option.spares:
                    candidate = point.take(0)
                    candidate.components[0, i, kind] -= removed
                    candidate.spares[0, i] = spares
                    low, high = space_of(instance).rate_ends(candidate.types)
                    yield candidate.with_rates(np.clip(candidate.rates, low, high))


def _roundest(instance: Instance, best: bool, in_reliabilities: bool) -> Points:
    """A corner of the design space, in round numbers."""
    corner = space_of(instance).corner(best)
    rates = corner.rates
    for i, (model, kind) in enumerate(zip(instance.models, corner.types[0], strict=True)):
        for axis in (0, 1):
            rates[axis, 0, i] = next(_round_rates(model.types[kind], axis, rates[axis, 0, i], in_reliabilities))
    return corner.with_rates(rates)


def _round_rates(part: ComponentType, axis: int, rate: float, in_reliabilities: bool) -> Iterator[float]:
    """λ or μ, ever less rounded, within its range. The last of them is the rate itself."""
    low, high = part.repair_rates if axis else part.failure_rates
    if in_reliabilities and not axis and not part.repairable and part.is_exponential:
        for chance in _roundings(math.exp(-rate * part.mission_time)):
            rounded = -math.log(chance) / part.mission_time if chance else math.inf
            if low * (1 - 1e-9) <= rounded <= high * (1 + 1e-9):
                yield min(max(rounded, low), high)
    else:
        yield from (rounded for rounded in _roundings(rate) if low <= rounded <= high)
    yield rate


def _roundings(value: float) -> Iterator[float]:
    """``value`` to 1, 2, 3... digits, down and up."""
    for digits in range(1, 16):
        for direction in (ROUND_FLOOR, ROUND_CEILING):
            yield float(Context(prec=digits, rounding=direction).plus(Decimal(f"{value:.15g}")))


def _mixed(point: Points, group: Ints, other: Points) -> Points:
    result = point.take(0)
    for values, others in zip(result, other, strict=True):
        values[:, group] = others[:, group]
    return result


def _differing(point: Points, other: Points) -> list[int]:
    options = (point.components != other.components).any(axis=-1) | (point.spares != other.spares)
    return [int(i) for i in np.flatnonzero(options | (point.rates != other.rates).any(axis=0))]
