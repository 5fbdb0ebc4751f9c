"""A type of component with its life reduced to rates, and its chances of being up and down."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from typing import NamedTuple

import numpy as np

from arap_verify.problem.component import Amount, Component
from arap_verify.problem.formula import DOWN, LOG_UP
from arap_verify.problem.maths import NUMPY, Maths, Value
from arap_verify.problem.values import Range

_EXACT = Context(prec=40)  # over twice a double's digits, so that the side on which a double falls can be told


class Life(NamedTuple):
    """One component at given rates. ``up`` and ``down`` are each worked out directly, so neither loses digits."""

    failure_rate: Value
    repair_rate: Value
    shape: int
    up: Value
    down: Value
    part: ComponentType


@dataclass(frozen=True)
class ComponentType:
    """``free`` tells whether λ and μ are to be chosen. Every double of a free range is allowed; no repair is μ = 0.

    For a Weibull life, λ is 1/scale.
    """

    name: str
    failure_rates: Range
    repair_rates: Range
    free: tuple[bool, bool]
    shape: int
    reliabilities: Range | None  # where the life was declared so
    data: Mapping[str, float]
    mission_time: float
    steady_state: bool
    weibull_shape: float = 1.0
    capacity: float | None = None

    @classmethod
    def of(cls, component: Component, name: str, mission_time: float, steady_state: bool) -> ComponentType:
        def from_reliability(end: Decimal) -> Decimal:
            return _EXACT.divide(_EXACT.ln(end), Decimal(repr(-mission_time)))

        life = component.reliability or component.mttf or component.weibull_scale or component.failure_rate or 0.0
        repair = component.mttr or component.repair_rate or 0.0
        failure_rates, weibull_shape = _ends(life), component.weibull_shape or 1.0
        if component.reliability:
            failure_rates = _converted(life, from_reliability)
        elif component.mttf:
            mean_at_rate_1 = component.shape * Decimal(math.gamma(1 + 1 / weibull_shape))
            failure_rates = _converted(life, lambda end: _EXACT.divide(mean_at_rate_1, end))
        elif component.weibull_scale:
            failure_rates = _converted(life, lambda end: _EXACT.divide(1, end))
        return cls(
            name,
            failure_rates,
            _converted(repair, lambda end: _EXACT.divide(1, end)) if component.mttr else _ends(repair),
            (isinstance(life, tuple), isinstance(repair, tuple)),
            component.shape,
            _ends(life) if component.reliability else None,
            component.data,
            mission_time,
            steady_state,
            weibull_shape,
            component.capacity,
        )

    @property
    def repairable(self) -> bool:
        return self.repair_rates.high > 0

    @property
    def is_exponential(self) -> bool:
        return self.shape == 1 and self.weibull_shape == 1

    def with_share_of_rate(self, share: float) -> ComponentType:
        """A type of fixed rates that fails at ``share`` of this one's λ, and is repaired as it is."""
        rate = share * self.failure_rates.low
        return replace(self, failure_rates=Range(rate, rate), reliabilities=None)

    def life(self, failure_rate: Value = None, repair_rate: Value = None, maths: Maths = NUMPY) -> Life:
        """A rate that isn't free has its fixed value, whatever is passed."""
        failure = failure_rate if self.free[0] else self.failure_rates.low
        repair = repair_rate if self.free[1] else self.repair_rates.low
        maths, t = maths if any(self.free) else NUMPY, self.mission_time
        if self.repairable:
            total = failure + repair
            if self.steady_state:
                return Life(failure, repair, 1, repair / total, failure / total, self)
            up = (repair + failure * maths.exp(-total * t)) / total
            return Life(failure, repair, 1, up, failure / total * -maths.expm1(-total * t), self)
        if self.reliabilities and not self.free[0]:
            reliability = self.reliabilities.low
            return Life(failure, repair, 1, reliability, float(1 - Decimal(repr(reliability))), self)
        if self.weibull_shape != 1:
            hazard = self._weibull_hazard()
            return Life(failure, repair, 1, np.exp(-hazard), -np.expm1(-hazard), self)
        up = term = maths.exp(-failure * t)
        for stage in range(1, self.shape):
            term = term * (failure * t / stage)
            up = up + term
        return Life(failure, repair, self.shape, up, maths.poisson_tail(self.shape, failure * t), self)

    def _weibull_hazard(self) -> float:
        with np.errstate(over="ignore", under="ignore"):
            return float(np.float_power(self.failure_rates.low * self.mission_time, self.weibull_shape))

    def variables(
        self, n: Value, failure_rate: Value = None, repair_rate: Value = None, maths: Maths = NUMPY
    ) -> dict[str, Value]:
        """What each name in a formula stands for, with n of this type fitted."""
        failure, repair, _, up, down, _ = self.life(failure_rate, repair_rate, maths)
        in_doubles = maths is NUMPY or not any(self.free)
        if self.shape == 1 and not self.repairable:
            log_up = -failure * self.mission_time if self.is_exponential else -self._weibull_hazard()
            if self.reliabilities and in_doubles:  # rounding must not carry r outside a formula's domain
                up = np.clip(up, *self.reliabilities)
        elif in_doubles:
            with np.errstate(all="ignore"):
                log_up = np.where(down < 0.5, np.log1p(-down), np.log(up))[()]
        else:
            log_up = maths.log(up)
        known = {"n": n, "r": up, "lambda": failure, "mu": repair, "t": self.mission_time, DOWN: down, LOG_UP: log_up}
        return {**self.data, **known}


def _ends(amount: Amount) -> Range:
    return Range(*amount) if isinstance(amount, tuple) else Range(amount, amount)


def _converted(amount: Amount, falling: Callable[[Decimal], Decimal]) -> Range:
    """The image of a range under a falling function, rounded inward as shortest decimals."""
    high, low = (falling(Decimal(repr(end))) for end in _ends(amount))
    least, most = float(low), float(high)
    inner = Range(
        least if Decimal(repr(least)) >= low else math.nextafter(least, math.inf),
        most if Decimal(repr(most)) <= high else math.nextafter(most, 0),
    )
    return inner if inner.low <= inner.high else Range(least, least)
