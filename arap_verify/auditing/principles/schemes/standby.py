"""Standby with no repair: k components run, and as each fails the switch puts in a spare, if one is still sound."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from arap_verify.auditing.principles.fitting import Fitting
from arap_verify.auditing.principles.markov import Chain
from arap_verify.auditing.principles.schemes import lives

NAME = "standby"
State = tuple[lives.Stages, int, bool] | None
"""Those that run, the spares left, and whether the switch is sound; None once the subsystem is down."""


def applies(fitting: Fitting) -> bool:
    return has_spares(fitting) and not fitting.rules.dormancy


def has_spares(fitting: Fitting) -> bool:
    return not fitting.groups[0].repair_rate and 0 < fitting.spares == fitting.count - fitting.rules.needed


def chain(fitting: Fitting) -> Chain[State]:
    (group,), rules = fitting.groups, fitting.rules

    def moves(state: State) -> Iterator[tuple[State, float]]:
        stages, spares, is_sound = state or ((), 0, False)
        yield (stages, spares - 1, is_sound), spares * rules.dormancy * group.failure_rate
        for after, rate in lives.ageing(stages, group.failure_rate):
            if sum(after) == rules.needed:
                yield (after, spares, is_sound), rate
                continue
            for succeeds, chance in lives.changeover(rules, is_sound).items():
                yield (lives.with_one_new(after), spares - 1, is_sound) if succeeds and spares else None, rate * chance

    running = lives.new(rules.needed, group)
    start: dict[State, float] = {
        (running, fitting.spares, sound): p for sound, p in lives.switch_at_start(rules).items()
    }
    return Chain(start, moves, lambda state: state is None, group.horizon)


def simulate(fitting: Fitting, missions: int, rng: np.random.Generator) -> lives.Missions:
    (group,), each = fitting.groups, np.arange(missions)
    ends = lives.lives(group, (missions, fitting.rules.needed), rng)  # when each that runs will fail
    down = np.zeros(missions, dtype=bool)
    for succeeds in lives.changeovers_succeed(fitting.rules, fitting.spares, missions, rng):
        first = ends.argmin(axis=1)
        called = ends[each, first]
        is_sound = np.ones(missions, dtype=bool)  # a spare that failed as it waited is passed over
        if fitting.rules.dormancy:
            is_sound = lives.lives(group, (missions,), rng) / fitting.rules.dormancy > called
        down |= (called <= group.horizon) & is_sound & ~succeeds
        ends[each, first] += lives.lives(group, (missions,), rng) * is_sound
    return lives.Missions(down | (ends.min(axis=1) <= group.horizon))


def effort(fitting: Fitting) -> float:
    return fitting.count + fitting.spares * fitting.rules.needed / 4
