"""What the searches of one system with a demand share: the checker's chain of stages, and its tables of bounds."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from operator import mul
from typing import Any

from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof import MOST_ENTRIES, MOST_PLACES, Block, Chain, Model, Outlook, Units, Vote, exact, subsystems_in
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.flow.weights import LimitWeigher

# Tables start with few ticks, and get more only while walking costs more than making them.
_FIRST_TICKS, _FINER = 32, 4
_DEAREST_TABLES = 2e7  # in the checker's steps: a fifth of what a certificate may take
_PLACES, _SPARE_PLACES = 60, 35  # rounding must stay this many binary places below U
_WEIGHT_DIGITS = 4  # of the least of the whole numbers by which several limits are weighed into one
_LONGER_LIST = 1.2  # the factor by which a subsystem's list is extended, in its use
NO_CUTOFF = 2.0


class FlowPool:
    """``outlook`` holds the finest tables so far, which serve only for bounds up to ``cutoff``.

    ``walked`` counts the steps of search that have used them. ``listed`` is as in ``Chain``, though not in units.
    """

    def __init__(
        self, instance: Instance, clock: Clock, fine: bool = False, listed: Sequence[float | None] | None = None
    ) -> None:
        self.instance, self.clock = instance, clock
        self.model = Model(instance_to_dict(instance), clock, fine)
        self.order = chain_order(instance, self.model)
        self._prices = [1 / max(capacity, 1) for capacity in self.model.capacities[: len(instance.limits)]]  # of a unit
        self._ticks, self._places = _FIRST_TICKS, _PLACES
        self.cutoff, scale = NO_CUTOFF, float(self.model.scales[0])
        self._list([None if most is None else int(most * scale) for most in listed or [None] * instance.size])

    def space(self) -> dict[str, Any]:
        space: dict[str, Any] = {"order": self.order}
        if any(most is not None for most in self.chain.listed):
            space["listed"] = list(self.chain.listed)
        return space | ({"fine": True} if self.model.fine_copies else {})

    def step(self) -> list[Any]:
        return ["flow", list(self.outlook.weights), self.outlook.tick, self.outlook.places, self.cutoff]

    def options(self, chosen: Sequence[int]) -> list[Option | None]:
        """Each subsystem's; None where its item only stands for those that are not listed."""
        stages = zip(self.outlook.chain.stages, chosen, strict=True)
        fits = dict(fit for stage, j in stages for fit in stage.items[j].fits)
        return [Option(*fits[i]) if i in fits else None for i in range(self.instance.size)]

    def list_further(self, subsystems: Collection[int]) -> None:
        listed = list(self.chain.listed)
        for i in subsystems:
            longer = int(((listed[i] or 0) + abs(self.chain.least[i][0])) * _LONGER_LIST) - abs(self.chain.least[i][0])
            listed[i] = longer if (listed[i] or 0) < longer < self.chain.spare[0] else None
        self._list(listed)

    def sharpen_for(self, unavailability: float) -> bool:
        """Keep enough binary places for a U as small as this. Returns whether the tables have changed."""
        places = self._places
        while unavailability < 2.0 ** (_SPARE_PLACES - places) and places + _PLACES <= MOST_PLACES:
            places += _PLACES // 2
        if changed := places > self._places:
            self._places = places
            self.make_tables(self.cutoff)
        return changed

    def refine(self, cutoff: float) -> bool:
        """Take a far lower cutoff, or else more ticks if those would tell more and can be afforded."""
        entries = self.outlook.length * sum(map(len, self.outlook.tables))
        can_be_finer = _FINER * self.table_steps <= _DEAREST_TABLES and (_FINER + 1) * entries <= MOST_ENTRIES
        is_lower = cutoff < self.cutoff / 4
        if not is_lower and (self._is_exact or not can_be_finer):
            return False
        self._ticks *= _FINER if can_be_finer and not self._is_exact else 1
        self.make_tables(min(cutoff, self.cutoff))
        return True

    def weigh_limits(self, capacities: Units, cutoff: float) -> None:
        """So as to raise the bound on the designs within ``capacities``."""
        chain = self.chain.below(exact(cutoff, "the cutoff"))
        if all(stage.items for stage in chain.stages):
            spare = [max(amount, 1) for amount in chain.spare_in(capacities)]
            prices = LimitWeigher(chain, capacities, len(self._prices)).best_prices([1.0] * len(self._prices))
            self._prices = [price / amount for price, amount in zip(prices, spare, strict=False)]
        self.make_tables(cutoff)

    def make_tables(self, cutoff: float) -> None:
        spent, cutoff = self.clock.spent, float(f"{cutoff:.3g}") if cutoff < 1 else NO_CUTOFF
        chain = self.chain.below(exact(cutoff, "the cutoff"))
        weights, tick, is_exact = self._ruler(chain)
        self.outlook = Outlook(chain, weights, tick, self._places)
        self.cutoff, self._is_exact, self.table_steps, self.walked = cutoff, is_exact, self.clock.spent - spent, 0.0

    def _list(self, listed: Sequence[int | None]) -> None:
        started, spent = self.clock.now(), self.clock.spent
        self.chain = Chain(self.model, self.order, listed)
        self.setup_seconds, self.setup_steps = self.clock.now() - started, self.clock.spent - spent
        self.make_tables(self.cutoff)

    def _ruler(self, chain: Chain) -> tuple[list[int], int, bool]:
        """Weights; a tick of which the spare holds about so many; and whether every use is a whole number of them."""
        scale = (10**_WEIGHT_DIGITS if len(self._prices) > 1 else 1) / min(self._prices)
        weights = [round(min(price * scale, 1e90)) for price in self._prices] + [0] * len(self.model.fine_copies)
        uses = [[sum(map(mul, weights, item.extra)) for item in stage.items] for stage in chain.stages]
        grain = math.gcd(*(use for own in uses for use in own)) or 1
        span = min(sum(map(mul, weights, chain.spare)), sum(max(own, default=0) for own in uses))
        grains = span // (self._ticks * grain)
        return weights, grain * max(grains, 1), grains <= 1


def chain_order(instance: Instance, model: Model) -> list[int]:
    """A group's largest member is opened up. The dearest come next, and subsystems that are alike stay together."""
    dearest = [_dearest_type(own, instance) for own in instance.models]

    def rank(member: Block) -> tuple[int, float, str]:
        inside = list(subsystems_in(member))
        return -len(inside), -sum(dearest[i] for i in inside), repr([model.facts[i] for i in inside])

    def ordered(block: Block) -> list[int]:
        if isinstance(block, int):
            return [block]
        return [i for member in sorted(block.blocks, key=rank) for i in ordered(member)]

    assert isinstance(model.structure, Vote | int)
    return ordered(model.structure)


def _dearest_type(subsystem: SubsystemModel, instance: Instance) -> float:
    """The greatest share of the limits that the fewest parts of one type use."""
    limits = [limit or 1.0 for limit in instance.limits.values()]
    uses = (subsystem.type_use(kind, max(subsystem.count.low, 1)) for kind in range(len(subsystem.types)))
    return max(sum(float(use) / limit for use, limit in zip(own, limits, strict=True)) for own in uses)
