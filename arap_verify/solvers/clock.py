"""A deadline that the checker's own routines watch, since they report all their work to an ``Effort``."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from arap_verify.proof import Effort
from arap_verify.solvers.protocol import Stopped

_STEPS_BETWEEN_LOOKS = 5_000  # at the time; a step takes about a microsecond


class OutOfTime(Exception):
    """The deadline passed."""


class Clock(Effort):
    """``spent`` counts steps of work, which foretell how long the same work takes in the check."""

    def __init__(self, deadline: float = math.inf) -> None:
        super().__init__()
        self.deadline, self.spent, self._next_look = deadline, 0.0, 0.0
        self._lag = 0.0  # seconds for which it has been stopped

    def spend(self, steps: float) -> None:
        super().spend(steps)
        self.spent += steps
        if self.spent > self._next_look:
            self._next_look = self.spent + _STEPS_BETWEEN_LOOKS
            self.require_time()

    def require_time(self) -> None:
        if self.now() > self.deadline:
            raise OutOfTime

    def now(self) -> float:
        return time.monotonic() - self._lag

    def until(self, deadline: float) -> Clock:
        """Another clock that tells the same time, with its own count of steps."""
        other = Clock(deadline)
        other._lag = self._lag
        return other

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """For work that no time limit pays for."""
        started = time.monotonic()
        try:
            yield
        finally:
            self._lag += time.monotonic() - started

    @contextmanager
    def limited(self, deadline: float) -> Iterator[None]:
        """For work that must end by an earlier deadline."""
        before, self.deadline = self.deadline, min(self.deadline, deadline)
        try:
            yield
        finally:
            self.deadline = before

    @contextmanager
    def uninterrupted(self) -> Iterator[None]:
        """For short work that must not be lost."""
        look, self._next_look = self._next_look, math.inf
        try:
            yield
        finally:
            self._next_look = look

    def after_share(self, share: float) -> Callable[[], bool]:
        """A test of whether that share of the time that is now left has passed."""
        end = self.now() + share * self.seconds_left
        return lambda: self.now() > end

    @property
    def seconds_left(self) -> float:
        return self.deadline - self.now()


def what_stops(work: Callable[[], object]) -> Stopped:
    """Do the work, and say whether its clock or Ctrl-C ended it."""
    try:
        work()
    except OutOfTime:
        return "time limit"
    except KeyboardInterrupt:
        return "interrupt"
    return None
