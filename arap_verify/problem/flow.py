"""A system with a demand: a series delivers the least of its members, and a parallel their sum."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import add

from arap_verify.errors import InputError, located, shown
from arap_verify.problem.block_diagram import Block, Group, subsystems_named
from arap_verify.problem.demand import Curve, Demand, Spread, regrouped
from arap_verify.problem.maths import Value
from arap_verify.problem.options import SubsystemModel

_QUOTED = re.compile(r"'[^']*'|\"[^\"]*\"")


@dataclass(frozen=True)
class Flow:
    """``by_level`` has the subsystems with only series above them, of which nothing matters but the level met."""

    demand: Demand
    blocks: Block
    models: tuple[SubsystemModel, ...]
    by_level: frozenset[int]

    def spread(self, subsystem: int, components: Sequence[Value], down: Value) -> Spread:
        """What a subsystem delivers. Unless it carries flow, it passes any while it is up.

        ``components`` has the number of each type, and ``down`` its chance of being down. They may be arrays.
        """
        model = self.models[subsystem]
        if not model.carries_flow:
            return {0: down, self.demand.ceiling: 1 - down}
        spread = model.delivered(self.demand, components)
        return regrouped(spread, self.demand.level_met) if subsystem in self.by_level else spread

    def amounts(self, subsystem: int) -> list[int]:
        """All that ``spread`` may hold for an option that the subsystem allows, in rising order."""
        if not self.models[subsystem].carries_flow:
            return [0, self.demand.ceiling]
        if subsystem in self.by_level:
            return sorted({0, *self.demand.levels})
        return self.models[subsystem].sums(self.demand)

    def delivered(self, spreads: Sequence[Spread], block: Block | None = None) -> Spread:
        """By the system or by one of its blocks, from what each subsystem delivers."""
        block = self.blocks if block is None else block
        if not isinstance(block, Group):
            return spreads[block]
        spread, *others = (self.delivered(spreads, member) for member in block.members)
        for other in others:
            spread = self.demand.joined(spread, other, join_of(block))
        return spread

    def most(self) -> float:
        """What the system delivers with the most and the largest parts all up, up to the greatest level."""
        demand, fullest = self.demand, []
        for model in self.models:
            fullest.append({model.most(demand) if model.carries_flow else demand.ceiling: 1})
        return float(max(self.delivered(fullest)) * demand.unit)

    def unavailability(self, spreads: Sequence[Spread]) -> Value:
        return self.demand.unavailability(self.delivered(spreads))


def join_of(group: Group) -> Callable[[int, int], int]:
    return min if group.needed == len(group.members) else add


def flow_of(given: float | Curve, models: tuple[SubsystemModel, ...], text: str | None, blocks: Block | None) -> Flow:
    """``text`` is the instance's ``structure``, and ``blocks`` that parsed.

    Raises InputError for what is not modelled together with a demand on the system.
    """
    blocks = Group(len(models), tuple(range(len(models)))) if blocks is None else blocks
    with located("structure"):
        if re.search(r"(?:^|[(,])\s*vote\s*\(", _QUOTED.sub("x", text or "")):
            raise InputError(
                "a vote with a demand on the system is not modelled; write parallel(…), which adds up what its members "
                "deliver, or give the demand to subsystems"
            )
        uses = Counter(subsystems_named(blocks))
        for i, model in enumerate(models):
            if uses[i] != 1:
                raise InputError(
                    f"{shown(model.name)} is named {uses[i]} times, and with a demand on the system each subsystem "
                    "must be named once; change the structure, or give the demand to subsystems"
                )
    for model in models:
        if any(model.free):
            raise InputError(
                f"subsystem {shown(model.name)}: a range of rates with a demand on the system is not modelled; "
                "give one value, or list several types"
            )
    capacities = [part.capacity or 0 for model in models if model.carries_flow for part in model.types]
    if not capacities:
        raise InputError(
            "demand is given for the system, but no subsystem has capacities without a demand of its own; give parts a "
            "capacity (which must not also name a resource, or a value in a formula), or remove demand"
        )
    by_level = frozenset(member for member in members_in_series(blocks) if isinstance(member, int))
    return Flow(Demand.of(given, capacities), blocks, models, by_level)


def members_in_series(block: Block) -> list[Block]:
    """The subsystems and the parallels that have only series above them."""
    if isinstance(block, Group) and join_of(block) is min:
        return [inner for member in block.members for inner in members_in_series(member)]
    return [block]
