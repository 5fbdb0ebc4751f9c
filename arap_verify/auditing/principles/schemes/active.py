"""Active redundancy: every component runs, fails and is repaired on its own, and enough must be up."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from arap_verify.auditing.principles.fitting import Fitting, Group
from arap_verify.auditing.principles.markov import Chain
from arap_verify.auditing.principles.schemes.lives import Missions, Stages, ageing, lives, new, with_one_new
from arap_verify.problem.arrays import Bools

NAME = "active"
_CERTAIN = 7.0  # the logarithm of a hazard that no life in doubles outlasts
State = tuple[Stages, ...]


def applies(fitting: Fitting) -> bool:
    return not fitting.spares and fitting.rules.crews is None and not fitting.shares_a_cause


def chain(fitting: Fitting) -> Chain[State]:
    def moves(state: State) -> Iterator[tuple[State, float]]:
        for j, (group, stages) in enumerate(zip(fitting.groups, state, strict=True)):
            repaired = with_one_new(stages), (group.number - sum(stages)) * group.repair_rate
            for after, rate in (*ageing(stages, group.failure_rate), repaired):
                # The types don't affect each other, so each can run on a clock that reaches its horizon at 1.
                yield (*state[:j], after, *state[j + 1 :]), rate * _time_passed(group)

    start = tuple(new(group.number, group) for group in fitting.groups)
    return Chain({start: 1.0}, moves, lambda state: not fitting.is_enough(list(map(sum, state))), 1.0)


def _time_passed(group: Group) -> float:
    """A Weibull life is an exponential one on a clock that shows (λt)^shape / λ at the time t."""
    if group.weibull_shape == 1:
        return group.horizon
    return (
        math.exp(min(group.weibull_shape * math.log(group.failure_rate * group.horizon), _CERTAIN)) / group.failure_rate
    )


def simulate(fitting: Fitting, missions: int, rng: np.random.Generator) -> Missions:
    down = [are_down(group, group.number * missions, rng).reshape(-1, missions) for group in fitting.groups]
    up = tuple(len(own) - own.sum(axis=0) for own in down)
    is_up = np.broadcast_to(fitting.is_enough(up), missions)
    return Missions(~is_up, tuple(int(own.sum()) for own in down), up)


def effort(fitting: Fitting) -> float:
    return fitting.count


def are_down(group: Group, number: int, rng: np.random.Generator) -> Bools:
    """Whether each of ``number`` new components is down at the horizon, from its times to failure and to repair."""
    down = np.zeros(number, dtype=bool)
    changing, clock, fails = np.arange(number), np.zeros(number), True
    while changing.size and (fails or group.repair_rate):
        clock = clock + (
            lives(group, changing.shape, rng) if fails else rng.exponential(1 / group.repair_rate, changing.size)
        )
        in_time = clock <= group.horizon
        changing, clock = changing[in_time], clock[in_time]
        down[changing], fails = fails, not fails
    return down
