"""Parts with capacities, as the arrays from which compiled code works out what a gene and a design deliver.

With a demand on the system, a gene ends in the chance of each amount that its subsystem may deliver.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arap_verify import caps
from arap_verify.heuristics.gene_tables import Records
from arap_verify.problem.arrays import Floats
from arap_verify.problem.block_diagram import Block, Group
from arap_verify.problem.flow import Flow, join_of
from arap_verify.problem.instance import Instance

ABSENT = -1.0  # in place of the chance of a sum that has not come up
_SUBSYSTEM = np.dtype([(name, np.int64) for name in ("first_type", "types", "first_sum", "sums", "carries_flow")])
_TYPE = np.dtype([("first_move", np.int64), ("up", float), ("down", float)])
_MOST_PAIRS = 2_000_000  # at worst some milliseconds for each evaluation
_JOIN = np.dtype([(name, np.int64) for name in ("first", "second", "first_target", "row_length")])
Indices = NDArray[np.uint32]


class CapacityTables(NamedTuple):
    """A subsystem's *sums* are what its parts may add up to, in rising order. Without capacities it has none."""

    subsystems: Records
    types: Records
    moves: Indices  # for each type and sum: the sum once one more such part is up
    places: Indices  # for each sum: its place among the gene's chances
    width: int  # how many chances a gene ends in; 0 without a demand on the system
    joins: Records  # each makes one more spread from two earlier ones. The first spreads are those of the genes
    targets: Indices  # for each join and each pair of its two spreads' amounts: the amount that they come to
    unmet: Floats  # for each amount of the last spread, which is the system's: the share of demand left unmet
    spreads: Floats  # scratch: the chances of each spread's amounts that have come up
    amounts: Indices  # scratch: which amounts those are
    lengths: Indices  # scratch: and how many
    of_sums: Floats  # scratch: the chance of each sum, or ABSENT
    present: Indices  # scratch: the sums that have come up
    before: Floats  # scratch: their chances before a part is added


def capacity_tables(instance: Instance) -> CapacityTables | None:
    """None if no part has a capacity."""
    if not any(model.has_capacities for model in instance.models):
        return None
    flow, subsystems = instance.flow, []
    types: list[tuple[int, float, float]] = []
    moves: list[int] = []
    places: list[int] = []
    for i, model in enumerate(instance.models):
        demand = flow.demand if flow and model.carries_flow else model.demand
        sums = model.sums(demand) if demand else []
        subsystems.append((len(types), len(model.types), len(places), len(sums), model.carries_flow))
        if demand is None:
            continue
        number = {amount: k for k, amount in enumerate(sums)}
        for part in model.types:
            types.append((len(moves), part.life().up, part.life().down))
            capacity = demand.amount(part.capacity or 0)
            moves += [number.get(amount + capacity, len(sums) - 1) for amount in sums]
        if flow and model.carries_flow:
            place = {amount: k for k, amount in enumerate(flow.amounts(i))}
            places += [place[demand.level_met(amount) if i in flow.by_level else amount] for amount in sums]
        else:
            places += [0] * len(sums)
    system = _SystemJoins(flow)
    spreads = instance.size + len(system.joins)
    most = max(system.most, *(sum_count for _, _, _, sum_count, _ in subsystems))
    return CapacityTables(
        np.array(subsystems, _SUBSYSTEM),
        np.array(types, _TYPE),
        np.array(moves, np.uint32),
        np.array(places, np.uint32),
        system.width,
        np.array(system.joins, _JOIN),
        np.array(system.targets, np.uint32),
        np.array(system.unmet, float),
        np.zeros((spreads, most)),
        np.zeros((spreads, most), np.uint32),
        np.zeros(spreads, np.uint32),
        np.full(most, ABSENT),
        np.zeros(most, np.uint32),
        np.zeros(most),
    )


class _SystemJoins:
    """``Flow.unavailability``, as a list of joins. An amount is known by its place in its spread."""

    def __init__(self, flow: Flow | None) -> None:
        self.joins: list[tuple[int, int, int, int]] = []
        self.targets: list[int] = []
        self.unmet: list[float] = []
        self.width = self.most = 0
        if flow:
            self.width = self.most = max(len(flow.amounts(i)) for i in range(len(flow.models)))
            self.unmet = list(map(flow.demand.unmet, self._spread(flow, flow.blocks)[1]))

    def _spread(self, flow: Flow, block: Block) -> tuple[int, list[int]]:
        """The number of the block's spread, and the amounts that it may deliver."""
        if not isinstance(block, Group):
            return block, flow.amounts(block)
        join, (number, amounts) = join_of(block), self._spread(flow, block.members[0])
        for member in block.members[1:]:
            second, others = self._spread(flow, member)
            pairs = len(self.targets) + len(amounts) * len(others)
            caps.require_within(pairs, _MOST_PAIRS, "sums of capacities for a heuristic (round them)")
            self.joins.append((number, second, len(self.targets), len(others)))
            places: dict[int, int] = {}
            for one, other in product(amounts, others):
                self.targets.append(places.setdefault(min(join(one, other), flow.demand.ceiling), len(places)))
            number, amounts = len(flow.models) + len(self.joins) - 1, list(places)
            self.most = max(self.most, len(amounts))
        return number, amounts
