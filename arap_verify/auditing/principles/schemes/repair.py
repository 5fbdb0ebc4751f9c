"""Repair with standby spares or too few crews, in the steady state. Those that run go on failing while it is down."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from arap_verify.auditing.principles.fitting import Fitting
from arap_verify.auditing.principles.markov import Chain, TooManyStates
from arap_verify.auditing.principles.schemes.lives import Missions
from arap_verify.problem.arrays import Floats

NAME = "repair"
State = tuple[int, int, int, int]
"""How many run, wait as spares, are under repair, and queue for a crew."""
_FADINGS = 14  # the start then counts for about a millionth, far less than any simulation resolves


def applies(fitting: Fitting) -> bool:
    return bool(fitting.groups[0].repair_rate) and (fitting.spares > 0 or fitting.rules.crews is not None)


def chain(fitting: Fitting) -> Chain[State]:
    (group,), places, crews = fitting.groups, fitting.count - fitting.spares, fitting.rules.crews or fitting.count
    waiting_rate = fitting.rules.dormancy * group.failure_rate

    def settled(running: int, waiting: int, mending: int, queuing: int) -> State:
        """A spare takes a free place at once, and a free crew takes the next in the queue."""
        started, taken = min(waiting, places - running), min(queuing, crews - mending)
        return running + started, waiting - started, mending + taken, queuing - taken

    def moves(state: State) -> Iterator[tuple[State, float]]:
        running, waiting, mending, queuing = state
        yield settled(running - 1, waiting, mending, queuing + 1), running * group.failure_rate
        if waiting:
            yield settled(running, waiting - 1, mending, queuing + 1), waiting * waiting_rate
        yield settled(running, waiting + 1, mending - 1, queuing), mending * group.repair_rate

    return Chain({(places, fitting.spares, 0, 0): 1.0}, moves, lambda state: state[0] < fitting.rules.needed, None)


def simulate(fitting: Fitting, missions: int, rng: np.random.Generator) -> Missions:
    """Each place that runs and each crew has a clock for when its component fails, or is mended; none if idle.

    The last clock is for the first of the waiting spares to fail. Their lives have no memory, so it is drawn afresh.
    """
    (group,), horizon = fitting.groups, _horizon(fitting)
    places, crews = fitting.count - fitting.spares, min(fitting.rules.crews or fitting.count, fitting.count)
    clocks = np.full((missions, places + crews + 1), np.inf)
    clocks[:, :places] = rng.exponential(1 / group.failure_rate, (missions, places))
    waiting, queuing, busy = np.full(missions, fitting.spares), np.zeros(missions, dtype=int), np.arange(missions)

    def draw_for_spares(now: Floats) -> None:
        if rate := fitting.rules.dormancy * group.failure_rate:
            with np.errstate(divide="ignore"):
                clocks[busy, -1] = now + rng.exponential(1 / rate, busy.size) / waiting[busy]

    draw_for_spares(np.zeros(missions))
    while (busy := busy[clocks[busy].min(axis=1) <= horizon]).size:
        which = clocks[busy].argmin(axis=1)
        now, clocks[busy, which] = clocks[busy, which], np.inf
        is_spare = which == places + crews
        queuing[busy] += (which < places) | is_spare
        waiting[busy] += np.where(is_spare, -1, which >= places)
        # An idle place takes a waiting spare, and an idle crew takes the next in the queue.
        for first, last, line, rate in (
            (0, places, waiting, group.failure_rate),
            (places, -1, queuing, group.repair_rate),
        ):
            idle = np.isinf(clocks[busy, first:last])
            starts = idle.any(axis=1) & (line[busy] > 0)
            durations = rng.exponential(1 / rate, starts.sum())
            clocks[busy[starts], first + idle[starts].argmax(axis=1)] = now[starts] + durations
            line[busy[starts]] -= 1
        draw_for_spares(now)
    return Missions(np.isfinite(clocks[:, :places]).sum(axis=1) < fitting.rules.needed)


def effort(fitting: Fitting) -> float:
    (group,), crews = fitting.groups, fitting.rules.crews or fitting.count
    failing = fitting.count - (1 - fitting.rules.dormancy) * fitting.spares
    pace = 2 * min(failing * group.failure_rate, crews * group.repair_rate)
    return fitting.count * (1 + (pace * _horizon(fitting) + fitting.count) / 8)


def _horizon(fitting: Fitting) -> float:
    try:  # the queue has to fill before it can settle
        return (_FADINGS + fitting.count) * chain(fitting).relaxation_time()
    except TooManyStates:
        return math.inf
