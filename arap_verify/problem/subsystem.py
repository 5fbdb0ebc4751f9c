"""The two kinds of subsystem, each validated when it is made."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import partial
from typing import ClassVar

from arap_verify.errors import InputError
from arap_verify.problem import values
from arap_verify.problem.values import CountRange, Range

_rate_range = partial(values.value_range, end=values.positive)


def normalise(record: object, **checks: Callable[[str, object], object]) -> None:
    """Replace fields of a frozen dataclass by their checked values."""
    for key, check in checks.items():
        object.__setattr__(record, key, check(key, getattr(record, key)))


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
    """Costs α (T/(λt))^β (n + exp(n/s1)). Its quality is bounded by ``failure_rate`` or by ``reliability``."""

    kind: ClassVar[str] = "non-repairable"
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
    """Costs n (a λ^p + b μ^q)."""

    kind: ClassVar[str] = "repairable"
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


Subsystem = NonRepairable | Repairable
KINDS: dict[str, type[Subsystem]] = {kind.kind: kind for kind in (NonRepairable, Repairable)}
