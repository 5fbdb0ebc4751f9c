"""What the searches of one system with a demand share: the checker's chain of stages, and its tables of bounds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import mul
from typing import Any

from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof.blocks import Block, Vote, subsystems_in
from arap_verify.proof.flow.outlook import MOST_ENTRIES, Outlook
from arap_verify.proof.flow.prover import MOST_PLACES
from arap_verify.proof.flow.stages import Chain
from arap_verify.proof.model import Model
from arap_verify.proof.units import Units
from arap_verify.solvers.branch_and_bound.clock import Clock

# Tables start with few ticks, and get more only while walking costs more than making them.
_FIRST_TICKS, _FINER = 48, 4
_DEAREST_TABLES = 2e7  # in the checker's steps: a fifth of what a certificate may take
_PLACES, _SPARE_PLACES = 90, 45  # rounding must stay this many binary places below U
_PRICE_FACTORS = (16, 4, 2, 1.4)  # by which one limit's weight is moved, in turn
_WEIGHT_DIGITS = 4


class FlowPool:
    """``outlook`` holds the finest tables so far. ``walked`` counts the steps of search that have used them."""

    def __init__(self, instance: Instance, clock: Clock, fine: bool = False) -> None:
        started, spent = clock.now(), clock.spent
        self.instance, self.clock = instance, clock
        self.model = Model(instance_to_dict(instance), clock, fine)
        self.order = chain_order(instance, self.model)
        self.chain = Chain(self.model, self.order)
        self.setup_seconds, self.setup_steps = clock.now() - started, clock.spent - spent
        self._prices = [1.0] * len(instance.limits)
        self._use(_FIRST_TICKS, _PLACES)

    def space(self) -> dict[str, Any]:
        return {"order": self.order} | ({"fine": True} if self.model.fine_copies else {})

    def design(self, chosen: Sequence[int]) -> Design:
        fits = sorted(fit for stage, j in zip(self.chain.stages, chosen, strict=True) for fit in stage.items[j].fits)
        return Design.from_options(self.instance, [Option(*fit) for _, fit in fits])

    def sharpen_for(self, unavailability: float) -> bool:
        """Keep enough binary places for a U as small as this. Returns whether the tables have changed."""
        places = self.outlook.places
        while unavailability < 2.0 ** (_SPARE_PLACES - places) and places + _PLACES <= MOST_PLACES:
            places += _PLACES
        if changed := places > self.outlook.places:
            self._use(self._ticks, places)
        return changed

    def refine(self) -> bool:
        """Use more ticks, if those would tell more and can be afforded."""
        entries = self.outlook.length * sum(map(len, self.outlook.tables))
        if self._is_exact or _FINER * self.table_steps > _DEAREST_TABLES or (_FINER + 1) * entries > MOST_ENTRIES:
            return False
        self._use(_FINER * self._ticks, self.outlook.places)
        return True

    def weigh_limits(self, capacities: Units) -> None:
        """Move each limit's weight for as long as that raises the bound on designs within ``capacities``."""
        prices = self._prices
        best = self._root_bound(prices, capacities)
        for factor in _PRICE_FACTORS:
            for k in range(len(prices) if len(prices) > 2 else 1):  # of two, only the ratio matters
                for move in (factor, 1 / factor):
                    while True:
                        moved = [price * move if own == k else price for own, price in enumerate(prices)]
                        if not (bound := self._root_bound(moved, capacities)) > best:
                            break
                        prices, best = moved, bound
        self._prices = prices
        self._use(self._ticks, self.outlook.places)

    def _root_bound(self, prices: list[float], capacities: Units) -> float:
        outlook = Outlook(self.chain, *self._ruler(prices, 2 * _FIRST_TICKS)[:2], self.outlook.places)
        bound = outlook.bound(0, {0: 1}, self.chain.spare_in(capacities))
        return math.inf if bound is None else bound[0] / bound[1]

    def _use(self, ticks: int, places: int) -> None:
        spent = self.clock.spent
        weights, tick, is_exact = self._ruler(self._prices, ticks)
        self.outlook = Outlook(self.chain, weights, tick, places)
        self._ticks, self._is_exact = ticks, is_exact
        self.table_steps, self.walked = self.clock.spent - spent, 0.0

    def _ruler(self, prices: list[float], ticks: int) -> tuple[list[int], int, bool]:
        """Weights; a tick of which the spare holds about so many; and whether every use is a whole number of them."""
        spare = [max(amount, 1) for amount in self.chain.spare]
        worths = [price / amount for price, amount in zip(prices, spare, strict=False)]
        scale = 10**_WEIGHT_DIGITS / min(worths) if len(worths) > 1 else 1 / worths[0]
        weights = [round(min(worth * scale, 1e90)) for worth in worths] + [0] * len(self.model.fine_copies)
        uses = [[sum(map(mul, weights, item.extra)) for item in stage.items] for stage in self.chain.stages]
        grain = math.gcd(*(use for own in uses for use in own)) or 1
        span = min(sum(map(mul, weights, spare)), sum(max(own, default=0) for own in uses))
        grains = span // (ticks * grain)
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
