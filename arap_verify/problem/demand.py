"""A demand as users write it, and what parts with capacities deliver against it.

Amounts are whole numbers of a unit that makes every level and capacity whole, so that 0.1 + 0.2 meets 0.3. None is
above the *ceiling*, which is the greatest level. Chances may be floats, arrays, decimals or Pyomo expressions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from operator import add

import numpy as np

from arap_verify import caps
from arap_verify.errors import InputError, located, shown
from arap_verify.problem import values
from arap_verify.problem.maths import Value
from arap_verify.problem.named_values import NamedValues

Spread = dict[int, Value]  # the chance of each amount
Curve = Sequence[Mapping[str, float]]
_EXAMPLE = "[{ level = 100, share = 3 }, { level = 60, share = 7 }]"


def checked_demand(key: str, value: object) -> float | Curve:
    """A number, or a list of levels with their shares."""
    if not isinstance(value, list | tuple | Mapping | str):
        return values.positive(key, value)
    if not isinstance(value, list | tuple) or not value:
        raise InputError(f"{key} is {shown(value)}; write a number, or a list such as {_EXAMPLE}")
    caps.require_within(len(value), caps.DEMAND_LEVELS, "levels of demand")
    curve: list[Mapping[str, float]] = []
    for position, entry in enumerate(value, 1):
        with located(f"{key}, entry {position}"):
            if not isinstance(entry, Mapping) or set(entry) != {"level", "share"}:
                raise InputError(f"found {shown(entry)}; give each a level and a share, as in {_EXAMPLE}")
            level, share = values.non_negative("level", entry["level"]), values.positive("share", entry["share"])
            if any(level == earlier["level"] for earlier in curve):
                raise InputError(f"the level {level:g} is listed twice; list it once, with the sum of its shares")
            curve.append(NamedValues({"level": level, "share": share}))
    if not any(entry["level"] for entry in curve):
        raise InputError(f"every level of {key} is 0; give one above 0")
    return tuple(curve)


@dataclass(frozen=True)
class Demand:
    """Levels in rising order, with shares that add up to 1. An amount of 1 is ``unit``."""

    levels: tuple[int, ...]
    shares: tuple[float, ...]
    unit: Fraction

    @classmethod
    def of(cls, given: float | Curve, capacities: Iterable[float]) -> Demand:
        curve = [(entry["level"], entry["share"]) for entry in given] if isinstance(given, Sequence) else [(given, 1)]
        levels, shares = zip(*((_exact(level), _exact(share)) for level, share in sorted(curve)), strict=True)
        unit = Fraction(1, math.lcm(*(amount.denominator for amount in (*levels, *map(_exact, capacities)))))
        return cls(tuple(int(level / unit) for level in levels), tuple(float(s / sum(shares)) for s in shares), unit)

    @property
    def ceiling(self) -> int:
        return self.levels[-1]

    def amount(self, capacity: float) -> int:
        return min(int(_exact(capacity) / self.unit), self.ceiling)

    def unmet(self, amount: int) -> float:
        """The share of the levels that are above ``amount``."""
        return math.fsum(share for level, share in zip(self.levels, self.shares, strict=True) if amount < level)

    def level_met(self, amount: int) -> int:
        """The greatest level that ``amount`` meets, or 0."""
        return max((level for level in self.levels if level <= amount), default=0)

    def unavailability(self, spread: Spread) -> Value:
        """A sum of positive terms, so nothing cancels however small it is."""
        return sum(chance * self.unmet(amount) for amount, chance in spread.items())

    def joined(self, first: Spread, second: Spread, join: Callable[[int, int], int]) -> Spread:
        """What two independent deliveries come to together."""
        spread: Spread = {}
        for one, chance in first.items():
            for other, weight in second.items():
                amount = min(join(one, other), self.ceiling)
                spread[amount] = spread[amount] + chance * weight if amount in spread else chance * weight
        if len(spread) > caps.AMOUNTS:
            raise InputError(
                f"the capacities add up to more than {caps.AMOUNTS:,} different amounts; round them to fewer digits"
            )
        return spread

    def delivered(self, parts: Iterable[tuple[Value, float, Value, Value]]) -> Spread:
        """By active parts. Each type has its number, which may be an array, its capacity, and its two chances.

        No more than ``caps.COUNT`` of a type are counted, which no subsystem allows.
        """
        spread: Spread = {0: 1}
        for number, capacity, up, down in parts:
            amount = self.amount(capacity)
            for added in range(min(int(np.max(number, initial=0)), caps.COUNT)):
                if isinstance(number, np.ndarray):  # a part that isn't fitted delivers nothing
                    part = {0: np.where(added < number, down, 1.0), amount: np.where(added < number, up, 0.0)}
                    spread = self.joined(spread, part, add)
                    spread = {total: chance for total, chance in spread.items() if total == 0 or chance.any()}
                else:
                    spread = self.joined(spread, {0: down, amount: up}, add)
        return spread


def short_of(level: int, spread: Spread) -> Value:
    """The chance of delivering less than ``level``."""
    return sum(chance for amount, chance in spread.items() if amount < level)


def regrouped(spread: Spread, group_of: Callable[[int], int]) -> Spread:
    grouped: Spread = {}
    for amount, chance in spread.items():
        group = group_of(amount)
        grouped[group] = grouped[group] + chance if group in grouped else chance
    return grouped


def _exact(number: float) -> Fraction:
    return Fraction(Decimal(repr(number)))
