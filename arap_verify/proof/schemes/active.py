"""Active redundancy: all n components run, each by itself, and k must be up (Lemma M2)."""

from __future__ import annotations

import math

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.component import Component, Life
from arap_verify.proof.schemes.group import Group


def allows(component: Component, group: Group) -> bool:
    return True


def down_terms(life: Life, group: Group) -> list[Number]:
    return [sum(chances_up(life.down, life.up, group.n, group.needed))]


def chances_up(down: Number, up: Number, n: int, needed: int) -> list[Number]:
    """The chances that exactly 0, 1, … of n components are up, for as long as that is fewer than ``needed``."""
    return [math.comb(n, j) * up**j * down ** (n - j) if j else down**n for j in range(min(needed, n + 1))]
