"""The designs at which formulations are compared. They meet Eqs. 13-16, and may break the limits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance

EXTREMES = 8
"""The corners at which all subsystems take the same ends of their ranges. A sample starts with them."""
_BEST = np.array([1.0, 0.0, 1.0])[:, None]  # as shares of the ranges of n, λ and μ
_FEWEST_POINTS = 40


class Points(NamedTuple):
    """Arrays of shape (points, subsystems), with μ = 0 where there is no repair."""

    counts: Ints
    failure_rates: Floats
    repair_rates: Floats

    @property
    def number(self) -> int:
        return len(self.counts)

    def take(self, rows: ArrayLike) -> Points:
        """A copy of some rows."""
        chosen = np.atleast_1d(rows)
        return Points(self.counts[chosen], self.failure_rates[chosen], self.repair_rates[chosen])

    def design(self, instance: Instance, row: int) -> Design:
        return Design.from_arrays(instance, *(values[row] for values in self))


def joined(*parts: Points) -> Points:
    return Points(*map(np.concatenate, zip(*parts, strict=True)))


def points_of(design: Design) -> Points:
    counts, failure_rates, repair_rates = design.to_arrays()
    return Points(counts[None], failure_rates[None], repair_rates[None])


def affordable(instance: Instance, most: int, work: int) -> int:
    """How many points to try, where the effort for each grows with the subsystems and with the structure."""
    return max(_FEWEST_POINTS, min(most, work // max(instance.size, len(instance.structure.nodes))))


def sample(instance: Instance, rng: np.random.Generator, number: int, optimum: Design | None = None) -> Points:
    """At most ``number`` distinct points: corners, a probe of each count of each subsystem, and random ones.

    The extreme corners and the optimum come first, and the rest are shuffled, so any leading part is a fair sample.
    """
    extremes = np.repeat(_binary(3)[:, :, None], instance.size, axis=2)
    first = joined(_at_shares(instance, extremes), *([points_of(optimum)] if optimum else []))
    rest = joined(_corners(instance, rng, number // 3), _probes(instance, rng, number // 3))
    rest = joined(rest, _random(instance, rng, number - first.number - rest.number))
    points = joined(first, rest.take(rng.permutation(rest.number)))
    distinct: dict[bytes, int] = {}
    for row, values in enumerate(np.hstack(points)):
        distinct.setdefault(values.tobytes(), row)
    return points.take(list(distinct.values()))


def corner_count(instance: Instance, points: Points) -> int:
    """How many of the points have every count and rate at an end of its range."""
    low, high = ends(instance)
    values = np.stack(points, axis=1)
    return int(((values == low) | (values == high)).all(axis=(1, 2)).sum())


def ends(instance: Instance) -> tuple[Floats, Floats]:
    """The low and the high ends of n, λ and μ, each of shape (3, subsystems)."""
    data = instance.arrays
    return (
        np.array([data.count_low, data.failure_low, data.repair_low]),
        np.array([data.count_high, data.failure_high, data.repair_high]),
    )


def _at_shares(instance: Instance, shares: Floats) -> Points:
    """From shares of shape (points, 3, subsystems). Rates are spread over decades, and hit their ends exactly."""
    low, high = ends(instance)
    counts = np.minimum(low[0] + np.floor(shares[:, 0] * (high[0] - low[0] + 1)), high[0])
    spread = low * np.divide(high, low, out=np.ones_like(low), where=low > 0) ** shares
    rates = np.where(shares == 1, high, np.minimum(spread, high))
    return Points(counts.astype(np.int64), rates[:, 1], rates[:, 2])


def _binary(digits: int) -> Floats:
    return (np.arange(2**digits)[:, None] >> np.arange(digits) & 1).astype(float)


def _corners(instance: Instance, rng: np.random.Generator, most: int) -> Points:
    """All of them where they are few enough."""
    free = np.less(*ends(instance))
    digits = int(free.sum())
    chosen = _binary(digits) if 2**digits <= most else rng.integers(2, size=(most, digits))
    shares = np.zeros((len(chosen), *free.shape))
    shares[:, free] = chosen
    return _at_shares(instance, shares)


def _probes(instance: Instance, rng: np.random.Generator, most: int) -> Points:
    """One subsystem, or one group of a large system, at each count and corner of its rates; the rest at an extreme.

    A subsystem shows most against good ones in series with it, and against poor ones in parallel.
    """
    data = instance.arrays
    spans = data.count_high - data.count_low + 1
    steps = rng.permutation(int(spans.max()))[:most]
    groups = np.array_split(np.arange(instance.size), min(instance.size, most // len(steps)))
    turns = rng.integers(4, size=(len(groups), len(steps)))
    backgrounds = (_BEST, 1 - _BEST) if instance.structure.is_series else (1 - _BEST, _BEST)
    rows = []
    for visit, g, s in list(np.ndindex(8, *turns.shape))[:most]:
        shares = np.repeat(backgrounds[visit // 4], instance.size, axis=1)
        shares[0, groups[g]] = np.minimum((steps[s] + 0.5) / spans[groups[g]], 1)
        shares[1:, groups[g]] = _binary(2)[(turns[g, s] + visit) % 4, :, None]
        rows.append(shares)
    return _at_shares(instance, np.array(rows))


def _random(instance: Instance, rng: np.random.Generator, number: int) -> Points:
    """Half leave most of a large system at its best: hundreds of random subsystems in series are never all up."""
    varied = np.where(rng.random((number, 1, 1)) < 0.5, 1, 10 / instance.size)
    chosen = rng.random((number, 1, instance.size)) < varied
    return _at_shares(instance, np.where(chosen, rng.random((number, 3, instance.size)), _BEST))
