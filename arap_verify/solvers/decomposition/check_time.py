"""How long the checker will take over a proof of branch and cut."""

from __future__ import annotations

import random
from contextlib import suppress
from copy import copy
from typing import Any

from arap_verify.errors import InputError
from arap_verify.problem.instance import Instance
from arap_verify.proof import Rejected, Table, Tree
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.decomposition.count_options import count_system
from arap_verify.solvers.method import Draft

_SLOWEST_FLOOR, _SLOWEST_STEP = 0.03, 2e-5  # seconds; a check that fits even at these speeds need not be timed
_FORMULAS_A_FLOOR, _FORMULAS_A_SUBSYSTEM = 5e-5, 5e-4  # seconds to work out formulas, which the sample finds done
_LEAST_SAMPLE, _SAMPLE = 10, 300  # floors. Between these, the sample ends at a fortieth of the time available
_MOST_SAMPLED_STEPS = 20_000  # so that one rare, slow floor does not stand for all


def check_seconds(instance: Instance, draft: Draft, available: float) -> float:
    """Floors differ a hundredfold between instances, so a sample of them is timed."""
    floors = [
        (k, row[0], n, floor)
        for k, table in enumerate(draft.proof["tables"])
        for row in table["floors"]
        for n, floor in enumerate(row[2:], row[1])
    ]
    reading = 0.0 if instance.format == 1 else _FORMULAS_A_FLOOR * len(floors) + _FORMULAS_A_SUBSYSTEM * instance.size
    if not floors or len(floors) * _SLOWEST_FLOOR + draft.steps * _SLOWEST_STEP < available:
        return reading + len(floors) * _SLOWEST_FLOOR / 30 + draft.steps * 1e-6
    whole = [floor for floor in floors if floor[1] < instance.size]
    sample = random.Random(0).sample(whole, min(len(whole), _SAMPLE))
    a_floor, a_step = _time_floors(instance, draft.proof["tables"], sample, max(available / 40, 0.02))
    return reading + len(floors) * a_floor + draft.steps * a_step


def _time_floors(
    instance: Instance, tables: list[dict[str, Any]], sample: list[tuple[int, int, int, float]], seconds: float
) -> tuple[float, float]:
    """The seconds that a floor takes, and that one of the checker's steps takes on this machine."""
    system, clock, done = copy(count_system(instance)), Clock(), 0
    system.effort = clock
    regions, started = Tree(system, []).regions, clock.now()
    for k, region, n, floor in sample:
        clock.left, done = _MOST_SAMPLED_STEPS, done + 1
        with suppress(Rejected, InputError):
            Table(system, regions, tables[k] | {"floors": [[region, n, floor]]}, "a sample").floor(region, n)
        if done >= _LEAST_SAMPLE and clock.now() - started > seconds:
            break
    spent = clock.now() - started
    return (spent / done, spent / max(clock.spent, 1)) if done else (_SLOWEST_FLOOR, _SLOWEST_STEP)
