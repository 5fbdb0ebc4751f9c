"""The mixed strategy: several components run together, and when the last of them fails the spares follow one by one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from arap_verify import caps
from arap_verify.problem.arrays import Floats
from arap_verify.problem.component_type import ComponentType, Life
from arap_verify.problem.maths import NUMPY, Maths, Value
from arap_verify.problem.schemes.protocol import Rules
from arap_verify.problem.schemes.standby import fatal_failures


class MixedStrategy:
    """The failure of the running group counts as the first failure. Rates are fixed, so the result is a number."""

    name = "mixed"

    def applies(self, rules: Rules, repairable: bool, count: int, spares: int) -> bool:
        return not repairable and rules.needed == 1

    def refusal(self, rules: Rules, part: ComponentType) -> str | None:
        faults = {f"needed = {rules.needed}": rules.needed > 1, "repair": part.repairable, "a range": any(part.free)}
        for what, found in faults.items():
            if found and "mixed" in rules.redundancy:
                return f"the mixed strategy with {what} is not modelled; set redundancy = ['active', 'standby']"
        return None

    def down(self, rules: Rules, fitted: Sequence[tuple[Value, Life]], spares: int, maths: Maths) -> Value:
        ((count, life),) = fitted
        stages = life.failure_rate * rules.mission_time
        return sum(
            chance * _used_up(count - spares, j - 1, life.shape, stages) for j, chance in fatal_failures(rules, spares)
        )


@lru_cache(maxsize=caps.MIXED_STRATEGY_COUNT**2)
def _used_up(running: int, spares: int, shape: int, time: float) -> float:
    """The chance that the group and then ``spares`` spares have all failed, with time in mean lengths of a stage.

    It is integrated over the spares' total life. The closed form alternates in sign, and loses every digit in doubles.
    """
    if spares == 0:
        return float(NUMPY.poisson_tail(shape, time) ** running)
    stages = spares * shape
    # The spares' life has the mean ``stages`` and that variance, so its density is negligible 40 deviations further on.
    end = min(time, stages + 40 * math.sqrt(stages) + 100)
    # Each panel has 32 points. It spans at most 4 units of time, and less where high powers make the integrand steep.
    panels = math.ceil(end / 4 + (stages + running * shape) / 24)
    points, weights = _gauss_legendre()
    spent = (np.arange(panels)[:, None] + (points + 1) / 2) * (end / panels)
    density = np.exp((stages - 1) * np.log(spent) - spent - math.lgamma(stages))
    return float((density * NUMPY.poisson_tail(shape, time - spent) ** running * weights).sum() * end / panels / 2)


@cache
def _gauss_legendre() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(32)
