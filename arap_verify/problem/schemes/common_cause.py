"""The β factor: active components that each fail at (1 − β)λ, in series with one shared event of rate βλ."""

from __future__ import annotations

from collections.abc import Sequence

from arap_verify.problem.component_type import ComponentType, Life
from arap_verify.problem.maths import Maths, Value
from arap_verify.problem.schemes.active import Active
from arap_verify.problem.schemes.protocol import Rules


class CommonCause:
    """The shared event is repaired as a component is. One component alone has nothing to share."""

    name = "common-cause"

    def applies(self, rules: Rules, repairable: bool, count: int, spares: int) -> bool:
        return rules.common_cause > 0 and count > 1

    def refusal(self, rules: Rules, part: ComponentType) -> str | None:
        faults = (
            (rules.allows_spares, "standby spares", "set redundancy = 'active'"),
            (rules.mixing, "mixing", "set mixing = false"),
            (rules.crews is not None, "crews", "remove crews"),
            (not part.is_exponential, "an Erlang or Weibull life", "remove its shape"),
            (any(part.free), "a range of rates", "give each rate one value"),
        )
        for found, what, fix in faults:
            if found and rules.common_cause > 0:
                return f"common_cause with {what} is not modelled; {fix}, or set common_cause = 0 here"
        return None

    def down(self, rules: Rules, fitted: Sequence[tuple[Value, Life]], spares: int, maths: Maths) -> Value:
        ((count, life),) = fitted
        shared = life.part.with_share_of_rate(rules.common_cause).life()
        own = life.part.with_share_of_rate(1 - rules.common_cause).life()
        return shared.down + shared.up * Active().down(rules, [(count, own)], 0, maths)
