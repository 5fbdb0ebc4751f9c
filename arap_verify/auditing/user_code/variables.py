"""The ways in which users' code writes down a design, each known by the word that ``--arguments`` takes for it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from arap_verify.auditing.points import COUNT, FAILURE, REPAIR, SPARES, TYPE, DesignSpace, Points
from arap_verify.problem.arrays import Bools, Floats


class Variable(NamedTuple):
    """``settles`` lists the choices that it fixes. ``of`` gives its entries for one design, as plain Python values."""

    words: str
    settles: tuple[int, ...]
    of: Callable[[DesignSpace, Points], list[Any]]


def _unmixed(point: Points, values: Floats) -> Floats:
    """A subsystem with several types fitted has no one rate."""
    if point.components.shape[-1] == 1:
        return values
    return np.where((point.components[0] > 0).sum(axis=-1) > 1, np.nan, values)


def _reliabilities(space: DesignSpace, point: Points) -> Floats:
    """exp(−λt) in format 1. In format 2 it is what r is in a formula: one component's chance of being up."""
    failure, repair = point.rates[:, 0]
    chances = np.exp(-failure * space.instance.mission_time)
    for i, (model, kind) in enumerate(zip(space.instance.models, point.types[0].tolist(), strict=True)):
        part = model.types[kind]
        if not space.instance.has_paper_arrays:
            chances[i] = part.life(failure[i], repair[i]).up
        # Code that tests its bounds must not see a rounding outside them.
        if (
            part.reliabilities
            and not part.repairable
            and part.failure_rates.low <= failure[i] <= part.failure_rates.high
        ):
            chances[i] = min(max(chances[i], part.reliabilities.low), part.reliabilities.high)
    return _unmixed(point, chances)


def _times(space: DesignSpace, point: Points, axis: int) -> list[float]:
    rates = _unmixed(point, point.rates[axis, 0])
    parts = [model.types[kind] for model, kind in zip(space.instance.models, point.types[0], strict=True)]
    return [part.shape / rate if rate else 0.0 for part, rate in zip(parts, rates.tolist(), strict=True)]


def _components(space: DesignSpace, point: Points) -> list[list[int]]:
    return [row[:kinds] for row, kinds in zip(point.components[0].tolist(), space.type_counts, strict=True)]


def _parts(space: DesignSpace, point: Points, first: int) -> list[list[int]]:
    return [[kind for kind, n in enumerate(row, first) for _ in range(n)] for row in point.components[0].tolist()]


def _slots(space: DesignSpace, point: Points) -> list[list[int]]:
    return [row + [0] * (space.counts.max() - len(row)) for row in _parts(space, point, 1)]


def _waits(space: DesignSpace, point: Points) -> Bools:
    never_active = [0 not in model.spares_allowed(model.count.high) for model in space.instance.models]
    return np.asarray((point.spares[0] > 0) | never_active)


def _as_list(values: Callable[[DesignSpace, Points], Any]) -> Callable[[DesignSpace, Points], list[Any]]:
    return lambda space, point: list(values(space, point).tolist())


def _per_subsystem(words: str, settles: int, values: Callable[[DesignSpace, Points], Any]) -> Variable:
    return Variable(words, (settles,), _as_list(values))


VARIABLES = {
    "n": _per_subsystem("the counts", COUNT, lambda s, p: p.counts[0]),
    "r": _per_subsystem("the components' reliabilities", FAILURE, _reliabilities),
    "q": _per_subsystem("the components' unreliabilities", FAILURE, lambda s, p: 1 - _reliabilities(s, p)),
    "lambda": _per_subsystem("the failure rates", FAILURE, lambda s, p: _unmixed(p, p.failure_rates[0])),
    "mu": _per_subsystem("the repair rates (0 for no repair)", REPAIR, lambda s, p: _unmixed(p, p.repair_rates[0])),
    "mttf": Variable("the mean times to failure", (FAILURE,), lambda s, p: _times(s, p, 0)),
    "mttr": Variable("the mean times to repair (0 for no repair)", (REPAIR,), lambda s, p: _times(s, p, 1)),
    "r-or-lambda": _per_subsystem(
        "the reliabilities, with the failure rates in their place where there is repair",
        FAILURE,
        lambda s, p: np.where(s.repairable, p.failure_rates[0], _reliabilities(s, p)),
    ),
    "r-non-repairable": _per_subsystem(
        "the reliabilities of the non-repairable subsystems", FAILURE, lambda s, p: _reliabilities(s, p)[~s.repairable]
    ),
    "lambda-repairable": _per_subsystem(
        "the failure rates of the repairable subsystems", FAILURE, lambda s, p: p.failure_rates[0, s.repairable]
    ),
    "mu-repairable": _per_subsystem(
        "the repair rates of the repairable subsystems", REPAIR, lambda s, p: p.repair_rates[0, s.repairable]
    ),
    "types": _per_subsystem("the types, numbered from 0", TYPE, lambda s, p: p.types[0]),
    "types-from-1": _per_subsystem("the types, numbered from 1", TYPE, lambda s, p: p.types[0] + 1),
    "components": Variable("each subsystem's count of each of its types", (COUNT, TYPE), _components),
    "component-matrix": Variable(
        "each subsystem's count of each type, filled out with 0", (COUNT, TYPE), _as_list(lambda s, p: p.components[0])
    ),
    "parts": Variable("the type of each part fitted, numbered from 0", (COUNT, TYPE), lambda s, p: _parts(s, p, 0)),
    "parts-from-1": Variable(
        "the type of each part fitted, numbered from 1", (COUNT, TYPE), lambda s, p: _parts(s, p, 1)
    ),
    "slots": Variable("the type in each slot, numbered from 1, with 0 for an empty one", (COUNT, TYPE), _slots),
    "spares": _per_subsystem("how many wait in standby", SPARES, lambda s, p: p.spares[0]),
    "active": _per_subsystem("how many run from the start", SPARES, lambda s, p: p.counts[0] - p.spares[0]),
    "standby": _per_subsystem("the strategies, 0 for active and 1 for standby", SPARES, lambda s, p: 1 * _waits(s, p)),
    "strategy": _per_subsystem("the strategies, A or S", SPARES, lambda s, p: np.where(_waits(s, p), "S", "A")),
    "strategy-words": _per_subsystem(
        "the strategies, as 'active' or 'standby'", SPARES, lambda s, p: np.where(_waits(s, p), "standby", "active")
    ),
}
CATALOGUE = ("components", "component-matrix", "parts", "parts-from-1", "slots")
STRATEGIES = ("standby", "strategy", "strategy-words")
IN_RELIABILITIES = frozenset(("r", "q", "r-or-lambda", "r-non-repairable"))


def is_sensible(variable: str, space: DesignSpace) -> bool:
    """Whether the variable can say what it settles on this instance, and isn't just another variable here."""
    if "repairable" in variable or variable == "r-or-lambda":
        return bool(space.repairable.any() and not space.repairable.all())
    if variable in CATALOGUE:
        return bool(space.has_choice[TYPE].any())
    if variable in STRATEGIES:
        return all(len(model.spares_allowed(model.count.high)) <= 2 for model in space.instance.models)
    return not (variable.startswith("types") and space.mixing.any())
