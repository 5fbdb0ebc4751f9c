"""What a claim is judged under: the instance's limits with its own in their place, and any target."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal

from flint import fmpq

from arap_verify.checking.rounding import rational
from arap_verify.errors import InputError, in_full
from arap_verify.problem import values
from arap_verify.problem.instance import Instance


class Conditions:
    """``own`` holds the limits that the claim printed, and ``over`` names the resource whose limit is the budget.

    With a ``target``, the claim is about the least use of that resource, and its limit is set aside. ``instance`` has
    the limits to solve at. ``key`` is equal where that is one and the same solve.
    """

    def __init__(self, instance: Instance, over: str, own: Mapping[str, Decimal], target: Decimal | None) -> None:
        if target is not None and not Decimal("1e-100") < target < 1:
            raise InputError(f"the target is {target}; it is an availability, so it must be above 0 and below 1")
        self.base, self.over, self.own, self.target = instance, over, own, target
        self.limits = {**instance.limits, **{name: float(limit) for name, limit in own.items()}}
        self.binding = [name for name in self.limits if target is None or name != over]
        for name, limit in own.items():
            instance = instance.with_budget(_not_below(name, limit), name)
        self.instance = instance
        self.key = (target, target and over, *(instance.limits[name] for name in self.binding))

    @property
    def budget(self) -> float:
        return self.instance.limits[self.over]

    @property
    def target_to_solve(self) -> float:
        """A bound proved for a slightly lower target holds for the printed one too."""
        assert self.target is not None
        nearest = float(self.target)
        return nearest if Decimal(repr(nearest)) <= self.target else math.nextafter(nearest, 0)

    @property
    def others(self) -> dict[str, float]:
        """The claim's own limits, apart from the budget."""
        return {name: self.limits[name] for name in self.own if name != self.over}

    def exact_limit(self, name: str) -> fmpq:
        return rational(self.own.get(name, self.limits[name]))

    def __str__(self) -> str:
        """As in "at budget 175", to end a sentence about a bound."""
        limit = "budget" if self.over == "cost" else self.over
        first = f"at {limit} {in_full(self.budget)}" if self.target is None else f"for the target {self.target}"
        changed = [name for name in self.others if self.limits[name] != self.base.limits[name]]
        return ", ".join([first, *(f"with {name} up to {in_full(self.limits[name])}" for name in changed)])


def _not_below(name: str, limit: Decimal) -> float:
    """A bound proved at a slightly higher limit holds at the printed one too."""
    nearest = values.non_negative("the budget" if name == "cost" else f"the limit on {name}", float(limit))
    return nearest if Decimal(repr(nearest)) >= limit else math.nextafter(nearest, math.inf)
