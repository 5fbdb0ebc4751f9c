"""A subsystem: which options it has, what each uses, and its chance of being down."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.arithmetic import ONE, ZERO, Number, Undefined
from arap_verify.proof.component import Component, Life
from arap_verify.proof.delivery import Demand
from arap_verify.proof.effort import Effort, height_of, spend_on_rationals
from arap_verify.proof.formula import BUILT_IN_NAMES, RATE_NAMES, Formula, names_in, size_of, substitute
from arap_verify.proof.reading import Rejected, require
from arap_verify.proof.schemes import active, scheme_for
from arap_verify.proof.schemes.group import Group
from arap_verify.proof.settings import read_settings


@dataclass(frozen=True)
class Rules:
    """How the components of a subsystem may be put together."""

    counts: tuple[int, int]
    needed: int = 1
    mixing: bool = False
    strategies: frozenset[str] = frozenset({"active"})
    crews: int = caps.COUNT
    switch: fmpq = ONE
    each_changeover: bool = False
    dormancy: fmpq = ZERO
    common_cause: fmpq = ZERO
    demand: fmpq | None = None

    def spares(self, n: int) -> Sequence[int]:
        """How many of n components may wait in standby, in rising order."""
        if "mixed" in self.strategies:
            return range(max(n, 1))
        return sorted({0 if strategy == "active" else max(n - self.needed, 0) for strategy in self.strategies})

    def group(self, n: int, spares: int) -> Group:
        return Group(
            n, spares, self.needed, self.crews, self.switch, self.each_changeover, self.dormancy, self.common_cause
        )


def read_rules(data: dict[str, Any], types: int, place: str) -> Rules:
    """``data`` holds a subsystem's keys over the instance's defaults. What has no effect is left at its default."""
    given = read_settings("subsystem", data, place)
    (low, high), needed, strategies = given["count"], given["needed"], given["redundancy"]
    require(
        low <= high and not 0 < low < needed, f"the count of {place} is not a range from 0, or from needed or above"
    )
    require(given["common_cause"] < 1, f"the common_cause of {place} is not below 1")
    require("mixed" not in strategies or needed == 1, f"{place} has the mixed strategy, and needs more than one up")
    if high <= needed:
        strategies = frozenset({"active"})
    switch = ONE if strategies == {"active"} else given["switch"]
    if switch < 1 and given["switch_fails"] is None:
        raise InputError(f'switch_fails, in {place}, must be "once" or "each-changeover"')
    return Rules(
        counts=(low, high),
        needed=needed,
        mixing=given["mixing"] and types > 1 and high > 0,
        strategies=strategies,
        crews=given["crews"] if given["crews"] < high else caps.COUNT,
        switch=switch,
        each_changeover=switch < 1 and given["switch_fails"] == "each-changeover",
        dormancy=ZERO if strategies == {"active"} else given["dormancy"],
        common_cause=given["common_cause"] if high > 1 else ZERO,
        demand=given["demand"],
    )


class Subsystem:
    """``formulas[j][k]`` is what the n components of type j use of resource k, with only n and rates left open."""

    def __init__(
        self, name: str, rules: Rules, types: list[Component], formulas: Sequence[Formula], effort: Effort
    ) -> None:
        self.name, self.rules, self.types, self.effort = name, rules, types, effort
        self.steps = 2 * sum(map(size_of, formulas))  # the work of evaluating every formula once
        self.written = formulas
        names = set().union(*map(names_in, formulas))
        self.formulas = [self._with_data(formulas, names, component) for component in types]
        self.has_free_rate = any(component.axes for component in types)
        self.capacities = [component.capacity for component in types if component.capacity is not None]
        self.carries_flow = bool(self.capacities) and rules.demand is None  # towards the system's demand
        self.demand = None if rules.demand is None else Demand.of([(rules.demand, ONE)], self.capacities)
        if self.capacities or self.demand:
            is_plain = rules == Rules(rules.counts, mixing=rules.mixing, demand=rules.demand)
            is_plain &= len(self.capacities) == len(types) and not self.has_free_rate
            require(is_plain, f"each type of {name!r} must have a capacity and fixed rates, and be simply active")
        for component in types:
            fault = f"{name!r} combines redundancy, repair, mixing or ranges in a way that is not modelled"
            require(self._is_modelled(component), fault)

    def _is_modelled(self, component: Component) -> bool:
        """Whatever a scheme refuses, it refuses at the greatest count."""
        rules, most = self.rules, self.rules.counts[1]
        if "mixed" in rules.strategies and (component.axes or component.repairable):
            return False
        self.effort.spend(5 * len(rules.spares(most)))
        for spares in rules.spares(most):
            group = rules.group(most, spares)
            scheme = scheme_for(component, group)
            if not scheme.allows(component, group):
                return False
            if rules.mixing and (scheme is not active or component.axes):
                return False
        return True

    def _with_data(self, formulas: Sequence[Formula], names: set[str], component: Component) -> list[Formula]:
        self.effort.spend(20 + 3 * self.steps)
        numbers = {**component.data, "t": component.t, "pi": arb.pi()}
        if missing := names - BUILT_IN_NAMES - set(numbers):
            raise InputError(f"a component of {self.name!r} has no value for {shown(min(missing))}")
        if names.isdisjoint(RATE_NAMES):
            return self.substituted(formulas, numbers)
        fixed = Life(component, {}, self.effort).values()
        if "failure_rate" not in component.axes:
            numbers["lambda"] = fixed["lambda"]
        if "repair_rate" not in component.axes:
            numbers["mu"] = fixed["mu"]
        if not component.axes:
            numbers["r"] = fixed["r"]
        return self.substituted(formulas, numbers)

    def substituted(self, formulas: Sequence[Formula], numbers: dict[str, Number]) -> list[Formula]:
        self.effort.spend(self.steps)
        try:
            return [substitute(formula, numbers) for formula in formulas]
        except Undefined:
            raise Rejected(f"a formula of {self.name!r} is not shown to be defined throughout its ranges") from None

    def uses(self, j: int, n: int, life: Life | None = None) -> list[Formula]:
        """What n components of type j use. Without ``life``, a use that depends on a free rate stays a formula."""
        return self.substituted(self.formulas[j], {"n": fmpq(n), **(life.values() if life else {})})

    def only(self, j: int, n: int) -> tuple[int, ...]:
        """The count of each type, when n of type j are fitted alone."""
        self.effort.spend(len(self.types) / 50)
        return (0,) * j + (n,) + (0,) * (len(self.types) - j - 1)

    def groups(self) -> Iterator[Group]:
        """Every count from 1 up, and within it every number of spares."""
        low, high = self.rules.counts
        return (self.rules.group(n, spares) for n in range(max(low, 1), high + 1) for spares in self.rules.spares(n))

    def down_terms(self, life: Life, group: Group) -> list[Number]:
        if group.n < group.needed:
            return [ONE]
        scheme = scheme_for(life.component, group)
        operations = group.needed if scheme is active else group.n
        height = height_of(life.down) + group.each_changeover * height_of(group.switch)
        spend_on_rationals(self.effort, 2 + 3 * operations, height * group.n)
        return scheme.down_terms(life, group)
