"""The β factor: active components at (1 − β)λ, in series with one shared event at βλ (Lemma M13)."""

from __future__ import annotations

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.component import Component, Life
from arap_verify.proof.schemes import active
from arap_verify.proof.schemes.group import Group


def allows(component: Component, group: Group) -> bool:
    return component.is_exponential and not component.axes and group.spares == 0 and group.crews >= group.n


def down_terms(life: Life, group: Group) -> list[Number]:
    shared, own = life.with_share_of_rate(group.common_cause), life.with_share_of_rate(1 - group.common_cause)
    return [shared.down, shared.up * sum(active.down_terms(own, group))]
