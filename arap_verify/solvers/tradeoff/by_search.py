"""The next point of a front for any instance, by one search of the branch and bound just below the last point."""

from __future__ import annotations

import math
import time

from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.solvers.tradeoff.next_point import NextPoint, StepProof
from arap_verify.solvers.tradeoff.pooled_search import AnySearch
from arap_verify.solvers.tradeoff.rate_shift import shifted_to

_SEARCH_SHARE = 0.35  # of the gap; the rest is the distance from one point to the next
_SHORT_STEPS = 3  # in a row that each raise the bound by under a fifth of the gap, after which the front counts as flat
_FIRST_LEAP, _MOST_LEAPS = 0.002, 30  # a leap is a share of the use. It doubles after a success, and a failure cuts it


class BySearch:
    def __init__(self, pooled: AnySearch) -> None:
        self.pooled, self.instance, self.over = pooled, pooled.instance, pooled.over
        self.trades_rates = self.over == self.instance.rate_resource
        self.starts: list[Design] = []
        self.last_bound, self.short_steps, self.leap, self.leapt = 0.0, 0, _FIRST_LEAP, False

    def below(self, edge: float | None, gap: float) -> NextPoint:
        design, bound, tree, seconds = self.pooled.search(
            edge, gap * _SEARCH_SHARE, math.inf, self.starts, self._until()
        )
        proof = StepProof("tree", [tree], seconds)
        if design is None or not gap:
            return NextPoint(design, bound, proof)
        # Where the search was cut short, its own gap is wider than what was asked, and the step is added to that.
        allowed = max(float(bound) / (1 - gap * (1 - 1e-6)), self._unavailability(design) * (1 + gap / 2))
        design = self._cheapened(design, allowed, gap)
        self.short_steps = self.short_steps + 1 if float(bound) < self.last_bound * (1 + gap / 5) else 0
        if self.short_steps >= _SHORT_STEPS or self.leapt:
            before, design = design, self._leap(design, allowed, gap)
            self.leapt = design is not before
        # A little less again is a fine start for the next search.
        nudged = self._cheapened(design, self._unavailability(design) * (1 + gap / 200), gap / 20)
        self.starts, self.last_bound = [nudged], float(bound)
        return NextPoint(design, bound, proof)

    def _cheapened(self, design: Design, allowed: float, gap: float) -> Design:
        shifted = shifted_to(self.instance, design, allowed, gap / 50) if self.trades_rates else None
        return shifted if shifted and self._use(shifted) < self._use(design) else design

    def _leap(self, design: Design, allowed: float, gap: float) -> Design:
        """Where the front is flat, look well below the design for another that is still good enough."""
        for _ in range(_MOST_LEAPS):
            budget = self._use(design) * (1 - self.leap)
            found = self.pooled.search(budget, gap / 5, allowed, [], self._until()).design
            if found is None or self._unavailability(found) > allowed:
                self.leap = max(self.leap / 3, 1e-9)
                break
            design = self._cheapened(found, allowed, gap)
            if self._unavailability(design) > allowed * (1 - gap / 3):
                break
            self.leap = min(2 * self.leap, 0.5)
        return design

    def _use(self, design: Design) -> float:
        return evaluate(self.instance, design).use[self.over]

    def _unavailability(self, design: Design) -> float:
        return evaluate(self.instance, design).unavailability

    def _until(self) -> float:
        """No one search may take most of the time."""
        return time.monotonic() + self.pooled.clock.seconds_left / 3
