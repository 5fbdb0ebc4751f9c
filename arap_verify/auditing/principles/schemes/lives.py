"""What the schemes share: a life of several stages, and the switch."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from arap_verify.auditing.principles.fitting import Group
from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.schemes import Rules

Stages = tuple[int, ...]
"""How many running components are in each stage of their life."""


class Missions(NamedTuple):
    """Whether the subsystem is down in each. Where components don't affect each other, how often each type was."""

    down: Bools
    components_down: tuple[int, ...] = ()
    up: tuple[Ints, ...] = ()  # likewise, how many of each type were up in each mission


def new(number: int, group: Group) -> Stages:
    return (number,) + (0,) * (group.shape - 1)


def with_one_new(stages: Stages) -> Stages:
    return (stages[0] + 1, *stages[1:])


def ageing(stages: Stages, failure_rate: float) -> Iterator[tuple[Stages, float]]:
    """One component ends a stage. If that was its last, it is no longer among them."""
    for stage, number in enumerate(stages):
        if number:
            yield tuple(n - (k == stage) + (k == stage + 1) for k, n in enumerate(stages)), number * failure_rate


def lives(group: Group, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    if group.weibull_shape != 1:
        return rng.weibull(group.weibull_shape, shape) / group.failure_rate
    return rng.gamma(group.shape, 1 / group.failure_rate, shape)


def switch_at_start(rules: Rules) -> dict[bool, float]:
    """The chance that the switch is sound, and that it isn't. One that fails once is so from the start."""
    return _works_or_not(rules) if rules.switch_fails == "once" else {True: 1.0}


def changeover(rules: Rules, is_sound: bool) -> dict[bool, float]:
    """The chance that one changeover succeeds, and that it doesn't."""
    return {is_sound: 1.0} if rules.switch_fails == "once" else _works_or_not(rules)


def changeovers_succeed(rules: Rules, number: int, missions: int, rng: np.random.Generator) -> Bools:
    """For each changeover and each mission."""
    draws = rng.random((1 if rules.switch_fails == "once" else number, missions))
    return np.broadcast_to(draws < rules.switch, (number, missions))


def _works_or_not(rules: Rules) -> dict[bool, float]:
    return {True: rules.switch, False: float(1 - Decimal(repr(rules.switch)))}
