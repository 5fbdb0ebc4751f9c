"""Have the checker pass the highest bound whose proof it can check in the time that is left."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from arap_verify import caps
from arap_verify.errors import InputError, SolverError
from arap_verify.problem.design import Design
from arap_verify.solvers.clock import Clock, OutOfTime
from arap_verify.solvers.method import SMALLEST, Best, Draft, Method

Checker = Callable[[str, Clock], str]  # gives its objection to a certificate, or "" if it has none
MOST_VALUES = 0.9 * caps.CERTIFICATE_VALUES  # a draft's count of them is an estimate
_BISECTIONS = 6  # of the logarithm of a gap from 1e-11 to 1, which find it to a factor of 1.5
_NARROWEST = 1e-11  # a gap to start the bisection from, if the whole proof leaves less


class Checked(NamedTuple):
    """A proof that has passed, with the method that drafted it and the design that its text holds."""

    method: Method
    draft: Draft
    text: str
    design: Design | None


class Certifier:
    """``checked`` is the best proof that has passed, and ``objection`` why the last one did not, if it was refused."""

    def __init__(self, clock: Clock, checker: Checker) -> None:
        self.clock, self.checker = clock, checker
        self.checked: Checked | None = None
        self.objection, self.too_large, self.restarted = "", False, False

    def seconds_needed(self, method: Method, available: float) -> float:
        """To write and check all that the method has proved so far. It also sets ``too_large``."""
        started = self.clock.now()
        if (whole := _draft(method)) is None:
            return 0.0
        self.too_large = whole.values > MOST_VALUES
        return self.clock.now() - started + method.check_seconds(whole, available)

    def check(self, method: Method, aim: float, deadline: float) -> bool:
        """Check as much as should end by ``aim``, and give up at ``deadline``. Returns whether that was all of it."""
        self.objection, self.restarted = "", False
        if (whole := _draft(method)) is None:
            return True
        self.too_large = whole.values > MOST_VALUES
        with suppress(OutOfTime):
            if whole.bound is None or self._fits(method, whole, aim):
                self._submit(method, whole, deadline)
                return True
            if smaller := self._cut_back(method, whole.bound, aim):
                self._submit(method, smaller, deadline)
            else:
                self.check_quickest(method, deadline - self.clock.now())
                if self.clock.now() < aim:  # the estimates may have been too gloomy
                    self._submit(method, _draft(method, 0.5), aim)
        return False

    def check_quickest(self, method: Method, seconds: float) -> None:
        """If nothing has passed yet, the least proof there is, provided that it should take only ``seconds``."""
        if self.checked is None and (least := _draft(method, 1.0)) and method.check_seconds(least, seconds) <= seconds:
            self._submit(method, least, math.inf)

    def certificate(self, best: Best) -> str:
        """The checked proof, with a design that may have been found since.

        Every method takes a design only if it passes the checker's own test of feasibility.
        """
        assert self.checked is not None
        method, draft, text, design = self.checked
        if best.design is None or best.design is design:
            return text
        method.offer(best.design)
        return method.certificate(draft)

    def _submit(self, method: Method, draft: Draft | None, deadline: float) -> None:
        if draft is None or (self.checked and _height(self.checked.draft) >= _height(draft)):
            return
        started, design = self.clock.now(), method.best.design
        text = method.certificate(draft)
        try:
            self.objection = self.checker(text, self.clock.until(deadline))
        except InputError as refusal:  # past a limit on size or work
            self.objection = str(refusal)
        if not self.objection:
            self.checked = Checked(method, draft, text, design)
        elif draft.bound is None:
            raise SolverError(f"the checker rejected the proof of infeasibility: {self.objection}")
        self.restarted = method.checked(draft, self.clock.now() - started, self.objection)

    def _fits(self, method: Method, draft: Draft, aim: float) -> bool:
        if draft.values > MOST_VALUES:
            return False
        seconds = method.check_seconds(draft, aim - self.clock.now())
        return self.clock.now() + seconds <= aim

    def _cut_back(self, method: Method, reached: float, aim: float) -> Draft | None:
        """A wider gap needs a smaller tree. This bisects on the gap's logarithm."""
        too_narrow, wide_enough = max(1 - reached / method.best.unavailability, _NARROWEST), 1.0
        best = None
        for _ in range(_BISECTIONS):
            if self.clock.now() > aim:
                break
            middle = math.sqrt(too_narrow * wide_enough)
            if (draft := method.draft(middle)) and self._fits(method, draft, aim):
                wide_enough, best = middle, draft
            else:
                too_narrow = middle
        return best


def _draft(method: Method, least_gap: float = 0.0) -> Draft | None:
    return None if method.best.unavailability < SMALLEST else method.draft(least_gap)


def _height(draft: Draft) -> float:
    return math.inf if draft.bound is None else draft.bound
