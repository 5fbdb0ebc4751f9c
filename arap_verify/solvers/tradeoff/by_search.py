"""The next point of a front for any instance, by one search of the branch and bound just below the last point."""

from __future__ import annotations

import math
import time

from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.solvers.tradeoff.next_point import Found, Stretch
from arap_verify.solvers.tradeoff.probes import AnySearch
from arap_verify.solvers.tradeoff.rate_shift import shifted_to

_SEARCH_SHARE = 0.35  # of the gap; the rest is the distance from one point to the next
_SHORT_STEPS = 3


class BySearch:
    def __init__(self, search: AnySearch) -> None:
        self.search, self.instance, self.over = search, search.instance, search.over
        self.trades_rates = self.over == self.instance.rate_resource
        self.starts: list[Design] = []
        self.last_bound, self.short_steps, self.leap, self.leapt = 0.0, 0, 0.002, False

    def below(self, edge: float | None, gap: float) -> Found:
        design, bound, tree, seconds = self.search.search(
            edge, gap * _SEARCH_SHARE, math.inf, self.starts, self._until()
        )
        stretch = Stretch("tree", [tree], seconds)
        if design is None or not gap:
            return Found(design, bound, stretch)
        # Where the search was cut short, its own gap is wider than what was asked, and the step is added to that.
        allowed = max(float(bound) / (1 - gap * (1 - 1e-6)), self._figures(design)[1] * (1 + gap / 2))
        design = self._cheapened(design, allowed, gap)
        self.short_steps = self.short_steps + 1 if float(bound) < self.last_bound * (1 + gap / 5) else 0
        if self.short_steps >= _SHORT_STEPS or self.leapt:
            before, design = design, self._leap(design, allowed, gap)
            self.leapt = design is not before
        # A little less again is a fine start for the next search.
        nudged = self._cheapened(design, self._figures(design)[1] * (1 + gap / 200), gap / 20)
        self.starts, self.last_bound = [nudged], float(bound)
        return Found(design, bound, stretch)

    def _cheapened(self, design: Design, allowed: float, gap: float) -> Design:
        shifted = shifted_to(self.instance, design, allowed, gap / 50) if self.trades_rates else None
        return shifted if shifted and self._figures(shifted)[0] < self._figures(design)[0] else design

    def _leap(self, design: Design, allowed: float, gap: float) -> Design:
        """Where the front is flat, look well below the design for another that is still good enough."""
        for _ in range(30):
            budget = self._figures(design)[0] * (1 - self.leap)
            found = self.search.search(budget, gap / 5, allowed, [], self._until())[0]
            if found is None or self._figures(found)[1] > allowed:
                self.leap = max(self.leap / 3, 1e-9)
                break
            design = self._cheapened(found, allowed, gap)
            if self._figures(design)[1] > allowed * (1 - gap / 3):
                break
            self.leap = min(2 * self.leap, 0.5)
        return design

    def _figures(self, design: Design) -> tuple[float, float]:
        figures = evaluate(self.instance, design)
        return figures.use[self.over], figures.unavailability

    def _until(self) -> float:
        """No one search may take most of the time."""
        return time.monotonic() + self.search.clock.seconds_left / 3
