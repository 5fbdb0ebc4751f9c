"""Where to look next for the least budget that reaches a target, from the unavailabilities seen at other budgets."""

from __future__ import annotations

import math

_USUAL_SLOPE = 3.0  # of −log U against log budget: a guess, for as long as there is only one sample
_FARTHEST = math.log(8)  # that a guess goes beyond the samples, in log budget
_OVERSHOOT = 1.3  # of a step up from a miss, since only a hit closes the bracket
_LEAST_STEP = 0.02  # up from a miss: in log budget, or as a share of the bracket
_STUCK = 3  # samples in a row on one side, after which the bracket is halved


class Bracket:
    """Samples of log(U/target) against log budget: hits at or below 0, and misses above it."""

    def __init__(self) -> None:
        self.hits: list[tuple[float, float]] = []
        self.misses: list[tuple[float, float]] = []
        self._run = 0  # of hits in a row if positive, and of misses if negative

    @property
    def just_missed(self) -> bool:
        return self._run < 0

    @property
    def highest_miss(self) -> float:
        return math.exp(max(self.misses)[0])

    @property
    def distance(self) -> float:
        """From the target to the nearest sample, in log U."""
        return min((abs(excess) for _, excess in (*self.hits, *self.misses)), default=math.inf)

    def add(self, budget: float, ratio: float, hit: bool) -> None:
        """``ratio`` is U over the target's, and is infinite where no design was found."""
        sample = math.log(max(budget, 1e-300)), math.log(max(ratio, 1e-300))
        (self.hits if hit else self.misses).append(sample)
        self._run = max(self._run, 0) + 1 if hit else min(self._run, 0) - 1

    def distrust_secant(self) -> None:
        """The last design was not the answer, though it seemed to be. So halve the bracket next."""
        self._run = _STUCK

    def guess(self) -> float:
        """By the secant, kept from either end of the bracket so that it always narrows."""
        hits, misses = sorted(self.hits), sorted(self.misses, reverse=True)
        if not hits:
            return math.exp(misses[0][0] + min(_step_up(misses), _FARTHEST))
        high, under = hits[0]
        misses = [miss for miss in misses if miss[0] < high]
        if not misses:
            return math.exp(high - min(_reach(hits), _FARTHEST * len(hits)))
        low, above = misses[0]
        if math.isinf(above):
            return math.exp(max(high - _reach(hits), (low + high) / 2))
        share = 0.5 if abs(self._run) >= _STUCK or above <= under else above / (above - under)
        if high - low > 2 * _FARTHEST:  # the hit may be a design that spares no expense
            return math.exp(low + min(_step_up(misses), _FARTHEST * len(misses), (high - low) / 2))
        if self._run == -2:  # the front is bent, so aim beyond the secant
            share = min(2 * share, (1 + share) / 2)
        return math.exp(low + (high - low) * max(share, _LEAST_STEP))


def _step_up(misses: list[tuple[float, float]]) -> float:
    return max(_OVERSHOOT * _reach(misses), _LEAST_STEP)


def _reach(samples: list[tuple[float, float]]) -> float:
    """How far from the first sample, in log budget, the line through the first two meets the target."""
    (at, excess), slope = samples[0], _USUAL_SLOPE
    if len(samples) > 1 and samples[1][0] != at and math.isfinite(samples[1][1]):
        slope = max((samples[1][1] - excess) / (at - samples[1][0]), 1e-9)
    return abs(excess) / slope if math.isfinite(excess) else math.inf
