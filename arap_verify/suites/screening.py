"""What makes a drawn instance worth keeping. Each answer is a fact about true optima, decided from proven bounds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance
from arap_verify.problem.values import CountRange
from arap_verify.solvers.api import solve
from arap_verify.solvers.solution import Solution
from arap_verify.suites.sampled_options import options_at_rates

BINDS, CLOSE = 1e-3, 1e-2
"""A limit binds if lifting it alone lowers the optimum by BINDS; other counts are close if within CLOSE of it."""

_GAPS = (1e-2, 1e-6, 1e-10)  # tried in turn, since a loose solve is quick and may answer the question
_INSIDE = 0.01  # of a range of rates, on a logarithmic scale
_SHIFTS = np.arange(1, 10) / 10  # added to fractional counts before they are rounded down


class Undecided(Exception):
    """Time ran out before the bounds told."""


class OptimumBounds:
    """A bracket on one instance's optimum, tightened only as far as a question needs."""

    def __init__(self, instance: Instance, time_limit: float, known: Solution | None = None) -> None:
        self.instance, self.time_limit = instance, time_limit
        self.low, self.high, self.design = 0.0, math.inf, None if known is None else known.design
        self._gaps, self._ran_out_of_time = list(_GAPS), False
        if known is not None:
            self._take(known)

    @property
    def gap(self) -> float:
        return 0 if self.low == math.inf else 1 - self.low / self.high

    def tighten(self) -> bool:
        """False once it is as tight as it gets."""
        self._gaps = [gap for gap in self._gaps if gap < self.gap]
        if self._ran_out_of_time:
            raise Undecided
        if not self._gaps:
            return False
        solution = solve(self.instance, gap=self._gaps.pop(0), time_limit=self.time_limit)
        self._ran_out_of_time = solution.stopped is not None
        self._take(solution)
        return True

    def settled(self) -> Design:
        while self.gap > _GAPS[1] and self.tighten():
            pass
        if self.design is None or self.gap > _GAPS[1]:
            raise Undecided
        return self.design

    def beaten_by(self, other: Instance, factor: float) -> bool:
        """Whether the optimum of ``other`` is at most ``factor`` times this one. A tie to ten digits is a no."""
        rival = OptimumBounds(other, self.time_limit)
        while rival.high > factor * self.low:
            if rival.low > factor * self.high:
                return False
            if not any(each.tighten() for each in sorted([rival, self], key=lambda each: -each.gap)):
                if max(rival.gap, self.gap) > _GAPS[1]:
                    raise Undecided
                return False
        return True

    def _take(self, solution: Solution) -> None:
        self.low = math.inf if solution.infeasible else max(self.low, solution.unavailability_bound or 0)
        if solution.unavailability is not None and solution.unavailability < self.high:
            self.high, self.design = solution.unavailability, solution.design


def is_feasible(optimum: OptimumBounds) -> bool:
    """A draw always is, but overrides may change that."""
    while optimum.design is None and optimum.low < math.inf:
        if not optimum.tighten():
            raise Undecided
    return optimum.design is not None


def binds(optimum: OptimumBounds, limit: str) -> bool:
    """With whole counts a limit is seldom met exactly, so slack says little. What lifting it would gain says all."""
    instance = optimum.instance
    lifted = instance.with_budget(2 * _most_use(instance, limit), limit)
    if limit == instance.rate_resource and optimum.design is not None:  # the best rates alone mostly settle it
        options = optimum.design.options(instance)
        ranges = [model.rate_ranges(option) for model, option in zip(instance.models, options, strict=True)]
        best = [ends and ends.low for ends, _ in ranges], [ends and ends.high for _, ends in ranges]
        at_best = evaluate(lifted, Design.from_options(instance, options, *best))
        if at_best.feasible and at_best.unavailability <= (1 - 2 * BINDS) * optimum.low:
            return True
    return optimum.beaten_by(lifted, 1 - BINDS)


def _most_use(instance: Instance, limit: str) -> float:
    """About the most that any design uses: every subsystem at its greatest count."""
    resource, most = instance.resources.index(limit), []
    for model in instance.models:
        fullest = (model.single(kind, model.count.high) for kind in range(len(model.types)))
        most.append(max(sample.use[resource] for sample in options_at_rates(model, fullest)))
    return max(instance.limits[limit], sum(most))


def off_corner(optimum: OptimumBounds, rates_matter: bool) -> bool:
    """Whether some count lies strictly inside its range, and, where ``rates_matter``, some rate does too."""
    design, models = optimum.settled(), optimum.instance.models
    count_inside = rate_inside = False
    for i, (model, option) in enumerate(zip(models, design.options(optimum.instance), strict=True)):
        count_inside |= model.count.low < option.total < model.count.high
        for rate, ends in zip(
            (design.failure_rates[i], design.repair_rates[i]), model.rate_ranges(option), strict=True
        ):
            if rate and ends:
                share = math.log(rate / ends.low) / math.log(ends.high / ends.low)
                rate_inside |= _INSIDE < share < 1 - _INSIDE
    return count_inside and (rate_inside or not rates_matter)


def runner_up_is_close(optimum: OptimumBounds) -> bool:
    """Whether any other counts, at their best rates, come within CLOSE of the optimum."""
    return _any_close(optimum, _other_counts(optimum.instance, optimum.settled().counts))


def rounding_fails(optimum: OptimumBounds) -> bool:
    """Whether the relaxation's counts, rounded up from any of 0.1, ..., 0.9, are all infeasible or not close."""
    from arap_verify.suites.fractional_counts import relaxed_counts  # SciPy is slow to import

    counts = relaxed_counts(optimum.instance, optimum.settled())
    roundings = dict.fromkeys(tuple(np.floor(counts + shift).astype(int).tolist()) for shift in _SHIFTS)
    return not _any_close(optimum, map(optimum.instance.with_counts, roundings))


def _any_close(optimum: OptimumBounds, rivals: Iterable[Instance]) -> bool:
    return any(optimum.beaten_by(rival, 1 + CLOSE) for rival in rivals)


def _other_counts(instance: Instance, counts: tuple[int, ...]) -> Iterator[Instance]:
    """Instances that between them allow all counts but these: the first to differ is lower, or is higher."""
    pinned = instance.with_counts(counts).subsystems
    for i, (subsystem, n) in enumerate(zip(instance.subsystems, counts, strict=True)):
        for low, high in ((subsystem.count.low, n - 1), (n + 1, subsystem.count.high)):
            if low <= high:
                differing = replace(subsystem, count=CountRange(low, high))
                yield replace(instance, subsystems=(*pinned[:i], differing, *instance.subsystems[i + 1 :]))
