"""Tables of floors, and the bound that multipliers make of them at a leaf (Lemma 5)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, reduce

from flint import arb

from arap_verify import caps
from arap_verify.proof.floors import Region, Shares, floor_holds
from arap_verify.proof.reading import Rejected, exact, items, non_negative, positive, record, require, whole
from arap_verify.proof.system import System
from arap_verify.proof.tree import Cell, Tally, Tree


class Table:
    """Says that the objective of any design within budget is at least ``constant`` + the sum of its floors."""

    def __init__(self, system: System, regions: list[Region], value: object, place: str) -> None:
        data = record(value, place, ("price", "floors") if system.series else ("price", "floors", "reference", "order"))
        self.system, self.regions, self.place = system, regions, place
        self.price = arb(non_negative(data["price"], f"the price of {place}"))
        self.constant = -self.price * system.limits[0]
        self.shares: list[Shares] | None = None
        size = len(system.parts)
        if not system.series:
            order = tuple(whole(i, f"{place}.order", 0, size - 1) for i in items(data["order"], place, size, size))
            down = [arb(positive(q, f"a reference of {place}")) for q in items(data["reference"], place, size, size)]
            require(len(set(order)) == size and all(q < 1 for q in down), f"{place} has a bad order or reference")
            unavailability, alphas, betas = system.diagram(order).shares(down)
            self.shares = list(map(Shares, alphas, betas))
            self.constant += unavailability.log()
            for (alpha, beta), q in zip(self.shares, down, strict=True):
                self.constant -= alpha * q.log() + beta * (-q).log1p()
        self.stated: dict[tuple[int, int], arb] = {}
        self.proven: dict[tuple[int, int], arb] = {}
        for row in items(data["floors"], f"{place}.floors"):
            region, first, *floors = items(row, f"a row of {place}", 3, caps.COUNT + 2)
            whole(region, f"a region of {place}", 0, caps.CERTIFICATE_VALUES)
            for n, floor in enumerate(floors, whole(first, f"a count of {place}", 1, caps.COUNT)):
                require((region, n) not in self.stated, f"{place} states a floor twice")
                self.stated[region, n] = arb(exact(floor, f"a floor of {place}"))

    def floor(self, region: int, n: int) -> arb:
        """A floor is proved the first time that a leaf leans on it."""
        if (region, n) not in self.proven:
            where = self.regions[region]
            what = f"for {n} of {self.system.parts[where.subsystem].name!r}"
            if (floor := self.stated.get((region, n))) is None:
                raise Rejected(f"{self.place} has no floor {what}")
            shares = None if self.shares is None else self.shares[where.subsystem]
            holds = floor_holds(self.system, where, n, self.price, shares, floor)
            require(holds, f"the floor {what} in {self.place} is not shown to hold")
            self.proven[region, n] = floor
        return self.proven[region, n]


class Multipliers:
    """Shares of tables, scaled to sum to 1; prices of weight and volume; prices of the two ends of tallies."""

    def __init__(self, tables: Sequence[Table], tallies: Sequence[Tally], value: object, place: str) -> None:
        data = record(value, place, ("tables", "weight", "volume"), ("tallies",))
        pairs = [items(pair, f"a share of {place}", 2, 2) for pair in items(data["tables"], place, 1, 100)]
        shares = [positive(share, f"a share of {place}") for _, share in pairs]
        total = sum(shares)
        self.mix = [
            (tables[whole(index, f"a table of {place}", 0, len(tables) - 1)], arb(share / total))
            for (index, _), share in zip(pairs, shares, strict=True)
        ]
        self.weight, self.volume = (arb(non_negative(data[key], f"{place}.{key}")) for key in ("weight", "volume"))
        self.tallies: list[tuple[int, arb, arb]] = []
        for entry in items(data.get("tallies", []), f"{place}.tallies", 0, len(tallies)):
            j = whole(items(entry, f"a tally of {place}", 3, 3)[0], f"a tally of {place}", 0, len(tallies) - 1)
            of_low, of_high = (arb(non_negative(price, f"a tally's price in {place}")) for price in entry[1:])
            self.tallies.append((j, of_low, of_high))


class Bounds:
    """The bound of each leaf. Neighbouring leaves mostly share multipliers, so the last ones' terms are kept."""

    def __init__(self, system: System, tree: Tree, tallies: Sequence[Tally]) -> None:
        self.system, self.tree, self.tallies = system, tree, tallies
        self.last: Multipliers | None = None
        self.least: dict[Cell, arb] = {}
        self.steps: dict[int, list[tuple[int, arb]]] = {}  # for each subsystem: a count, and the price of exceeding it

        @cache
        def usage(subsystem: int, n: int) -> tuple[arb, arb]:
            return system.weight(system.parts[subsystem], n), arb(system.volume(system.parts[subsystem], n))

        self.usage = usage

    def at_leaf(self, multipliers: Multipliers) -> arb:
        if multipliers is not self.last:
            self.last, self.least, self.steps = multipliers, {}, defaultdict(list)
            for j, of_low, of_high in multipliers.tallies:
                self.system.effort.spend(len(self.tallies[j].units))
                for i, unit in self.tallies[j].units.items():
                    self.steps[i].append((self.tallies[j].above, (of_high - of_low) * unit))
        for cell in [cell for cell in self.tree.cells if cell not in self.least]:
            region, low, high = cell
            self.system.effort.spend((high - low + 1) * (3 + len(multipliers.mix) + len(multipliers.tallies) / 4))
            self.least[cell] = reduce(arb.min, [self._term(multipliers, region, n) for n in range(low, high + 1)])
        self.system.effort.spend(len(self.tree.cells) / 3 + len(multipliers.mix) + 2 * len(multipliers.tallies))
        _, weight_limit, volume_limit = self.system.limits
        bound = sum(map(self.least.__getitem__, self.tree.cells), arb(0))
        bound += sum(share * table.constant for table, share in multipliers.mix)
        for j, of_low, of_high in multipliers.tallies:
            _, low, high = self.tree.spans[j]
            bound += of_low * low - of_high * high
        return arb(bound - multipliers.weight * weight_limit - multipliers.volume * volume_limit)

    def _term(self, multipliers: Multipliers, region: int, n: int) -> arb:
        subsystem = self.tree.regions[region].subsystem
        weight, volume = self.usage(subsystem, n)
        term = multipliers.weight * weight + multipliers.volume * volume
        for table, share in multipliers.mix:
            term += share * table.floor(region, n)
        for above, price in self.steps.get(subsystem, ()):
            if n > above:
                term += price
        return term
