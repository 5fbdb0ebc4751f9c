"""Designs that reach a target, and designs just either side of it or of a limit that still holds.

With a target, these are what shows whether a penalty or a constraint draws the line where it should.
"""

from __future__ import annotations

import numpy as np

from arap_verify.auditing.figures import Figures, Target
from arap_verify.auditing.near_limits import OVERSHOOTS, at_the_limit
from arap_verify.auditing.points import Points, joined, space_of
from arap_verify.auditing.sampling import sample
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance

_GENERATIONS, _FEWEST_CHILDREN = 8, 200
_CHANGED = 1.5  # subsystems of a parent that a child changes, on average


def sample_with_target(
    instance: Instance, target: Target, rng: np.random.Generator, number: int, optimum: Design | None
) -> Points:
    """About ``number`` points: a plain sample, mixed with some that are feasible or nearly so."""
    plain = sample(instance, rng, number * 2 // 3, optimum)
    near = _bred(instance, target, rng, plain, max(number // 6, 20))
    if not instance.is_discrete:
        # From its poorest rates, each is improved until it just reaches the target, or just fails to.
        low, high = space_of(instance).rate_ends(near.types)
        moves = rng.random(near.counts.shape) < rng.uniform(0.2, 1.5, (near.number, 1))
        poor = near.with_rates(np.where(moves, np.array([high[0], low[1]]), near.rates))
        near = joined(near, at_the_limit(instance, poor, moves, OVERSHOOTS, target))
    # Each goes in at a random place, so that code too slow for them all still meets both sorts.
    places = np.concatenate([np.arange(plain.number) / plain.number, rng.random(near.number)])
    return joined(plain, near).take(np.argsort(places, kind="stable")).distinct()


def _bred(instance: Instance, target: Target, rng: np.random.Generator, plain: Points, number: int) -> Points:
    """Swap subsystems of the most telling designs for those of random ones, and keep the most telling again."""
    kept = _most_telling(Figures(instance, plain, target), rng, number)
    for _ in range(_GENERATIONS):
        shape = (max(4 * number, _FEWEST_CHILDREN), instance.size)
        parents = rng.integers(kept.number, size=(shape[0], 1))
        donors = kept.number + rng.integers(plain.number, size=shape)
        children = joined(kept, plain).spliced(np.where(rng.random(shape) < _CHANGED / instance.size, donors, parents))
        kept = _most_telling(Figures(instance, joined(kept, children).distinct(), target), rng, number)
    return kept


def _most_telling(figures: Figures, rng: np.random.Generator, number: int) -> Points:
    """For each constraint, the nearest feasible designs, and the nearest and farthest that break it alone.

    Some other feasible ones go with them or, while there are none, those that are least far from being so.
    """
    each = max(number // (3 * len(figures.overshoot) + 1), 2)
    distance = np.sum([np.maximum(share, 0) for share in figures.overshoot.values()], axis=0)
    rows = [np.lexsort((rng.random(len(distance)), distance))[:each]]
    for name, share in figures.overshoot.items():
        alone = figures.breaks_only(name)
        for side, order in ((figures.feasible, -share), (alone, share), (alone, -share)):
            rows.append(np.flatnonzero(side)[np.argsort(order[side])[:each]])
    return figures.points.take(np.unique(np.concatenate(rows)))
