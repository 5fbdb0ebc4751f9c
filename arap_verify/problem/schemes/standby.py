"""Cold standby without repair: k components run, and the spares don't age until they are switched in."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from arap_verify.problem.component_type import ComponentType, Life
from arap_verify.problem.maths import Maths, Value
from arap_verify.problem.schemes.protocol import Rules


class ColdStandby:
    """Stages of life end as a Poisson process of rate kλ, and ``shape`` of them make a failure."""

    name = "standby"

    def applies(self, rules: Rules, repairable: bool, count: int, spares: int) -> bool:
        return not repairable and spares == count - rules.needed

    def refusal(self, rules: Rules, part: ComponentType) -> str | None:
        if not rules.allows_spares:
            return None
        if rules.mixing:
            return "mixing with standby spares is not modelled; set mixing = false, or redundancy = 'active'"
        if part.weibull_shape != 1:
            return "a Weibull life with standby spares is not modelled; set redundancy = 'active', or no weibull_shape"
        if part.shape > 1 and rules.needed > 1:
            return f"standby with shape = {part.shape} is modelled only for needed = 1; change one of them"
        if rules.switch < 1 and rules.switch_fails is None and not part.repairable:
            return (
                f"switch is {rules.switch}, so say when it can fail: switch_fails = 'once', or 'each-changeover'. "
                "Papers differ, and the optimum moves"
            )
        return None

    def down(self, rules: Rules, fitted: Sequence[tuple[Value, Life]], spares: int, maths: Maths) -> Value:
        ((_, life),) = fitted
        stages = rules.needed * life.failure_rate * rules.mission_time
        return sum(chance * maths.poisson_tail(j * life.shape, stages) for j, chance in fatal_failures(rules, spares))


def fatal_failures(rules: Rules, spares: int) -> list[tuple[int, float]]:
    """Each j, with the chance that the j-th failure is the first one that no spare makes good."""
    miss = float(1 - Decimal(repr(rules.switch)))
    if miss == 0 or spares == 0:
        return [(spares + 1, 1.0)]
    if rules.switch_fails == "once":
        return [(1, miss), (spares + 1, rules.switch)]
    return [*((j + 1, rules.switch**j * miss) for j in range(spares)), (spares + 1, rules.switch**spares)]
