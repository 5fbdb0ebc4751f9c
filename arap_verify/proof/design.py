"""A design as a certificate writes it: for each subsystem an option, and the rates that the option leaves free."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from arap_verify import caps
from arap_verify.proof.arithmetic import ONE, ZERO, Number, total
from arap_verify.proof.component import AXES, Life
from arap_verify.proof.delivery import Demand, Spread, with_part
from arap_verify.proof.effort import height_of, spend_on_rationals
from arap_verify.proof.mixing import mix_down
from arap_verify.proof.reading import exact, items, record, require, whole
from arap_verify.proof.subsystem import Subsystem

DESIGN_KEYS = ("counts", "components", "spares", "failure_rates", "repair_rates")


class Fitted(NamedTuple):
    """What a design puts in one subsystem. ``lives`` has an entry for each type that is fitted."""

    subsystem: Subsystem
    components: tuple[int, ...]
    spares: int
    lives: dict[int, Life]

    def uses(self) -> list[Number]:
        if not self.lives:
            return [ZERO] * len(self.subsystem.formulas[0])
        each = [self.subsystem.uses(j, self.components[j], life) for j, life in self.lives.items()]
        return [total(column) for column in zip(*each, strict=True)]

    def down(self) -> Number:
        rules, count = self.subsystem.rules, sum(self.components)
        if count < rules.needed:
            return ONE
        if demand := self.subsystem.demand:
            spread = self._delivered(demand)
            return demand.unavailability(spread) if demand.ceiling in spread else ONE
        if len(self.lives) == 1:
            (life,) = self.lives.values()
            return sum(self.subsystem.down_terms(life, rules.group(count, self.spares)))
        height = max(height_of(life.down) for life in self.lives.values())
        spend_on_rationals(self.subsystem.effort, len(self.lives) * rules.needed**2, height * count)
        return mix_down([(life.down, life.up, self.components[j]) for j, life in self.lives.items()], rules.needed)

    def spread(self, demand: Demand) -> Spread:
        """What it delivers towards the system's demand. Unless it carries flow, it passes any while it is up."""
        if self.subsystem.carries_flow:
            return self._delivered(demand)
        down = self.down()
        return {0: down, demand.ceiling: 1 - down}

    def _delivered(self, demand: Demand) -> Spread:
        spread: Spread = {0: ONE}
        for j, life in self.lives.items():
            capacity = int(self.subsystem.capacities[j] / demand.unit)
            for _ in range(self.components[j]):
                spend_on_rationals(self.subsystem.effort, 3 * len(spread), max(map(height_of, spread.values())))
                spread = with_part(spread, capacity, life.down, life.up, demand.ceiling)
        return spread


def read_design(subsystems: Sequence[Subsystem], value: object) -> list[Fitted]:
    """Reject a design unless each of its options and rates is one that the instance allows."""
    data = record(value, "design", DESIGN_KEYS)
    columns = [items(data[key], key, len(subsystems), len(subsystems)) for key in DESIGN_KEYS]
    return [_fitted(subsystem, *row) for subsystem, *row in zip(subsystems, *columns, strict=True)]


def _fitted(subsystem: Subsystem, count: object, counts: object, waiting: object, *rates: object) -> Fitted:
    rules, name, size = subsystem.rules, repr(subsystem.name), len(subsystem.types)
    listed = items(counts, f"the components of {name}", size, size)
    components = tuple(whole(n, f"a count of {name}", 0, caps.COUNT + 1) for n in listed)
    n, spares = (whole(entry, f"the count or spares of {name}", 0, caps.COUNT + 1) for entry in (count, waiting))
    require(n == sum(components), f"the count of {name} is not the sum of its components")
    require(rules.counts[0] <= n <= rules.counts[1], f"the count of {name} is outside its range")
    require(spares in rules.spares(n), f"the spares of {name} are not what its redundancy allows")
    fitted = [j for j in range(size) if components[j]]
    require(rules.mixing or len(fitted) <= 1, f"{name} mixes types, which it may not")
    component = subsystem.types[fitted[0] if fitted else 0]  # where types mix, none has a free rate
    free = {}
    for axis, written in zip(AXES, rates, strict=True):
        what = f"the {axis.replace('_', ' ')} of {name}"
        require(
            (written is None) == (not fitted or axis not in component.axes),
            f"{what} must be given exactly if it is free",
        )
        if written is not None:
            free[axis], (low, high) = exact(written, what), component.ends(axis)
            require(low <= free[axis] and free[axis] <= high, f"{what} is not shown to be within its range")
    return Fitted(subsystem, components, spares, {j: Life(subsystem.types[j], free, subsystem.effort) for j in fitted})
