"""One subsystem as a design fits it, with every rate settled: what a chain or a simulation is built from."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from arap_verify.auditing.points import Points
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.problem.schemes import Rules
from arap_verify.problem.values import Range

FORGOTTEN = 40.0
"""After this many times 1/(λ+μ), a repaired component's first state counts for less than 1e-17."""
_WEAK_SWITCH = 0.7  # far enough from 1 for ρ, ρ² and 1 to differ plainly
_UNLIKE = 1.3  # between the rates of two types in a mix, so that taking one for the other shows


class Group(NamedTuple):
    """The components of one type. They are looked at at the time ``horizon``."""

    number: int
    failure_rate: float
    repair_rate: float
    shape: int
    horizon: float
    weibull_shape: float = 1.0


@dataclass(frozen=True)
class Fitting:
    model: SubsystemModel
    option: Option

    @classmethod
    def at(cls, instance: Instance, points: Points, row: int, subsystem: int) -> Fitting:
        rates = points.rates[:, row, subsystem].tolist()
        whole = cls(instance.models[subsystem], points.option(instance, row, subsystem))
        return whole.with_types(lambda part: pinned(part, *rates) if any(part.free) else part)

    @property
    def rules(self) -> Rules:
        return self.model.rules

    @property
    def count(self) -> int:
        return self.option.total

    @property
    def has_enough(self) -> bool:
        """Whether it could be up. Where counts start at 0, it may have too few components, or none."""
        return self.count >= self.rules.needed

    @property
    def shares_a_cause(self) -> bool:
        return self.rules.common_cause > 0 and self.count > 1

    @property
    def spares(self) -> int:
        return self.option.spares

    @property
    def types(self) -> list[ComponentType]:
        return [self.model.types[j] for j in self.option.fitted]

    @cached_property
    def groups(self) -> list[Group]:
        found = []
        for j, part in zip(self.option.fitted, self.types, strict=True):
            failure, repair, horizon = part.failure_rates.low, part.repair_rates.low, self.rules.mission_time
            if repair:
                settled = FORGOTTEN / (failure + repair)
                horizon = settled if part.steady_state else min(horizon, settled)
            found.append(Group(self.option.components[j], failure, repair, part.shape, horizon, part.weibull_shape))
        return found

    @cached_property
    def closed_form(self) -> float:
        """The chance of being down, as the code under test has it."""
        return float(self.model.down(self.option))

    @property
    def words(self) -> str:
        parts = [
            f"{group.number} at λ = {group.failure_rate:.6g}"
            + (f", μ = {group.repair_rate:.6g}" if group.repair_rate else "")
            for group in self.groups
        ]
        waiting = f", {self.spares} of them waiting" if self.spares else ""
        return f"{self.model.name} with {' and '.join(parts)}{waiting}"

    def is_enough(self, up: Sequence[Any]) -> Any:
        """Whether it is up while so many parts of each fitted type are. The numbers may be arrays."""
        if self.rules.demand is None:
            return sum(up) >= self.rules.needed
        demand, *capacities = (Fraction(repr(x)) for x in (self.rules.demand, *(part.capacity for part in self.types)))
        scale = math.lcm(demand.denominator, *(capacity.denominator for capacity in capacities))
        return sum(n * float(own * scale) for n, own in zip(up, capacities, strict=True)) >= float(demand * scale)

    def with_types(self, change: Callable[[ComponentType], ComponentType]) -> Fitting:
        types = tuple(
            change(part) if n else part for part, n in zip(self.model.types, self.option.components, strict=True)
        )
        return replace(self, model=replace(self.model, types=types))

    def with_rules(self, rules: Rules) -> Fitting:
        return replace(self, model=replace(self.model, rules=rules))

    def stressed(self, exposure: float) -> Fitting:
        """With λt near ``exposure``, repairs as long as the mission, and a weak switch, so that every term shows."""
        t = self.rules.mission_time

        def change(part: ComponentType) -> ComponentType:
            unlike = _UNLIKE ** self.model.types.index(part) if len(self.types) > 1 else 1
            return pinned(part, (exposure * unlike) ** (1 / part.weibull_shape) * part.shape / t, 1 / t)

        switch = self.rules.switch if self.rules.switch == 1 else _WEAK_SWITCH
        return self.with_types(change).with_rules(self.rules._replace(switch=switch))


def pinned(part: ComponentType, failure_rate: float, repair_rate: float) -> ComponentType:
    repair = repair_rate if part.repairable else 0.0
    rates = {"failure_rates": Range(failure_rate, failure_rate), "repair_rates": Range(repair, repair)}
    return replace(part, **rates, free=(False, False), reliabilities=None)  # type: ignore[arg-type]


def half_down(
    fittings: Sequence[Fitting], chance: Callable[[list[float]], float], spread: Sequence[float]
) -> list[Fitting]:
    """The fittings, stressed until ``chance`` of their closed forms is about a half. Each has its own ``spread``."""
    low, high, found = math.log(1e-5), math.log(1e4), list(fittings)
    for _ in range(10):  # which finds the exposure to 2%
        middle = (low + high) / 2
        found = [fitting.stressed(math.exp(middle) * own) for fitting, own in zip(fittings, spread, strict=True)]
        low, high = (middle, high) if chance([fitting.closed_form for fitting in found]) < 0.5 else (low, middle)
    return found


def varied_fittings(instance: Instance, points: Points, most: int) -> list[Fitting]:
    """Distinct fittings from the points, taken from the subsystems in turn, and from each sort of option in turn."""
    by_sort: dict[object, list[tuple[int, int]]] = {}
    for i, model in enumerate(instance.models):
        options = np.column_stack([points.components[:, i], points.spares[:, i]])
        lives = [(part.shape > 1, part.weibull_shape != 1, part.repairable) for part in model.types]
        for row in np.sort(np.unique(options, axis=0, return_index=True)[1])[::-1].tolist():
            option = points.option(instance, row, i)
            if option.total < model.rules.needed:  # it is simply down, and no scheme has a say
                continue
            shape = (
                min(option.spares, 2),
                min(option.total - option.spares - model.rules.needed, 1),
                len(option.fitted) > 1,
            )
            by_sort.setdefault((model.rules, lives[option.fitted[0]], shape), []).append((row, i))
    places = [(turn, place) for own in by_sort.values() for turn, place in enumerate(sorted(own, reverse=True))]
    return [Fitting.at(instance, points, *place) for _, place in sorted(places)[: max(most, len(by_sort))]]
