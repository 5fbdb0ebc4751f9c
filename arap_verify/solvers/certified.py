"""The solver whose bounds are certified. It picks the methods that suit an instance's shape, for the driver to run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.solvers.branch_and_bound.method import ItemSearch
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.cross_check.recheck import objection_to
from arap_verify.solvers.decomposition.count_options import OtherShape, may_have_power_laws
from arap_verify.solvers.decomposition.method import CountSearch, KeptCuts
from arap_verify.solvers.driver import Driver, Turn
from arap_verify.solvers.flow.method import FlowSearch
from arap_verify.solvers.solution import Solution

# Branch and cut closes a small network at once or slowly, so it gets only a trial: so many seconds, up to so many
# subsystems. Both rows, and the limit on counts, are from the networks of benchmarks/scale.py.
_TRIAL_SECONDS = {6: 4.0, 10: 1.2}
_FEW_COUNTS = 12


class CertifiedSolver:
    """Solves one instance under any limits. Branch and cut keeps its cuts from one budget to the next."""

    def __init__(self) -> None:
        self._clock = Clock()
        self._cuts: KeptCuts | None = None

    def solve(self, instance: Instance, gap: float, time_limit: float, starts: Sequence[Design] = ()) -> Solution:
        driver = Driver(instance, gap, time_limit, self._clock)
        search = FlowSearch if instance.flow else ItemSearch

        def in_fine_units(starts: Sequence[Design]) -> ItemSearch | FlowSearch | None:
            last = driver.methods[-1]
            is_needed = isinstance(last, ItemSearch | FlowSearch) and last.needs_fine_units
            return search(instance, gap, self._clock, starts, fine=True) if is_needed else None

        turns = [Turn(partial(search, instance, gap, self._clock)), Turn(in_fine_units)]
        if seconds := _seconds_for_branch_and_cut(instance):
            turns.insert(0, Turn(partial(self._branch_and_cut, instance, gap), seconds))
        return driver.solve(turns, starts)

    def _branch_and_cut(self, instance: Instance, gap: float, starts: Sequence[Design]) -> CountSearch | None:
        if self._cuts is None or not self._cuts.serves(instance):
            self._cuts = None
            with suppress(OtherShape):
                self._cuts = KeptCuts(instance, self._clock) if may_have_power_laws(instance) else None
        return None if self._cuts is None else CountSearch(instance, gap, self._cuts, starts)


def solve_pinned(instance: Instance, options: Sequence[Option], gap: float, time_limit: float) -> Solution:
    """With each subsystem's option fixed. No file can state that problem, so its proof is checked but not kept."""
    clock = Clock()
    driver = Driver(instance, gap, time_limit, clock, partial(objection_to, instance, pinned=options))
    solution = driver.solve([Turn(partial(ItemSearch, instance, gap, clock, pinned=options))])
    keeps_options = solution.design is None or solution.design.options(instance) == list(options)
    return replace(solution, certificate=None, design=solution.design if keeps_options else None)


def suits_branch_and_cut(instance: Instance) -> bool:
    """Whether branch and cut is likely to close it."""
    return _seconds_for_branch_and_cut(instance) >= max(_TRIAL_SECONDS.values()) and may_have_power_laws(instance)


def _seconds_for_branch_and_cut(instance: Instance) -> float:
    if instance.is_discrete:
        return 0.0
    if instance.structure.is_series:
        return math.inf
    most_counts = max(s.count.high - s.count.low + 1 for s in instance.subsystems)
    if most_counts == 1:
        return max(_TRIAL_SECONDS.values())
    if most_counts > _FEW_COUNTS:
        return 0.0
    return max((seconds for size, seconds in _TRIAL_SECONDS.items() if instance.size <= size), default=0.0)
