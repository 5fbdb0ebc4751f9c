"""A subsystem as everything above this package sees it: options, each with a chance of being down and a use of each
resource, and at most two free rates."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import add
from typing import NamedTuple

from arap_verify import caps
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.demand import Demand, Spread
from arap_verify.problem.formula import Formula
from arap_verify.problem.maths import NUMPY, Maths, Value
from arap_verify.problem.schemes import SCHEMES, Rules, Scheme
from arap_verify.problem.values import CountRange, Range


class Option(NamedTuple):
    """What one subsystem is fitted with.

    Attributes:
        components: how many it has of each type.
        spares: how many of them wait in standby.
    """

    components: tuple[int, ...]
    spares: int = 0

    @property
    def total(self) -> int:
        return sum(self.components)

    @property
    def fitted(self) -> list[int]:
        """The types of which there is at least one."""
        return [j for j, n in enumerate(self.components) if n]

    @property
    def first_type(self) -> int:
        """The first of those, and so the only one unless types mix; 0 where the subsystem is left out."""
        return next(iter(self.fitted), 0)


@dataclass(frozen=True)
class SubsystemModel:
    """``formulas`` has one entry for each of the instance's resources, in their order."""

    name: str
    count: CountRange
    rules: Rules
    types: tuple[ComponentType, ...]
    formulas: Mapping[str, Formula]

    @cached_property
    def free(self) -> tuple[bool, bool]:
        """Whether some type has a range of λ, and of μ."""
        return any(part.free[0] for part in self.types), any(part.free[1] for part in self.types)

    @cached_property
    def option_count(self) -> int:
        (low, high), kinds = self.count, len(self.types)
        if self.rules.mixing:
            return math.comb(high + kinds, kinds) - math.comb(low - 1 + kinds, kinds)
        return (low == 0) + kinds * sum(len(self.spares_allowed(n)) for n in range(max(low, 1), high + 1))

    @property
    def has_capacities(self) -> bool:
        return self.types[0].capacity is not None

    @property
    def carries_flow(self) -> bool:
        """Whether its parts count towards the system's demand. It is then down only while it delivers nothing."""
        return self.has_capacities and self.rules.demand is None

    @cached_property
    def demand(self) -> Demand | None:
        """Its own, if it has one."""
        capacities = (part.capacity or 0 for part in self.types)
        return None if self.rules.demand is None else Demand.of(self.rules.demand, capacities)

    def delivered(self, demand: Demand, components: Sequence[Value]) -> Spread:
        """By so many parts of each type, which must have capacities. The numbers may be arrays."""
        lives = (part.life() for part in self.types)
        parts = zip(components, self.types, lives, strict=True)
        return demand.delivered((n, part.capacity or 0, life.up, life.down) for n, part, life in parts)

    def most(self, demand: Demand) -> int:
        """What the most of its largest type deliver while all are up."""
        return min(self.count.high * demand.amount(max(part.capacity or 0 for part in self.types)), demand.ceiling)

    def sums(self, demand: Demand) -> list[int]:
        """What the parts of any of its options may add up to, and the ceiling, in rising order."""
        capacities = [demand.amount(part.capacity or 0) for part in self.types]
        found = {demand.ceiling}
        for together in [capacities] if self.rules.mixing else [[capacity] for capacity in capacities]:
            reached = {0: 0}
            for _ in range(self.count.high):
                reached = demand.joined(reached, dict.fromkeys([0, *together], 0), add)
            found.update(reached)
        return sorted(found)

    def spares_allowed(self, count: int) -> list[int]:
        """How many of ``count`` components may wait, in rising order."""
        if "mixed" in self.rules.redundancy:
            return list(range(max(count, 1)))
        return sorted({0 if word == "active" else max(count - self.rules.needed, 0) for word in self.rules.redundancy})

    def single(self, kind: int, count: int, spares: int = 0) -> Option:
        """The option with ``count`` components, all of the type numbered ``kind`` from 0."""
        return Option(tuple(count * (j == kind) for j in range(len(self.types))), spares)

    def options(self) -> Iterator[Option]:
        """Every option; without mixing, by type, then count, then spares. With mixing see ``option_count`` first."""
        counts = range(self.count.low, self.count.high + 1)
        if self.rules.mixing:
            return (Option(mix) for n in counts for mix in _mixes(n, len(self.types)))
        kinds_and_counts = ((j, n) for j in range(len(self.types)) for n in counts if n or j == 0)  # none, only once
        return (self.single(j, n, spares) for j, n in kinds_and_counts for spares in self.spares_allowed(n))

    def breach(self, option: Option) -> str | None:
        """Why the subsystem doesn't allow ``option``, or None if it does."""
        if len(option.components) != len(self.types) or min(option.components) < 0:
            return f"it needs a count, 0 or more, for each of its {len(self.types)} types"
        if not self.count.low <= option.total <= self.count.high:
            return f"its count {option.total} is outside {self.count.low} to {self.count.high}"
        if len(option.fitted) > 1 and not self.rules.mixing:
            return "it mixes types, and mixing is not allowed"
        if option.spares not in self.spares_allowed(option.total):
            words = " or ".join(self.rules.redundancy)
            return f"{option.spares} of its {option.total} components wait, which {words} redundancy doesn't allow"
        return None

    def rate_ranges(self, option: Option) -> tuple[Range | None, Range | None]:
        """The ranges of the option's λ and μ; None for a rate that is not to be chosen."""
        if not option.fitted:
            return None, None
        part = self.types[option.first_type]
        return part.failure_rates if part.free[0] else None, part.repair_rates if part.free[1] else None

    def scheme(self, option: Option) -> Scheme:
        repairable = self.types[option.fitted[0]].repairable
        return next(s for s in SCHEMES if s.applies(self.rules, repairable, option.total, option.spares))

    def down(
        self, option: Option, failure_rate: Value = None, repair_rate: Value = None, maths: Maths = NUMPY
    ) -> Value:
        """The chance of being down, which rises with λ and falls with μ. NaN if no scheme describes the option."""
        if option.total < self.rules.needed:
            return 1.0
        if not self._is_modelled(option):
            return math.nan
        if self.demand:
            return self.demand.unavailability(self.delivered(self.demand, option.components))
        maths = maths if any(self.rate_ranges(option)) else NUMPY
        fitted = [(option.components[j], self.types[j].life(failure_rate, repair_rate, maths)) for j in option.fitted]
        return self.scheme(option).down(self.rules, fitted, option.spares, maths)

    def use(
        self, option: Option, failure_rate: Value = None, repair_rate: Value = None, maths: Maths = NUMPY
    ) -> list[Value]:
        """The use of each resource. It need not be monotone in anything."""
        totals: list[Value] = [0.0] * len(self.formulas)
        for j in option.fitted:
            own = self.type_use(j, option.components[j], failure_rate, repair_rate, maths)
            totals = [total + more for total, more in zip(totals, own, strict=True)]
        return totals

    def type_use(
        self, kind: int, n: Value, failure_rate: Value = None, repair_rate: Value = None, maths: Maths = NUMPY
    ) -> list[Value]:
        """What ``n`` components of one type, n being at least 1, use of each resource."""
        variables = self.types[kind].variables(n, failure_rate, repair_rate, maths)
        return [formula.evaluate(variables, maths) for formula in self.formulas.values()]

    def could_mix(self, parts: Iterable[ComponentType]) -> bool:
        """Whether the schemes would let these types run side by side, if the subsystem allowed it."""
        asked = self.rules._replace(mixing=True, redundancy=("active",))
        return not any(scheme.refusal(asked, part) for part in parts for scheme in SCHEMES)

    def _is_modelled(self, option: Option) -> bool:
        """Claims may hold options that are not allowed. Most of those can still be evaluated."""
        parts, waiting = [self.types[j] for j in option.fitted], option.total - self.rules.needed
        if self.has_capacities and option.total > caps.COUNT:  # its parts are added one at a time
            return False
        if len(parts) > 1 or self.has_capacities:
            return not option.spares and self.could_mix(parts)
        if not option.spares or option.spares in self.spares_allowed(option.total):
            return True
        word = "standby" if option.spares == waiting else "mixed"
        asked = self.rules._replace(redundancy=(word,), mixing=False)
        return 0 < option.spares <= waiting and not any(scheme.refusal(asked, parts[0]) for scheme in SCHEMES)


def _mixes(total: int, kinds: int) -> Iterator[tuple[int, ...]]:
    if kinds == 1:
        yield (total,)
        return
    for first in range(total, -1, -1):
        for rest in _mixes(total - first, kinds - 1):
            yield (first, *rest)
