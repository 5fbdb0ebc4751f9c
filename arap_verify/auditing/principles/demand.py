"""A system with a demand, against its definition: in each state of the parts, add and take the least, as written."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from arap_verify.auditing.figures import Figures
from arap_verify.auditing.points import Points
from arap_verify.auditing.principles.fitting import Fitting
from arap_verify.auditing.result import AuditCheck, verdict
from arap_verify.auditing.tolerances import RELATIVE, worst_relative
from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.block_diagram import Block
from arap_verify.problem.instance import Instance

_MOST_STATES, _ALL_STATES, _MOST_POINTS = 300_000, 3_000_000, 64  # of one design, and of all: for memory and time


class Plant:
    """The demand and the diagram as the instance gives them, untouched by the code under test.

    Amounts are whole numbers of ``1 / scale`` in doubles, which hold them exactly up to 15 digits.
    """

    def __init__(self, instance: Instance) -> None:
        given = instance.demand
        curve = given if isinstance(given, Sequence) else [{"level": given or 0, "share": 1}]
        capacities = [part.capacity or 0 for model in instance.models for part in model.types]
        numbers = [*capacities, *(entry["level"] for entry in curve)]
        self.scale = math.lcm(*(Fraction(repr(number)).denominator for number in numbers))
        self.levels = np.array([self.whole(entry["level"]) for entry in curve])
        self.shares = np.array([entry["share"] for entry in curve]) / sum(entry["share"] for entry in curve)
        self.blocks = instance.blocks

    def whole(self, number: float) -> float:
        return float(Fraction(repr(number)) * self.scale)

    def subsystem_delivers(self, fitting: Fitting, down: Bools, up: Sequence[Ints]) -> Floats:
        """In each state, from whether it is down, and how many parts of each fitted type are up."""
        if not fitting.model.carries_flow:
            return np.where(down, 0, np.inf)
        amounts = (self.whole(part.capacity or 0) * number for part, number in zip(fitting.types, up, strict=True))
        return np.asarray(sum(amounts, np.zeros(len(down))))

    def system_delivers(self, amounts: Floats, block: Block | None = None) -> Floats:
        """``amounts`` has a row for each subsystem."""
        block = self.blocks if block is None else block
        if block is None:
            return np.asarray(amounts.min(axis=0))
        if isinstance(block, int):
            return np.asarray(amounts[block])
        members = np.array([self.system_delivers(amounts, member) for member in block.members])
        return np.asarray(members.sum(axis=0) if block.needed == 1 else members.min(axis=0))

    def falls_short(self, amounts: Floats, rng: np.random.Generator) -> Bools:
        """In each state, of a level that is drawn for it."""
        return np.asarray(self.system_delivers(amounts) < rng.choice(self.levels, amounts.shape[1], p=self.shares))


def closed_form(instance: Instance, fittings: Sequence[Fitting]) -> float:
    """The unavailability, as the code under test has it. The fittings may be stressed."""
    assert instance.flow is not None
    flow = replace(instance.flow, models=tuple(fitting.model for fitting in fittings))
    spreads = [flow.spread(i, own.option.components, min(own.closed_form, 1)) for i, own in enumerate(fittings)]
    return float(flow.unavailability(spreads))


def check_flow_states(instance: Instance, points: Points) -> AuditCheck:
    """A state says how many parts of each type are up or, of a subsystem that carries no flow, whether it is."""
    carries = np.array([model.carries_flow for model in instance.models])
    sizes = np.where(carries, (points.components + 1.0).prod(axis=-1), 2).prod(axis=-1)
    rows = np.flatnonzero(sizes <= _MOST_STATES)[::-1][:_MOST_POINTS]  # the last points are the random ones
    rows = rows[np.cumsum(sizes[rows]) <= _ALL_STATES]
    if not rows.size:
        reason = f"every design has over {_MOST_STATES:,} states, so the demand is left to the simulations"
        return AuditCheck("principles.states", "skipped", reason)
    plant, states = Plant(instance), int(sizes[rows].sum())
    summed = [_summed(plant, [Fitting.at(instance, points, row, i) for i in range(instance.size)]) for row in rows]
    worst = worst_relative(Figures(instance, points.take(rows)).values["unavailability"], summed)
    return AuditCheck(
        "principles.states",
        verdict(worst <= RELATIVE),
        f"all {states:,} states of the parts of {len(rows)} designs summed; "
        f"worst relative difference {worst:.1e} (allowed {RELATIVE:.0e})",
        {"sampled": False, "states": states, "points": len(rows), "worst_relative_difference": worst},
    )


def _summed(plant: Plant, fittings: Sequence[Fitting]) -> float:
    outcomes = [_outcomes(plant, fitting) for fitting in fittings]
    states = np.indices([len(chances) for _, chances in outcomes]).reshape(len(fittings), -1)
    amounts = np.array([own[state] for (own, _), state in zip(outcomes, states, strict=True)])
    chances = np.prod([own[state] for (_, own), state in zip(outcomes, states, strict=True)], axis=0)
    delivered = plant.system_delivers(amounts)
    return float(plant.shares @ [chances[delivered < level].sum() for level in plant.levels])


def _outcomes(plant: Plant, fitting: Fitting) -> tuple[Floats, Floats]:
    """What one subsystem delivers in each of its states, and their chances."""
    if not fitting.model.carries_flow:
        down = min(fitting.closed_form, 1)
        return plant.subsystem_delivers(fitting, np.array([True, False]), ()), np.array([down, 1 - down])
    shape = [group.number + 1 for group in fitting.groups]
    up, chances = np.indices(shape).reshape(len(shape), math.prod(shape)), np.ones(math.prod(shape))
    for group, part, numbers in zip(fitting.groups, fitting.types, up, strict=True):
        life, n = part.life(), group.number
        chances *= np.array([math.comb(n, k) * life.up**k * life.down ** (n - k) for k in range(n + 1)])[numbers]
    return plant.subsystem_delivers(fitting, np.zeros(len(chances), dtype=bool), list(up)), chances
