"""Parts with capacities, as the arrays from which compiled code works out what a gene and a design deliver.

With a demand on the system, a gene ends in the chance of each amount that its subsystem may deliver.
"""

from __future__ import annotations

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
_MOST_PRODUCTS = 2_000_000  # about 2 ms for each evaluation
Indices = NDArray[np.uint32]


class CapacityTables(NamedTuple):
    """A subsystem's *sums* are what its parts may add up to, in rising order. Without capacities it has none."""

    subsystems: Records
    types: Records
    moves: Indices  # for each type and sum: the sum once one more such part is up
    places: Indices  # for each sum: its place among the gene's chances
    width: int  # how many chances a gene ends in; 0 without a demand on the system
    products: Indices  # rows (to, first, second): each adds the product of two of ``chances`` to a third
    unmet: Floats  # for each of the last few of ``chances``, which are the system's: the share of demand left unmet
    chances: Floats  # scratch: those of every gene, and then those of each group
    of_sums: Floats  # scratch: the chance of each sum, or ABSENT
    present: Indices  # scratch: the sums that have come up
    before: Floats  # scratch: their chances before a part is added


def capacity_tables(instance: Instance) -> CapacityTables | None:
    """None if no part has a capacity."""
    if instance.format == 1 or not any(model.has_capacities for model in instance.models):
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
    programme, most = _Programme(flow), max(row[3] for row in subsystems)
    return CapacityTables(
        np.array(subsystems, _SUBSYSTEM),
        np.array(types, _TYPE),
        np.array(moves, np.uint32),
        np.array(places, np.uint32),
        programme.width,
        np.array(programme.products, np.uint32).reshape(-1, 3),
        np.array(programme.unmet, float),
        np.zeros(programme.length),
        np.full(most, ABSENT),
        np.zeros(most, np.uint32),
        np.zeros(most),
    )


class _Programme:
    """``Flow.unavailability``, as a list of products."""

    def __init__(self, flow: Flow | None) -> None:
        self.products: list[tuple[int, int, int]] = []
        self.unmet: list[float] = []
        self.width = self.length = 0
        if flow:
            self.width = max(len(flow.amounts(i)) for i in range(len(flow.models)))
            self.length = self.width * len(flow.models)
            delivered = self._places(flow, flow.blocks)
            self.unmet = [0.0] * (self.length - min(delivered.values()))
            for amount, place in delivered.items():
                self.unmet[place - self.length] = flow.demand.unmet(amount)

    def _places(self, flow: Flow, block: Block) -> dict[int, int]:
        """For each amount that the block may deliver, where its chance will stand."""
        if not isinstance(block, Group):
            return {amount: block * self.width + k for k, amount in enumerate(flow.amounts(block))}
        join, places = join_of(block), self._places(flow, block.members[0])
        for member in block.members[1:]:
            others, together = self._places(flow, member), dict[int, int]()
            for one, first in places.items():
                for other, second in others.items():
                    amount = min(join(one, other), flow.demand.ceiling)
                    self.products.append((together.setdefault(amount, self.length + len(together)), first, second))
            caps.require_within(len(self.products), _MOST_PRODUCTS, "sums of capacities for a heuristic (round them)")
            places, self.length = together, self.length + len(together)
        return places
