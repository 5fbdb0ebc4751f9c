"""Values that no design has, one subsystem at a time. A right model must refuse each of them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from arap_verify.auditing.points import FAILURE, TYPE, DesignSpace, Points
from arap_verify.auditing.use_bounds import UseBounds
from arap_verify.auditing.user_code.model.mapping import Mapped
from arap_verify.auditing.user_code.variables import VARIABLES
from arap_verify.problem.values import Range

_MOST_TYPES = 8  # of a subsystem are tried: a choice, for time
_FRACTIONS = (0.5, 0.1)  # that are added to a count
RANGE, WHOLE = "range", "whole"


class Outsider(NamedTuple):
    """``values`` for the bindings. It ``is_harmless`` if the limits rule it out anyway. ``base`` is a true design."""

    fault: str
    values: list[float]
    base: list[float]
    is_harmless: bool = False


def outsiders(space: DesignSpace, mapped: Mapped, bounds: UseBounds, i: int) -> Iterator[Outsider]:
    """``fault`` is RANGE, WHOLE, or words for a rule between variables."""
    shares = np.zeros((1, 5, space.instance.size))
    shares[:, FAILURE] = 1
    for kind in range(min(space.type_counts[i], _MOST_TYPES)):
        shares[0, TYPE, i] = (kind + 0.5) / space.type_counts[i]
        point = space.at(shares)
        base = mapped.values(space, point)
        for fault, changed, is_harmless in _changed(space, mapped, bounds, point, i):
            values = mapped.values(space, changed)
            if not np.allclose(values, base, rtol=1e-8, atol=0, equal_nan=True):  # or the model has no word for it
                yield Outsider(fault, values, base, is_harmless)
        yield from _misspelt(space, mapped, base, i)


def _changed(
    space: DesignSpace, mapped: Mapped, bounds: UseBounds, point: Points, i: int
) -> Iterator[tuple[str, Points, bool]]:
    model, kind = space.instance.models[i], int(point.types[0, i])
    (low, high), other = model.count, (kind + 1) % len(model.types)
    roles = {binding.role for binding in mapped.bindings if binding.subsystem == i}

    def fitted(own: float, others: float = 0, spares: float | None = None) -> Points:
        changed = point.take(0)._replace(components=point.components.astype(float), spares=point.spares.astype(float))
        changed.components[0, i, kind] = own
        changed.components[0, i, other] += others
        changed.spares[0, i] = (model.spares_allowed(int(own + others)) or [0])[0] if spares is None else spares
        return changed

    if roles & {"n", "components"}:
        too_dear = not bounds.may_fit(i, np.arange(high + 1, 4 * high + 20)).any()
        yield RANGE, fitted(low - 1), False
        yield from ((RANGE, fitted(n), too_dear) for n in (high + 1, high + 5))
        yield from ((WHOLE, fitted(low + part), False) for part in _FRACTIONS)
    if "components" in roles and other != kind:
        yield RANGE, fitted(low + 1, -1), False
        yield "has more components in all than its count allows", fitted(high, 1), too_dear
        yield WHOLE, fitted(low - 0.5, 0.5), False
        if not model.rules.mixing and high > 1:
            yield "mixes types, which the instance doesn't allow", fitted(max(low - 1, 1), 1), False
    if roles & {"spares", "active"}:
        n = min(high, low + 2)
        yield WHOLE, fitted(n, spares=0.5), False
        for spares in set(range(-1, n + 1)) - set(model.spares_allowed(n)):
            yield "has a number of spares that its redundancy doesn't allow", fitted(n, spares=spares), False
    part = model.types[kind]
    for axis, ends in enumerate((part.failure_rates, part.repair_rates)):
        for end, power in zip(ends, (-1, 1), strict=True) if ends.high else ():
            at_end = (Range(end, end), None) if axis == 0 else (None, Range(end, end))
            too_dear = part.free[axis] and not bounds.may_fit(i, rates=at_end).any()
            at, beyond = point.rates, point.rates
            at[axis, 0, i] = end
            for factor in (1 + 1e-7, 1.001, 2):
                beyond[axis, 0, i] = end * factor**power
                moved = [mapped.values(space, point.with_rates(rates)) for rates in (at, beyond)]
                if not np.allclose(moved[0], moved[1], rtol=1e-8, atol=0, equal_nan=True):
                    yield RANGE, point.with_rates(beyond.copy()), too_dear


def _misspelt(space: DesignSpace, mapped: Mapped, base: list[float], i: int) -> Iterator[Outsider]:
    """A code that stands for no type or strategy, and two variables that say one thing and disagree."""
    own = [(k, binding) for k, binding in enumerate(mapped.bindings) if binding.subsystem == i]

    def changed(k: int, value: float) -> list[float]:
        return [*base[:k], value, *base[k + 1 :]]

    for k, binding in own:
        if binding.role in ("types", "types-from-1", "standby"):
            first, codes = int(binding.role == "types-from-1"), 2 if binding.role == "standby" else space.type_counts[i]
            yield from (Outsider(RANGE, changed(k, code), base) for code in (first - 1, first + int(codes)))
            yield Outsider(WHOLE, changed(k, first + 0.5), base)
    for (k, one), (_, other) in combinations(own, 2):
        is_same = one.role != other.role and set(VARIABLES[one.role].settles) & set(VARIABLES[other.role].settles)
        if is_same and other.kind in (None, 0) and one.kind in (None, 0):
            words = f"lets {one.name} and {other.name} disagree"
            steps = (base[k] + 1, base[k] - 1) if isinstance(base[k], int) else (base[k] * 1.0001, base[k] * 0.9999)
            yield from (Outsider(words, changed(k, value), base) for value in steps)
