"""The β factor: components fail on their own at (1 − β)λ, and one shared event at βλ stops all until it is repaired."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from arap_verify.auditing.principles.fitting import FORGOTTEN, Fitting, Group
from arap_verify.auditing.principles.markov import Chain
from arap_verify.auditing.principles.schemes.active import are_down
from arap_verify.auditing.principles.schemes.lives import Missions

NAME = "common-cause"
State = tuple[int, bool]
"""How many components are sound, and whether the shared event is in force."""


def applies(fitting: Fitting) -> bool:
    return fitting.shares_a_cause


def chain(fitting: Fitting) -> Chain[State]:
    own, shared = _causes(fitting)

    def moves(state: State) -> Iterator[tuple[State, float]]:
        sound, is_struck = state
        yield (sound - 1, is_struck), sound * own.failure_rate
        yield (sound + 1, is_struck), (own.number - sound) * own.repair_rate
        yield (sound, not is_struck), shared.repair_rate if is_struck else shared.failure_rate

    def is_down(state: State) -> bool:
        return state[1] or state[0] < fitting.rules.needed

    return Chain({(own.number, False): 1.0}, moves, is_down, None if _is_steady(fitting) else own.horizon)


def simulate(fitting: Fitting, missions: int, rng: np.random.Generator) -> Missions:
    own, shared = _causes(fitting)
    failed = are_down(own, own.number * missions, rng).reshape(-1, missions).sum(axis=0)
    return Missions(are_down(shared, missions, rng) | (own.number - failed < fitting.rules.needed))


def effort(fitting: Fitting) -> float:
    return fitting.count + 1


def _is_steady(fitting: Fitting) -> bool:
    return fitting.types[0].repairable and fitting.types[0].steady_state


def _causes(fitting: Fitting) -> tuple[Group, Group]:
    """The components by themselves, and the shared event. Either forgets its start more slowly than a whole one."""
    (group,), beta = fitting.groups, fitting.rules.common_cause
    own, shared = (1 - beta) * group.failure_rate, beta * group.failure_rate
    if group.repair_rate:
        settled = FORGOTTEN / (min(own, shared) + group.repair_rate)
        group = group._replace(horizon=settled if _is_steady(fitting) else min(fitting.rules.mission_time, settled))
    return group._replace(failure_rate=own), group._replace(number=1, failure_rate=shared)
