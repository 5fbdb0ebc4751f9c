"""Repair with standby or with few crews: birth and death on the number of components down (Lemma M4)."""

from __future__ import annotations

from arap_verify.proof.arithmetic import ONE, Number
from arap_verify.proof.component import Component, Life
from arap_verify.proof.schemes.group import Group


def allows(component: Component, group: Group) -> bool:
    standby = group.spares == group.n - group.needed and group.switch == 1
    return component.steady and (group.spares == 0 or standby)


def down_terms(life: Life, group: Group) -> list[Number]:
    load = life.failure_rate / life.repair_rate
    weights = [ONE]  # in proportion to the chances that 0, 1, … components are down
    for down in range(group.n):
        running = min(group.n - down, group.n - group.spares)
        failing = running + group.dormancy * (group.n - down - running)
        weights.append(weights[-1] * load * failing / min(down + 1, group.crews))
    return [sum(weights[group.n - group.needed + 1 :]) / sum(weights)]
