"""Redundancy schemes: one file each, and the rule that says which of them an option follows."""

from __future__ import annotations

from typing import Protocol

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.component import Component, Life
from arap_verify.proof.schemes import active, common_cause, mixed, repair, standby, warm
from arap_verify.proof.schemes.group import Group


class Scheme(Protocol):
    """What a scheme's file defines. Lemma numbers refer to docs/proofs/model.md."""

    def allows(self, component: Component, group: Group) -> bool:
        """Whether the scheme is defined for this type and group."""

    def down_terms(self, life: Life, group: Group) -> list[Number]:
        """Positive numbers that sum to the group's chance of being down.

        If the scheme allows a free rate, each term must not fall as λ rises or as μ falls, and its logarithm must be
        concave in (log λ, log μ). The enclosures of rated.py rest on that. If it allows two, the sum must depend
        on them only through r, on which search/ridges.py rests.
        """


def scheme_for(component: Component, group: Group) -> Scheme:
    if group.common_cause > 0 and group.n > 1:
        return common_cause
    if component.repairable and (group.spares > 0 or group.crews < group.n):
        return repair
    if group.spares == 0:
        return active
    if group.dormancy > 0:
        return warm
    return standby if group.spares == group.n - group.needed else mixed
