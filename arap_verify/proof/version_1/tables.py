"""Tables of floors, and the bound that multipliers make of them at a leaf (Lemma 5)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial, reduce
from operator import mul

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.proof.arithmetic import Number, rational_below
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import Rejected, exact, items, non_negative, positive, record, require, whole
from arap_verify.proof.shares import shares_of
from arap_verify.proof.version_1.floors import Region, Shares, floor_holds
from arap_verify.proof.version_1.system import CountSystem
from arap_verify.proof.version_1.tree import Cell, Tally, Tree

_ZERO, _NOTHING, _HEAVIEST = fmpq(0), arb(0), arb(10) ** 500  # a greater use counts as this, to stay short


class Table:
    """Says that the objective of any design within budget is at least ``constant`` + the sum of its floors."""

    def __init__(self, system: CountSystem, regions: list[Region], value: object, place: str) -> None:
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
            unavailability, alphas, betas = shares_of(system.diagram(order), down)
            self.shares = list(map(Shares, alphas, betas))
            self.constant += unavailability.log()
            for (alpha, beta), q in zip(self.shares, down, strict=True):
                self.constant -= alpha * q.log() + beta * (-q).log1p()
        self.stated: dict[tuple[int, int], fmpq] = {}
        self.proven: dict[tuple[int, int], arb] = {}
        for row in items(data["floors"], f"{place}.floors"):
            region, first, *floors = items(row, f"a row of {place}", 3, caps.COUNT + 2)
            whole(region, f"a region of {place}", 0, caps.CERTIFICATE_VALUES)
            for n, floor in enumerate(floors, whole(first, f"a count of {place}", 1, caps.COUNT)):
                require((region, n) not in self.stated, f"{place} states a floor twice")
                self.stated[region, n] = exact(floor, f"a floor of {place}")

    def floor(self, region: int, n: int) -> arb:
        """A floor is proved the first time that a leaf leans on it."""
        if (region, n) not in self.proven:
            where = self.regions[region]
            what = f"for {n} of {self.system.parts[where.subsystem].name!r}"
            if (floor := self.stated.get((region, n))) is None:
                raise Rejected(f"{self.place} has no floor {what}")
            shares = None if self.shares is None else self.shares[where.subsystem]
            holds = floor_holds(self.system, where, n, self.price, shares, arb(floor))
            require(holds, f"the floor {what} in {self.place} is not shown to hold")
            self.proven[region, n] = arb(floor)
        return self.proven[region, n]

    def exact_floor(self, region: int, n: int) -> fmpq:
        self.floor(region, n)
        return self.stated[region, n]


class Multipliers:
    """Shares of tables, scaled to sum to 1; a price of each resource but cost; prices of the two ends of tallies."""

    def __init__(
        self, tables: Sequence[Table], tallies: Sequence[Tally], value: object, place: str, listed: int | None = None
    ) -> None:
        """In format 1 the prices are "weight" and "volume". Otherwise so many are ``listed`` as "prices"."""
        keys = ("weight", "volume") if listed is None else ("prices",)
        data = record(value, place, ("tables", *keys), ("tallies",))
        pairs = [items(pair, f"a share of {place}", 2, 2) for pair in items(data["tables"], place, 1, 100)]
        shares = [positive(share, f"a share of {place}") for _, share in pairs]
        total = sum(shares)
        self.mix = [
            (tables[whole(index, f"a table of {place}", 0, len(tables) - 1)], arb(share / total))
            for (index, _), share in zip(pairs, shares, strict=True)
        ]
        prices = [data["weight"], data["volume"]] if listed is None else items(data["prices"], place, listed, listed)
        self.prices = [arb(non_negative(price, f"a price of {place}")) for price in prices]
        self.tallies: list[tuple[int, arb, arb]] = []
        for entry in items(data.get("tallies", []), f"{place}.tallies", 0, len(tallies)):
            j = whole(items(entry, f"a tally of {place}", 3, 3)[0], f"a tally of {place}", 0, len(tallies) - 1)
            of_low, of_high = (arb(non_negative(price, f"a tally's price in {place}")) for price in entry[1:])
            self.tallies.append((j, of_low, of_high))


class PinnedSum:
    """The sum of ``term(region, n)`` over the cells that have one count left, kept up as the tree is walked.

    The terms are rationals, so taking one out again leaves no rounding behind.
    """

    def __init__(self, tree: Tree, term: Callable[[int, int], fmpq], effort: Effort) -> None:
        self.tree, self.term, self.effort = tree, term, effort
        self.terms, self.sum, self.seen = [_ZERO] * len(tree.cells), _ZERO, -len(tree.cells)

    def value(self) -> fmpq:
        cells, changes = self.tree.cells, self.tree.changes
        changed = range(len(cells)) if len(changes) - self.seen >= len(cells) else set(changes[self.seen :])
        self.effort.spend(len(changed))
        for i in changed:
            region, low, high = cells[i]
            if (term := self.term(region, low) if low == high else _ZERO) is not self.terms[i]:
                self.sum += term - self.terms[i]
                self.terms[i] = term
        self.seen = len(changes)
        return self.sum


class Bounds:
    """The bound of each leaf. Deep in a tree most subsystems have one count left, and their terms are summed apart."""

    def __init__(self, system: CountSystem, tree: Tree, tallies: Sequence[Tally]) -> None:
        self.system, self.tree, self.tallies = system, tree, tallies
        self.open, self.seen = {i for i, (_, low, high) in enumerate(tree.cells) if low < high}, 0
        # Neighbouring leaves mostly share multipliers, so the last ones' least terms are kept.
        self.last: Multipliers | None = None
        self.least: dict[Cell, arb] = {}

        @cache
        def uses(region: int, n: int) -> list[fmpq]:
            """Rounded down, which can only lower a bound, since no price is negative."""
            return [_rounded_down(use, system.effort) for use in system.other_uses(tree.regions[region].subsystem, n)]

        def use(k: int, region: int, n: int) -> fmpq:
            return uses(region, n)[k]

        self.usage = cache(lambda region, n: list(map(arb, uses(region, n))))
        self.totals = [PinnedSum(tree, partial(use, k), system.effort) for k in range(len(system.limits) - 1)]
        self.floors = cache(lambda table: PinnedSum(tree, table.exact_floor, system.effort))
        self.units = cache(lambda j: PinnedSum(tree, partial(self._units, j), system.effort))

    def at_leaf(self, multipliers: Multipliers) -> arb:
        cells = self.tree.cells
        for i in self.tree.changes[self.seen :]:
            (self.open.add if cells[i][1] < cells[i][2] else self.open.discard)(i)
        self.seen = len(self.tree.changes)
        if multipliers is not self.last:
            self.last, self.least = multipliers, {}
        open_cells = [cells[i] for i in self.open]
        steps_a_term = 1 + len(self.totals) + len(multipliers.mix) + len(multipliers.tallies) / 4
        for cell in [cell for cell in open_cells if cell not in self.least]:
            region, low, high = cell
            self.system.effort.spend((high - low + 1) * steps_a_term)
            self.least[cell] = reduce(arb.min, [self._term(multipliers, region, n) for n in range(low, high + 1)])
        self.system.effort.spend(len(open_cells) / 3 + len(multipliers.mix) + 2 * len(multipliers.tallies))
        bound = sum(map(self.least.__getitem__, open_cells), arb(0))
        for table, share in multipliers.mix:
            bound += share * (table.constant + self.floors(table).value())
        for j, of_low, of_high in multipliers.tallies:
            (_, low, high), units = self.tree.spans[j], self.units(j).value()
            bound += of_low * (low - units) + of_high * (units - high)
        for price, pinned, limit in zip(multipliers.prices, self.totals, self.system.limits[1:], strict=True):
            bound += price * (pinned.value() - limit)
        return arb(bound)

    def _term(self, multipliers: Multipliers, region: int, n: int) -> arb:
        term: arb = sum(map(mul, multipliers.prices, self.usage(region, n)), _NOTHING)
        for table, share in multipliers.mix:
            term += share * table.floor(region, n)
        for j, of_low, of_high in multipliers.tallies:
            term += (of_high - of_low) * self._units(j, region, n)
        return term

    def _units(self, tally: int, region: int, n: int) -> fmpq:
        """What a count adds to a tally."""
        above, units = self.tallies[tally]
        return fmpq(units.get(self.tree.regions[region].subsystem, 0)) if n > above else _ZERO


def _rounded_down(use: Number, effort: Effort) -> fmpq:
    if isinstance(use, fmpq):
        return use
    require(use.is_finite(), "a weight is too large to work with")
    return rational_below(use.min(_HEAVIEST), effort)
