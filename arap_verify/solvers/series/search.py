"""Prove one trial bound after another, each on its own core, until the optimum is below one of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from arap_verify import caps
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.branch_and_bound.tree import END, Step
from arap_verify.solvers.method import SMALLEST
from arap_verify.solvers.series.cores import HIGHEST_LOSS, Core, Cores
from arap_verify.solvers.series.nested_cores import NestedCores, OutOfReach
from arap_verify.solvers.series.stage_passes import stage_pass

if TYPE_CHECKING:
    from arap_verify.solvers.series.core_tree import BranchPass

# Work is in the checker's steps. The dynamic programme goes first, since a small problem is then solved in less time
# than Numba takes to load. After that it gets a share of the trees' work: a large one only while it is ahead of them.
_HEAD_START, _SHARE_IF_BEHIND, _SHARE_IF_AHEAD = 40_000, 0.04, 4.0
_FEW_LIMITS = 3  # with more, the dynamic programme seldom closes even a small problem
_DEAREST_STAGES = 12_000_000  # the most that one pass of it is allowed
_LARGEST_TREE = 1.5 * caps.CERTIFICATE_VALUES  # more than a certificate holds, since a better design cuts a tree back
_CHEAP_PASS, _GROWTH = 10_000, 5.0  # a pass that is dearer than this should be followed by one so many times as dear


class _Trials:
    """Rising bounds for one method. It learns how the work grows with their distance from the root's bound."""

    def __init__(self, cores: Cores) -> None:
        self.root, self.allowance = cores.bound, cores.first_allowance()
        self.reached, self.spent = -math.inf, 0.0
        self._last: tuple[float, float] | None = None
        self._factor = 3.0

    def next(self, bar: float) -> float:
        """The bar itself, if that is little further than was planned."""
        return bar if bar <= self.root + self.allowance * math.sqrt(self._factor) else self.root + self.allowance

    def passed(self, trial: float, work: float) -> None:
        self._factor = 3.0
        if work > _CHEAP_PASS and self._last:
            # The work is taken to be a power of the allowance, and a little steeper than between the last two passes.
            power = math.log(work / self._last[1]) / math.log(self.allowance / self._last[0])
            self._factor = min(max(_GROWTH ** (1 / max(power + 0.5, 1)), 1.1), 2.0)
        self._last, self.reached = (self.allowance, max(work, 1)), trial
        self.allowance *= self._factor


class SeriesSearch:
    """Any call may raise ``OutOfTime`` by the pool's clock, and leaves a valid proof."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.pool = incumbent, incumbent.pool
        self.gave_up, self.work, self._reached = False, 0.0, -math.inf
        self.cores = NestedCores(incumbent, self.pool.nesting) if self.pool.nesting else Cores(incumbent)
        self._stages, self._trees = _Trials(self.cores), _Trials(self.cores)
        self._stages_wait_for = 0.0  # the work that the dynamic programme must be allowed before it tries again
        self._branching: BranchPass | None = None
        # Each has its bound, its first steps, and a function that gives the last step for that bound or a lower one.
        self._proofs: list[tuple[float, list[Step], Callable[[float], Step] | None]] = []

    def run(self, should_stop: Callable[[], bool]) -> bool:
        """Whether it closed. If not, it was stopped or it ``gave_up``."""
        try:
            if not self._proofs:
                self._core(self.cores.bound)
            while self._reached < self.cores.bar and self.incumbent.unavailability >= SMALLEST:
                if self.gave_up or should_stop():
                    return False
                share = _SHARE_IF_AHEAD if self._stages.reached > self._trees.reached else _SHARE_IF_BEHIND
                head_start = _HEAD_START / (1 if len(self.cores.prices) <= _FEW_LIMITS else 10)
                credit = min(head_start + share * self._trees.spent - self._stages.spent, _DEAREST_STAGES)
                if credit > self._stages_wait_for:
                    self._run_stages(credit)
                else:
                    self._run_tree()
        except OutOfReach:
            self.gave_up = True
        return not self.gave_up

    def proven(self) -> float:
        return self.cores.as_objective(self._reached) if self._proofs else -math.inf

    def steps_to(self, objective: float) -> Iterator[Step]:
        """The first proof that reached it, since later ones take more work. It is at most ``proven()``."""
        bound = min(self.cores.as_loss(objective), self._reached)
        _, steps, last_step = next(proof for proof in self._proofs if proof[0] >= bound)
        yield from steps
        if last_step:
            yield last_step(bound)
        yield END

    def _core(self, trial: float) -> Core:
        core = self.cores.within(trial)
        self._keep(core.steps[-1].bound if core.items else trial, core.steps, None, 0)
        return core

    def _run_stages(self, credit: float) -> None:
        trial, spent = self._stages.next(self.cores.bar), self.pool.clock.spent
        if trial > HIGHEST_LOSS:
            self._stages_wait_for = math.inf
            return
        core = self._core(trial)
        listing = self.pool.clock.spent - spent
        step = stage_pass(self.cores, core, trial, credit) if core.items else Step([], trial, 0)
        if step is None:
            self._stages.spent += credit
            self._stages_wait_for = 4 * credit
            return
        if core.items:
            self._keep(step.bound, core.steps, lambda bound: step, step.work)
        self._stages.spent += step.work
        self._stages.passed(trial, step.work + listing)
        self._stages_wait_for = 2 * step.work
        self.gave_up = step.bound < min(trial, self.cores.bar)

    def _run_tree(self) -> None:
        from arap_verify.solvers.series.core_tree import BranchPass  # Numba is slow to import

        if self._branching is None:
            if self._trees.reached == -math.inf:
                self._trees.allowance = self._stages.allowance
            trial = self._trees.next(self.cores.bar)
            if not (core := self._core(trial)).items:
                self._trees.passed(trial, sum(step.work for step in core.steps))
                return
            self._branching = BranchPass(self.cores, core, trial)
        branching, self._branching = self._branching, None  # a tree that Ctrl-C leaves in disorder is started again
        tree, before = branching.tree, branching.tree.work
        branching.advance()
        self._trees.spent += tree.work - before
        if not tree.is_done:
            self._branching = branching
            self.gave_up = tree.is_stuck or tree.values > _LARGEST_TREE
            return
        self._keep(tree.bar, tree.core.steps, tree.step, tree.work)
        self._trees.passed(branching.trial, tree.work + sum(step.work for step in tree.core.steps[:-1]))
        self.gave_up = tree.bar < min(branching.trial, self.cores.bar)

    def _keep(self, bound: float, steps: list[Step], last_step: Callable[[float], Step] | None, work: float) -> None:
        if bound > self._reached:
            self._proofs.append((bound, steps, last_step))
            self._reached, self.work = bound, work + sum(step.work for step in steps)
