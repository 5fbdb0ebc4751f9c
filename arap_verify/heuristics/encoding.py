"""Designs as points in a box. Every point of the box is a design, and every design has a point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from arap_verify.errors import InputError, shown
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel

Role = Literal["count", "type", "share", "spares", "failure_rate", "repair_rate"]
RATES: tuple[Role, Role] = ("failure_rate", "repair_rate")
_BLOCK = {"count": 0, "type": 1, "share": 1, "spares": 2, "failure_rate": 3, "repair_rate": 4}


class Variable(NamedTuple):
    """One coordinate of a point. ``kind`` is the position of the component type that a share or a rate belongs to."""

    subsystem: int
    role: Role
    low: float
    high: float
    kind: int = 0

    @property
    def is_whole(self) -> bool:
        return self.role not in RATES


class Encoding:
    """A point is every count, then the types or shares, the spares, the failure rates and the repair rates.

    The first ``whole`` coordinates are whole numbers, and the others are rates.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        listed = _paper_variables(instance) if instance.has_paper_arrays else _general_variables(instance)
        self.variables = sorted(listed, key=lambda variable: _BLOCK[variable.role])
        self.lower: Floats = np.array([variable.low for variable in self.variables], dtype=float)
        self.upper: Floats = np.array([variable.high for variable in self.variables], dtype=float)
        self.whole = sum(variable.is_whole for variable in self.variables)

    @cached_property
    def by_subsystem(self) -> list[list[int]]:
        """The coordinates of each subsystem, in the order of the point."""
        places: list[list[int]] = [[] for _ in range(self.instance.size)]
        for place, variable in enumerate(self.variables):
            places[variable.subsystem].append(place)
        return places

    def names(self) -> list[str]:
        """As in S1.count, or S1.T2.share where a coordinate belongs to one of several types."""
        names = []
        for subsystem, role, _, _, kind in self.variables:
            model = self.instance.models[subsystem]
            of_type = len(model.types) > 1 and role not in ("count", "type", "spares")
            names.append(".".join([model.name, *[model.types[kind].name] * of_type, role]))
        return names

    def paper_arrays(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Points of format 1 as the arguments of ``evaluate_batch``."""
        size = self.instance.size
        repair_rates = np.zeros((*points.shape[:-1], size))
        repair_rates[..., self.instance.arrays.repairable] = points[..., 2 * size :]
        return points[..., :size], points[..., size : 2 * size], repair_rates

    def design(self, point: Floats) -> Design:
        """The design of a point of the box whose whole coordinates are whole."""
        if self.instance.has_paper_arrays:
            return Design.from_arrays(self.instance, *self.paper_arrays(point))
        coordinates, options, failure_rates, repair_rates = point.tolist(), [], [], []
        for model, places in zip(self.instance.models, self.by_subsystem, strict=True):
            own, given = [self.variables[place] for place in places], [coordinates[place] for place in places]
            options.append(option_of(model, own, given))
            rates = {(each.role, each.kind): value for each, value in zip(own, given, strict=True)}
            failure_rates.append(rates.get(("failure_rate", options[-1].first_type)))
            repair_rates.append(rates.get(("repair_rate", options[-1].first_type)))
        return Design.from_options(self.instance, options, failure_rates, repair_rates)

    def point(self, design: Design) -> Floats:
        """A point of ``design``. Raises InputError if some subsystem doesn't allow its option."""
        options, point = design.options(self.instance), self.lower.copy()
        for model, option in zip(self.instance.models, options, strict=True):
            if reason := model.breach(option):
                raise InputError(f"subsystem {shown(model.name)} doesn't allow this design: {reason}")
        for place, (subsystem, role, _, _, kind) in enumerate(self.variables):
            option, model = options[subsystem], self.instance.models[subsystem]
            if role == "count":
                point[place] = option.total
            elif role == "type":
                point[place] = option.first_type + 1
            elif role == "share":
                point[place] = option.components[kind]
            elif role == "spares":
                point[place] = model.spares_allowed(option.total).index(option.spares)
            elif option.components[kind]:
                if (rate := getattr(design, f"{role}s")[subsystem]) is None:
                    raise InputError(f"subsystem {shown(model.name)} has a {role} to choose; give the design one")
                point[place] = rate
        return point


def option_of(model: SubsystemModel, variables: Sequence[Variable], coordinates: Sequence[float]) -> Option:
    """The option that one subsystem's coordinates stand for. Its rates may be left off their end."""
    if model.rules.mixing:
        return Option(tuple(share_out(np.array(coordinates[:1]), np.array([coordinates[1:]]))[0].tolist()))
    given = {each.role: int(value) for each, value in zip(variables, coordinates, strict=False) if each.is_whole}
    allowed = model.spares_allowed(given["count"])
    spares = allowed[min(given.get("spares", 0), len(allowed) - 1)]
    return model.single(given.get("type", 1) - 1, given["count"], spares)


def share_out(counts: Floats, shares: Floats) -> Ints:
    """For each row, how many of each type, by D'Hondt's rule. Shares that add up to the count come back as they are.

    Each component in turn goes to the first type with the greatest share / (1 + the number that it has so far).
    """
    fitted, rows = np.zeros(shares.shape, np.int64), np.arange(len(counts))
    for dealt in range(int(counts.max())):
        fitted[rows, (shares / (1 + fitted)).argmax(axis=1)] += dealt < counts
    return fitted


def _general_variables(instance: Instance) -> Iterator[Variable]:
    for i, model in enumerate(instance.models):
        yield Variable(i, "count", *model.count)
        if model.rules.mixing:
            yield from (Variable(i, "share", 0, model.count.high, j) for j in range(len(model.types)))
        elif len(model.types) > 1:
            yield Variable(i, "type", 1, len(model.types))
        if (choices := len(model.spares_allowed(model.count.high))) > 1:  # no count allows more than the greatest
            yield Variable(i, "spares", 0, choices - 1)
        for j, part in enumerate(model.types):
            if part.free[0]:
                yield Variable(i, "failure_rate", *part.failure_rates, j)
            if part.free[1]:
                yield Variable(i, "repair_rate", *part.repair_rates, j)


def _paper_variables(instance: Instance) -> Iterator[Variable]:
    """Eqs. 13, 15 and 16. Format 1 has a coordinate for a rate even where it is pinned."""
    data = instance.arrays
    for i in range(instance.size):
        yield Variable(i, "count", data.count_low[i], data.count_high[i])
        yield Variable(i, "failure_rate", data.failure_low[i], data.failure_high[i])
        if data.repairable[i]:
            yield Variable(i, "repair_rate", data.repair_low[i], data.repair_high[i])
