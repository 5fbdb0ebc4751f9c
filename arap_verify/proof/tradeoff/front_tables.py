"""Many steps of a front over cost at once, for format 1 in series, from tables of floors (Lemma F4).

A table gives each vector of counts a bound that is linear in the budget, so its floors are proved once for all steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from operator import add, le, sub

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.proof.model import Model
from arap_verify.proof.reading import items, non_negative, require, whole
from arap_verify.proof.tradeoff.points import Step, whole_above
from arap_verify.proof.units import Units, in_units
from arap_verify.proof.version_1.system import Choice, System
from arap_verify.proof.version_1.tables import Table
from arap_verify.proof.version_1.tree import Tree

Counts = tuple[int, ...]
_Survivor = tuple[int, Units, Counts]  # its score, its least uses, and its counts


class FrontTables:
    def __init__(self, system: System, model: Model, resource: int, value: object) -> None:
        require(system.series and resource == 0, "tables bound only a series system, over cost")
        system.effort.note(system)
        self.system, self.model, regions = system, model, Tree(system, []).regions
        self.tables = [Table(system, regions, own, f"tables[{k}]") for k, own in enumerate(items(value, "tables"))]
        self.counts = [range(part.counts[0], part.counts[1] + 1) for part in system.parts]
        self.least_uses: list[dict[int, Units]] = []
        for part, counts in zip(system.parts, self.counts, strict=True):
            system.effort.spend(30 * len(counts))
            # Lemma 2: the worst rates use the least.
            uses = {n: system.usage(part, Choice(n, part.failure_rates[1], part.repair_rates[0])) for n in counts}
            self.least_uses.append({n: tuple(map(in_units, use, model.scales)) for n, use in uses.items()})

    @property
    def floors(self) -> int:
        return sum(len(table.proven) for table in self.tables)

    def prove(self, steps: Sequence[Step], place: str, numbers: object, price_list: object) -> int:
        """The first table, with prices of weight and volume, rules out most counts. Returns how many it leaves."""
        tables = [self.tables[whole(j, place, 0, len(self.tables) - 1)] for j in items(numbers, place, 0, 1000)]
        prices = [non_negative(price, f"a price of {place}") for price in items(price_list, place, 2, 2)]
        cheapest = sum(min(use[0] for use in uses.values()) for uses in self.least_uses)
        steps = [step for step in steps if step.capacities[0] >= cheapest and step.bound != 0]
        if not steps:
            return 1
        bounds = [step.bound for step in steps if step.bound is not None and step.bound < 1]
        require(len(bounds) == len(steps) and bool(tables), f"{place} does not rule out the cheapest design")

        # Scores are whole numbers of 1e-15 of the least bound. What they must reach is rounded up, and they down.
        scale = fmpq(10**15) / min(bounds)
        self.system.effort.spend(4 * len(steps) * (1 + len(tables)))
        losses = [-arb(-bound).log1p() for bound in bounds]
        needed = [
            [whole_above((loss + table.price * step.amount) * scale) for step, loss in zip(steps, losses, strict=True)]
            for table in tables
        ]
        # What a unit of weight or volume adds to a score. Any amount of 0 or more gives a valid bound.
        rates = [fmpq(0), *(price * scale / unit for price, unit in zip(prices, self.model.scales[1:3], strict=True))]
        widest = max(step.capacities[:3] for step in steps)  # without the fine copies of limits
        priced_limits = whole_above(_priced(rates, widest))

        @cache
        def floor(table: int, i: int, n: int) -> int:
            return in_units(tables[table].floor(i, n), scale)

        scores = [
            {n: floor(0, i, n) + int(_priced(rates, use).floor()) for n, use in uses.items()}
            for i, uses in enumerate(self.least_uses)
        ]
        left = self._survivors(scores, max(needed[0]) + priced_limits, widest)
        for score, least, counts in left:
            self.system.effort.spend(len(steps) / 4 + len(tables) * (len(counts) + len(steps)) / 4)
            unsettled = [
                k
                for k, step in enumerate(steps)
                if score - priced_limits < needed[0][k] and least[0] <= step.capacities[0]
            ]
            for j, table in enumerate(tables):
                if unsettled and all(map(table.stated.__contains__, enumerate(counts))):
                    total = sum(floor(j, i, n) for i, n in enumerate(counts))
                    unsettled = [k for k in unsettled if total < needed[j][k]]
            require(
                not unsettled, f"no table of {place} shows that the counts {list(counts[:20])} can't beat the front"
            )
        return max(len(left), 1)

    def _survivors(self, scores: list[dict[int, int]], needed: int, capacities: Units) -> list[_Survivor]:
        """Every vector of counts that may fit the limits, and whose scores add up to less than ``needed``."""
        lowest = [min(own.values()) for own in scores]
        frugal = [tuple(map(min, zip(*uses.values(), strict=True))) for uses in self.least_uses]
        # What the subsystems so far are allowed, when those still to come are at their least.
        allowance = needed - sum(lowest)
        room = tuple(map(sub, capacities, map(sum, zip(*frugal, strict=True))))
        states: list[_Survivor] = [(0, (0, 0, 0), ())]
        for i, own in enumerate(scores):
            allowance, room = allowance + lowest[i], tuple(map(add, room, frugal[i]))
            self.system.effort.spend(len(states) * len(own) * (1 + i / 100))
            following = []
            for score, used, counts in states:
                for n, extra in own.items():
                    if score + extra < allowance:
                        total = tuple(map(add, used, self.least_uses[i][n]))
                        if all(map(le, total, room)):
                            following.append((score + extra, total, (*counts, n)))
                caps.require_within(len(following) * (1 + i // 20), caps.CERTIFICATE_STATES, "states in one stage")
            states = following
        return states


def _priced(rates: Sequence[fmpq], use: Units) -> fmpq:
    return sum((rate * amount for rate, amount in zip(rates, use, strict=True)), fmpq(0))
