"""Warm standby without repair: k components run, and each waiting spare fails at dλ (Lemma M12)."""

from __future__ import annotations

from functools import partial

from flint import arb, fmpq

from arap_verify.proof.arithmetic import ONE, Number, accurately
from arap_verify.proof.component import Component, Life
from arap_verify.proof.schemes.group import Group


def allows(component: Component, group: Group) -> bool:
    return component.is_exponential and not component.axes and group.spares == group.n - group.needed


def down_terms(life: Life, group: Group) -> list[Number]:
    at_each, at_start = (group.switch, ONE) if group.each_changeover else (ONE, group.switch)
    down = accurately(partial(_down, life, group, at_each), 10 + 3 * group.spares, life.effort)
    terms = [(at_start, down), (1 - at_start, life.reached(1, group.needed))]
    return [chance * term for chance, term in terms if chance > 0]


def _down(life: Life, group: Group, changeover: fmpq) -> arb:
    """One less the chances of being up with 0, 1, … components lost. That cancels, and more bits make it good."""
    z, k, d = life.exposure(), group.needed, group.dormancy
    growth = (d * z).expm1() / d
    chance = up = (-(k + d * group.spares) * z).exp()
    for lost in range(1, group.spares + 1):
        chance *= (changeover * k + d * (group.spares - lost + 1)) * growth / lost
        up += chance
    return 1 - up
