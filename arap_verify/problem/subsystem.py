"""Subsystems as users declare them: the general one of format 2, and the paper's two kinds of format 1."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from functools import partial
from typing import ClassVar

from arap_verify import caps
from arap_verify.errors import InputError, located, shown
from arap_verify.problem import values
from arap_verify.problem.component import Component
from arap_verify.problem.formula import parse_formula
from arap_verify.problem.named_values import named_values
from arap_verify.problem.settings import OF_SUBSYSTEM, check_settings
from arap_verify.problem.values import CountRange, Range, normalise

_rate_range = partial(values.value_range, end=values.positive)


@dataclass(frozen=True, kw_only=True)
class Subsystem:
    """A subsystem of format 2. A setting left as None takes the instance's value, or else the default given here.

    Args:
        name: its name in ``paths`` or the block diagram.
        count: (least, most) components, of all types together. From 0, the subsystem may be left out.
        components: its catalogue of types.
        needed: how many components must be up.
        mixing: whether several types may be fitted together; default False.
        redundancy: "active" (default), "standby", "mixed", or several for the optimiser to choose from.
        switch: the reliability of the switch that brings in a spare; default 1.
        switch_fails: "once" or "each-changeover"; needed if ``switch`` is below 1.
        crews: how many components can be under repair at once; default all.
        dormancy: the share of the running failure rate at which a waiting spare fails; default 0, which is cold.
        common_cause: the β factor, the share of the failure rate that strikes all components at once; default 0.
        demand: in place of ``needed``, where its parts have capacities: it is up while they deliver this much.
        joins: in a network, the two nodes that it links, in both directions.
        use: formulas for resources, for this subsystem alone.

    Raises:
        InputError: if a value is out of range. The ``Instance`` refuses combinations that are not modelled.
    """

    name: str
    count: CountRange
    components: Sequence[Component]
    needed: int = 1
    mixing: bool | None = None
    redundancy: str | Sequence[str] | None = None
    switch: float | None = None
    switch_fails: str | None = None
    crews: int | None = None
    demand: float | None = None
    joins: Sequence[str] | None = None
    use: Mapping[str, str] = field(default_factory=dict)
    dormancy: float | None = None
    common_cause: float | None = None

    def __post_init__(self) -> None:
        normalise(self, name=values.text)
        check_settings(self, OF_SUBSYSTEM)
        normalise(self, components=_catalogue, use=checked_formulas)
        if self.count.low == 0 < self.count.high < self.needed:
            raise InputError(
                f"count ends at {self.count.high}, but {self.needed} are needed; raise it, or lower needed"
            )
        if 0 < self.count.low < self.needed:
            raise InputError(
                f"count starts at {self.count.low}, but {self.needed} are needed; "
                f"write count = [{self.needed}, {max(self.needed, self.count.high)}], or lower needed"
            )

    @property
    def has_repair(self) -> bool:
        """Whether some type of its components is repaired."""
        return any(part.repair_rate or part.mttr for part in self.components)


def checked_formulas(key: str, given: object) -> Mapping[str, str]:
    """The ``use`` of a subsystem or of an instance."""
    return named_values(key, given, _formula)


def _formula(resource: str, text: object) -> str:
    with located(f"use of {shown(resource)}"):
        return parse_formula(values.text("the formula", text)).text


def _catalogue(key: str, given: object) -> tuple[Component, ...]:
    if not isinstance(given, list | tuple) or not given or not all(isinstance(c, Component) for c in given):
        raise InputError("there is no type of component; list at least one")
    caps.require_within(len(given), caps.TYPES, "types of component")
    named = tuple(c if c.name.strip() else replace(c, name=f"T{j}") for j, c in enumerate(given, 1))
    name, uses = Counter(c.name for c in named).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{uses} components are named {shown(name)}; give each its own name")
    return named


@dataclass(frozen=True, kw_only=True)
class _Common:
    name: str
    count: CountRange
    weight: float
    volume: float

    def __post_init__(self) -> None:
        normalise(
            self, name=values.text, count=values.count_range, weight=values.non_negative, volume=values.non_negative
        )


@dataclass(frozen=True, kw_only=True)
class NonRepairable(_Common):
    """A subsystem of format 1 whose n components are never repaired. It costs α (T/(λt))^β (n + exp(n/s1)).

    Args:
        name, count: its name, and the (least, most) components.
        weight, volume: the coefficients of Eqs. 11 and 12.
        alpha, beta: the coefficients of its cost.
        failure_rate, reliability: the (low, high) range of its quality; give exactly one.

    Raises:
        InputError: if a value is out of range.
    """

    kind: ClassVar[str] = "non-repairable"
    has_repair: ClassVar[bool] = False
    alpha: float
    beta: float
    failure_rate: Range | None = None
    reliability: Range | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        normalise(self, alpha=values.non_negative, beta=values.non_negative)
        if self.failure_rate is None and self.reliability is None:
            raise InputError("missing key: add failure_rate = [low, high] or reliability = [low, high]")
        if self.reliability is None:
            normalise(self, failure_rate=_rate_range)
        elif self.failure_rate is None:
            normalise(self, reliability=partial(values.value_range, end=values.probability))
        else:
            raise InputError("both failure_rate and reliability are given; keep one")

    def failure_rates(self, mission_time: float) -> Range:
        """The allowed λ. From a reliability range it is rounded inward, so that every double in it is allowed."""
        if self.failure_rate is not None:
            return self.failure_rate
        assert self.reliability is not None
        exact = Context(prec=40)
        high, low = (
            float(exact.divide(exact.ln(Decimal(repr(end))), Decimal(repr(-mission_time)))) for end in self.reliability
        )
        inner = Range(math.nextafter(low, math.inf), math.nextafter(high, 0))
        return inner if inner.low <= inner.high else Range(low, low)


@dataclass(frozen=True, kw_only=True)
class Repairable(_Common):
    """A subsystem of format 1 whose n components are each repaired on their own. It costs n (a λ^p + b μ^q).

    Args:
        name, count: its name, and the (least, most) components.
        weight, volume: the coefficients of Eqs. 11 and 12.
        a, b, p, q: the coefficients of its cost; p is at most 0.
        failure_rate, repair_rate: the (low, high) ranges of λ and μ.

    Raises:
        InputError: if a value is out of range.
    """

    kind: ClassVar[str] = "repairable"
    has_repair: ClassVar[bool] = True
    a: float
    b: float
    p: float
    q: float
    failure_rate: Range
    repair_rate: Range

    def __post_init__(self) -> None:
        super().__post_init__()
        normalise(self, a=values.non_negative, b=values.non_negative, p=values.non_positive, q=values.non_negative)
        normalise(self, failure_rate=_rate_range, repair_rate=_rate_range)

    def failure_rates(self, mission_time: float) -> Range:
        """The allowed λ."""
        return self.failure_rate


PaperSubsystem = NonRepairable | Repairable
KINDS: dict[str, type[PaperSubsystem]] = {kind.kind: kind for kind in (NonRepairable, Repairable)}


def checked_subsystems(key: str, given: object) -> tuple[PaperSubsystem | Subsystem, ...]:
    """The ``subsystems`` of an instance."""
    if (
        not isinstance(given, list | tuple)
        or not given
        or not all(isinstance(s, PaperSubsystem | Subsystem) for s in given)
    ):
        raise InputError("there is no subsystem; add at least one [[subsystem]]")
    if len({isinstance(s, Subsystem) for s in given}) > 1:
        raise InputError("the subsystems are of two formats; make all of them of the class Subsystem")
    caps.require_within(len(given), caps.SUBSYSTEMS, key)
    caps.require_within(sum(s.count.high - s.count.low + 1 for s in given), caps.CHOICES, "choices of count in all")
    name, uses = Counter(s.name for s in given).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{uses} subsystems are named {shown(name)}; give each its own name")
    return tuple(given)
