"""Warm standby without repair: k components run, and each waiting spare fails at the share d of their rate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from arap_verify.problem.component_type import ComponentType, Life
from arap_verify.problem.maths import Maths, Value
from arap_verify.problem.schemes.protocol import Rules


class WarmStandby:
    """With w spares waiting, the next failure comes at (k + dw)λ. Rates are fixed, so the result is a number."""

    name = "warm-standby"

    def applies(self, rules: Rules, repairable: bool, count: int, spares: int) -> bool:
        return rules.dormancy > 0 and not repairable

    def refusal(self, rules: Rules, part: ComponentType) -> str | None:
        faults = (
            ("mixed" in rules.redundancy, "the mixed strategy", "set redundancy = ['active', 'standby']"),
            (part.shape > 1, f"an Erlang life (shape = {part.shape})", "remove shape"),
            (any(part.free) and not part.repairable, "a range of rates and no repair", "give the rate one value"),
        )
        for found, what, fix in faults:
            if found and rules.dormancy > 0 and rules.allows_spares:
                return f"dormancy with {what} is not modelled; {fix}, or set dormancy = 0 here"
        return None

    def down(self, rules: Rules, fitted: Sequence[tuple[Value, Life]], spares: int, maths: Maths) -> Value:
        """A sum of positive terms, so that a small chance keeps its digits."""
        from scipy.special import betainc  # slow to import, and most instances never need it

        ((_, life),) = fitted
        exposure, k, d = life.failure_rate * rules.mission_time, rules.needed, rules.dormancy
        miss = float(1 - Decimal(repr(rules.switch)))
        # The rates fall by dλ with each failure, so the time of each is a beta variable in 1 − exp(−dλt).
        waiting = np.arange(spares, -1, -1)
        has_come = betainc(spares - waiting + 1, k / d + waiting, -math.expm1(-d * exposure))
        if rules.switch_fails == "once":
            return miss * -math.expm1(-k * exposure) + rules.switch * has_come[-1]
        # A failure is fatal if it is of a running component and the changeover fails, or if no spare is left.
        is_fatal = np.where(waiting > 0, miss * k / (k + d * waiting), 1.0)
        is_reached = np.cumprod([1.0, *(1 - is_fatal[:-1])])
        return (is_reached * is_fatal * has_come).sum()
