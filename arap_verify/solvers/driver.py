"""Search, write the certificate, have it checked, and only then say what was found; all within the time limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from arap_verify.designs.feasibility import infeasibility, is_feasible
from arap_verify.designs.rough import rough_design
from arap_verify.errors import InputError
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance
from arap_verify.proof import Rejected, precision
from arap_verify.solvers.certifier import Certifier, Checker
from arap_verify.solvers.clock import Clock, OutOfTime
from arap_verify.solvers.cross_check.recheck import objection_to
from arap_verify.solvers.method import SMALLEST, Best, Method
from arap_verify.solvers.protocol import Stopped
from arap_verify.solvers.solution import Solution

# Shares of a method's time. A larger one spends more of it on insurance, and less on the search.
_FIRST_PAUSE, _FIRST_CHECK = 1 / 4, 1 / 16  # when a first proof is checked, to fall back on, and for how long
_OVERRUN = 1 / 16  # for which a node that is under way may run on, rather than be done twice
_WORTH_A_ROUND = 1 / 25  # the least that is worth another round of search
_GRACE, _LEAST_GRACE = 1 / 20, 0.5  # a share of the time limit, or seconds, by which a check may overrun it
_LISTING = 0.75  # of the time left. The check lists the options too, so a longer listing could give no bound
_AFTER_INTERRUPT = 1.0  # seconds to spend on checking after Ctrl-C; the proof is cut back to fit
_ROUNDING = 1e-9  # a gap below this is left by double precision, in any method


@contextmanager
def in_exact_arithmetic(instance: Instance) -> Iterator[None]:
    """``precision()``, with an InputError for an instance that the checker's model refuses."""
    try:
        with precision():
            yield
    except Rejected as rejection:
        raise InputError(f"{instance.name} can't be put into exact arithmetic: {rejection}") from None


class Turn(NamedTuple):
    """A method, to be made from the designs known by then; None if it turns out not to apply.

    With ``trial`` seconds, it then gives way to the next.
    """

    start: Callable[[Sequence[Design]], Method | None]
    trial: float = math.inf


