"""The mixed strategy: several run together, and only when the last of them fails do the spares follow, one by one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from arap_verify.auditing.principles.fitting import Fitting
from arap_verify.auditing.principles.markov import Chain
from arap_verify.auditing.principles.schemes import lives

NAME = "mixed"
State = tuple[lives.Stages, int, bool] | None
"""Those that run, the spares left, and whether the switch is sound; None once the subsystem is down."""


def applies(fitting: Fitting) -> bool:
    return not fitting.groups[0].repair_rate and 0 < fitting.spares < fitting.count - fitting.rules.needed


def chain(fitting: Fitting) -> Chain[State]:
    (group,), rules = fitting.groups, fitting.rules

    def moves(state: State) -> Iterator[tuple[State, float]]:
        stages, spares, is_sound = state or ((), 0, False)
        for after, rate in lives.ageing(stages, group.failure_rate):
            if any(after):
                yield (after, spares, is_sound), rate
                continue
            for succeeds, chance in lives.changeover(rules, is_sound).items():
                yield (lives.new(1, group), spares - 1, is_sound) if succeeds and spares else None, rate * chance

    running = lives.new(fitting.count - fitting.spares, group)
    start: dict[State, float] = {
        (running, fitting.spares, sound): p for sound, p in lives.switch_at_start(rules).items()
    }
    return Chain(start, moves, lambda state: state is None, group.horizon)


def simulate(fitting: Fitting, missions: int, rng: np.random.Generator) -> lives.Missions:
    (group,) = fitting.groups
    end = lives.lives(group, (fitting.count - fitting.spares, missions), rng).max(axis=0)
    switched = np.logical_and.accumulate(lives.changeovers_succeed(fitting.rules, fitting.spares, missions, rng))
    end += (lives.lives(group, switched.shape, rng) * switched).sum(axis=0)
    return lives.Missions(end <= group.horizon)


def effort(fitting: Fitting) -> float:
    return fitting.count
