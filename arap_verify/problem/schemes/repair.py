"""Repair with standby spares or too few crews: a birth-and-death process on the number of components that are down."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from arap_verify.problem.component_type import ComponentType, Life
from arap_verify.problem.maths import Maths, Value
from arap_verify.problem.schemes.protocol import Rules


class RepairQueue:
    """The steady state, with a perfect switch. Components go on failing while the subsystem is down."""

    name = "repair"

    def applies(self, rules: Rules, repairable: bool, count: int, spares: int) -> bool:
        return repairable and (spares > 0 or rules.crews is not None)

    def refusal(self, rules: Rules, part: ComponentType) -> str | None:
        standby = part.repairable and "standby" in rules.redundancy
        if rules.crews is not None and not part.repairable:
            return "crews is given, but nothing is repaired; add repair_rate or mttr, or remove crews"
        if rules.crews is not None and rules.mixing:
            return "crews with mixing is not modelled; set mixing = false, or remove crews"
        if (standby or rules.crews is not None) and not part.steady_state:
            what = "standby" if standby else "crews"
            return f"repair with {what} is modelled only in the steady state; set availability = 'steady-state'"
        if standby and rules.switch < 1:
            return f"repair with a switch that can fail (switch = {rules.switch}) is not modelled; set switch = 1 here"
        return None

    def down(self, rules: Rules, fitted: Sequence[tuple[Value, Life]], spares: int, maths: Maths) -> Value:
        ((count, life),) = fitted
        load = life.failure_rate / life.repair_rate
        # odds is P(more than j are down) / P(exactly j are). Working down from j = n - 1 can't give inf / inf.
        odds: Value = 0.0
        down: Value = 1.0
        with np.errstate(over="ignore"):  # infinite odds give the right answer
            for j in reversed(range(count)):
                running = min(count - spares, count - j)
                failing = running + rules.dormancy * (count - j - running)
                odds = failing / min(j + 1, rules.crews or count) * load * (1 + odds)
                if j <= count - rules.needed:
                    down = down / (1 + 1 / odds)
        return down
