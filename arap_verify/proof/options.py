"""The options with no free rate that a best design may need (Lemma M6)."""

from __future__ import annotations

from collections.abc import Sequence
from operator import le
from typing import NamedTuple

from flint import fmpq

from arap_verify.proof.arithmetic import ONE, ZERO, Number, rational_below
from arap_verify.proof.capacity_options import CapacityOptions
from arap_verify.proof.component import Life
from arap_verify.proof.delivery import Demand
from arap_verify.proof.dominance import undominated
from arap_verify.proof.effort import Effort
from arap_verify.proof.formula import Formula
from arap_verify.proof.mixing import best_mixes
from arap_verify.proof.subsystem import Subsystem
from arap_verify.proof.units import Units, in_units


class Option(NamedTuple):
    """The count of each type and the spares, with lower bounds on the chance of being down and on each use."""

    down: fmpq
    use: Units
    components: tuple[int, ...]
    spares: int


class FixedOptions:
    """The options of one subsystem that fit only types with no free rate."""

    def __init__(self, subsystem: Subsystem, scales: Sequence[fmpq]) -> None:
        self.subsystem = subsystem
        low, high = subsystem.rules.counts
        # Left out, it is down and uses nothing.
        self.left_out = [Option(ONE, (0,) * len(scales), subsystem.only(0, 0), 0)] if low == 0 else []
        # What n components of type j use, for each n that it can have.
        self.uses: dict[int, dict[int, Units]] = {}
        for j, component in enumerate(subsystem.types):
            if not component.axes:
                counts = range(1 if subsystem.rules.mixing else max(low, 1), high + 1)
                self.uses[j] = _uses_by_count(subsystem, j, counts, scales)

    def least_uses(self) -> list[Units]:
        """Every option uses, of each resource, at least the least of these."""
        uses = [use for table in self.uses.values() for use in table.items()]
        if not self.subsystem.rules.mixing:
            return [use for _, use in uses] + [option.use for option in self.left_out]
        low, high = self.subsystem.rules.counts
        least = []
        for k in range(len(uses[0][1])):
            each = min(use[k] // n for n, use in uses)  # what one component uses at least, in any company
            least.append(min(each * low, each * high))
        return [tuple(least)]

    def with_capacities(self, demand: Demand) -> CapacityOptions:
        effort = self.subsystem.effort
        downs = [rational_below(Life(component, {}, effort).down, effort) for component in self.subsystem.types]
        return CapacityOptions(self.subsystem, demand, downs, list(self.uses.values()))

    def within(self, room: Units) -> list[Option]:
        """Those that use no more than ``room``, and that no other matches or beats; the least often down first."""
        subsystem, effort = self.subsystem, self.subsystem.effort
        if subsystem.demand:
            lister = self.with_capacities(subsystem.demand)
            shorts = (
                (lister.denominator - spread.get(lister.ceiling, 0), use, counts)
                for counts, use, spread in lister.within(room)
            )
            kept = undominated(shorts, effort)
            return [Option(fmpq(short, lister.denominator), use, counts, 0) for short, use, counts in kept]
        lives = {j: Life(subsystem.types[j], {}, effort) for j in self.uses}
        if subsystem.rules.mixing:
            downs = [_chance_below(life.down, effort) for life in lives.values()]
            uses = [[(0,) * len(room), *table.values()] for table in self.uses.values()]
            return [Option(*mix, 0) for mix in best_mixes(downs, uses, subsystem.rules, room, effort)]
        options = [option for option in self.left_out if all(map(le, option.use, room))]
        for j, table in self.uses.items():
            for n, use in table.items():
                if all(map(le, use, room)):
                    for spares in subsystem.rules.spares(n):
                        down = sum(subsystem.down_terms(lives[j], subsystem.rules.group(n, spares)))
                        options.append(Option(_chance_below(down, effort), use, subsystem.only(j, n), spares))
        return undominated(options, effort)


def _chance_below(chance: Number, effort: Effort) -> fmpq:
    """A ball may reach below 0, and a product of two such ends would be no lower bound."""
    return max(rational_below(chance, effort), ZERO)


def _uses_by_count(subsystem: Subsystem, j: int, counts: range, scales: Sequence[fmpq]) -> dict[int, Units]:
    """Most uses are n times a whole number of units, and then need no formula."""
    each = [_whole_units_each(formula, scale) for formula, scale in zip(subsystem.formulas[j], scales, strict=True)]
    whole = [units for units in each if units is not None]
    if len(whole) < len(each):
        return {n: tuple(map(in_units, subsystem.uses(j, n), scales)) for n in counts}
    subsystem.effort.spend(len(counts) * (1 + len(each) / 10))
    return {n: tuple([n * units for units in whole]) for n in counts}


def _whole_units_each(formula: Formula, scale: fmpq) -> int | None:
    match formula:
        case ("*", "n", fmpq() as each) if (units := each * scale).q == 1 and units.height_bits() < 100:
            return int(units.p)
    return None
