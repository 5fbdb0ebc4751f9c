"""Cold standby without repair: k components run, and the spares don't age (Lemma M3)."""

from __future__ import annotations

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.component import Component, Life
from arap_verify.proof.schemes.group import Group


def allows(component: Component, group: Group) -> bool:
    return component.weibull_shape == 1 and (component.shape == 1 or group.needed == 1)


def down_terms(life: Life, group: Group) -> list[Number]:
    shape = life.component.shape
    return [chance * life.reached((j + 1) * shape, group.needed) for j, chance in group.fatal_failures()]