class Driver:
    """One solve. The methods take their turns until one closes the gap, or the time is up."""

    def __init__(
        self, instance: Instance, gap: float, time_limit: float, clock: Clock, checker: Checker | None = None
    ) -> None:
        self.instance, self.gap, self.clock = instance, gap, clock
        self.started = clock.now()
        self.deadline, self.grace = self.started + time_limit, max(_LEAST_GRACE, _GRACE * time_limit)
        self.certifier = Certifier(clock, checker or partial(objection_to, instance))
        self.methods: list[Method] = []
        self.stopped: Stopped = None

    def solve(self, turns: Sequence[Turn], starts: Sequence[Design] = ()) -> Solution:
        """The best design found, which is no worse than any feasible start, and the best bound that was checked.

        Raises:
            InputError: if the instance can't be put into exact arithmetic.
            SolverError: if the checker rejects a proof of infeasibility, or its model fails the cross-check.
        """
        # Doubles only steer, and overflow harmlessly where a chance is near 0 or 1.
        with in_exact_arithmetic(self.instance), np.errstate(all="ignore"):
            try:
                self._take_turns(turns, starts)
            except KeyboardInterrupt:
                self.stopped = "interrupt"
                with suppress(KeyboardInterrupt):
                    self._check_after_interrupt()
            finally:
                for method in self.methods:
                    method.close()
            return self._solution() if self.methods else self._without_a_method(starts)

    @property
    def best(self) -> Best:
        return min((method.best for method in self.methods), key=lambda best: best.unavailability)

    def _take_turns(self, turns: Sequence[Turn], starts: Sequence[Design]) -> None:
        for start, trial in turns:
            began = self.clock.now()
            found = [method.best.design for method in self.methods if method.best.design]
            try:
                with self.clock.limited(began + max(_LISTING * (self.deadline - began), self.grace / 2)):
                    method = start([*starts, *found])
            except OutOfTime:
                self.stopped = "time limit"
                return
            if method is None:
                continue
            self.methods.append(method)
            is_trial = trial < math.inf
            end = began + min(trial, (self.deadline - began) / 2) if is_trial else self.deadline
            ended = self._pursue(method, began, end, is_trial)
            while self.certifier.restarted and self.clock.now() < end:
                ended = self._pursue(method, self.clock.now(), end, is_trial)
            if not ended and not self.certifier.objection:
                self.certifier.check_quickest(method, self.grace)
            if self._gap_is_within(max(self.gap, _ROUNDING)) or self.best.unavailability < SMALLEST:
                self.stopped = None if ended else "time limit"
                return
            if self.clock.now() >= self.deadline or not (ended or is_trial):
                self.stopped = "time limit"
                return

    def _pursue(self, method: Method, began: float, end: float, is_trial: bool) -> bool:
        """Search and check, until ``end``. Returns whether it was something other than the time that ended this.

        The search pauses now and then to time the check of its proof, and goes on for half of what that leaves spare.
        """
        clock, certifier, seconds = self.clock, self.certifier, end - began
        # Counted from after the listing, or a slow listing would leave the first check nothing but the plainest bound.
        finished = self._search(method, clock.now() + _FIRST_PAUSE * (end - clock.now()), _OVERRUN * seconds)
        if not finished and not is_trial:
            least = self._least_check_seconds(method)
            certifier.check(method, min(clock.now() + _FIRST_CHECK * seconds + least, end), end + self.grace)
            if certifier.restarted:
                return False
        while not finished:
            needed = certifier.seconds_needed(method, end - clock.now())
            spare = end - clock.now() - needed
            if certifier.too_large or spare <= _WORTH_A_ROUND * seconds:
                break
            finished = self._search(method, clock.now() + spare / 2, min(_OVERRUN * seconds, spare / 2))
        # A proof that would close the gap, or would be the only one, is worth some of the grace.
        aim = end + self.grace / (2 if finished or certifier.checked is None else 6)
        is_whole = certifier.check(method, aim, end + self.grace)
        if certifier.too_large or (finished and is_whole):
            return True
        # The time that the check left over can still find a better design, or end the search after all.
        if is_trial or certifier.objection or not self._search(method, end, 0.0):
            return False
        return certifier.check(method, end + self.grace / 2, end + self.grace / 2)

    def _search(self, method: Method, until: float, overrun: float) -> bool:
        try:
            with self.clock.limited(until + overrun):
                return method.run(until)
        except OutOfTime:
            return False

    def _least_check_seconds(self, method: Method) -> float:
        least = method.draft(1.0)
        return 0.0 if least is None else method.check_seconds(least, math.inf)

    def _check_after_interrupt(self) -> None:
        if self.methods:
            aim = self.clock.now() + _AFTER_INTERRUPT + self._least_check_seconds(self.methods[-1])
            self.certifier.check(self.methods[-1], aim, math.inf)

    def _gap_is_within(self, gap: float) -> bool:
        if (checked := self.certifier.checked) is None:
            return False
        return checked.draft.bound is None or checked.draft.bound >= self.best.unavailability * (1 - gap)

    def _solution(self) -> Solution:
        best, checked = self.best, self.certifier.checked
        solution = partial(Solution, instance=self.instance, solver="decomposition", target_gap=self.gap)
        solution = partial(solution, design=best.design, stopped=self.stopped)
        if checked is None or best.unavailability < SMALLEST:
            return solution(message=self._cause(), seconds=self._seconds())
        solution = partial(solution, evidence="certificate", certificate=self.certifier.certificate(best))
        if checked.draft.bound is None:
            reason = infeasibility(self.instance) or "no design meets all the limits together"
            return solution(infeasible=True, stopped=None, message=reason, seconds=self._seconds())
        solution = partial(solution, unavailability_bound=checked.draft.bound, seconds=self._seconds())
        if self._gap_is_within(self.gap):
            return solution(stopped=None if self.stopped == "time limit" else self.stopped)
        return solution(message=self._cause())

    def _without_a_method(self, starts: Sequence[Design]) -> Solution:
        instance, now = self.instance, self.clock.now()
        end = now + _AFTER_INTERRUPT if self.stopped == "interrupt" else max(self.deadline, now + self.grace / 4)
        rough = rough_design(instance, lambda: self.clock.now() > end)
        feasible = [design for design in (*starts, rough) if is_feasible(instance, design)]
        return Solution(
            instance=instance,
            solver="decomposition",
            target_gap=self.gap,
            design=min(feasible, key=lambda design: evaluate(instance, design).unavailability, default=None),
            stopped=self.stopped,
            message="it stopped while the options were still being listed, so no bound is claimed",
            seconds=self._seconds(),
        )

    def _cause(self) -> str:
        """Why the gap is not closed, where ``stopped`` doesn't say it all."""
        certifier = self.certifier
        if self.best.unavailability < SMALLEST:
            return "the unavailability is below 1e-250, too small to bound in double precision"
        if certifier.objection:
            what = "no bound" if certifier.checked is None else "no higher bound"
            return f"{what} is claimed, since the checker rejected the proof: {certifier.objection}"
        if certifier.too_large and not self.stopped:
            return "the search tree outgrew the size allowed for a certificate"
        return self.methods[-1].cause(self.stopped is not None)

    def _seconds(self) -> float:
        return self.clock.now() - self.started
