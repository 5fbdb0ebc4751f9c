"""Feasible designs, and designs just either side of each limit. Few random designs are either.

They are what shows whether a penalty, or a constraint, draws the line where the instance does.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from arap_verify.auditing.figures import TARGET, Figures, Target
from arap_verify.auditing.points import FAILURE, REPAIR, TYPE, Points, joined, space_of
from arap_verify.auditing.sampling import sample
from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance

OVERSHOOTS = (-1e-9, 1e-5, -1e-4, 1e-3, -1e-2, 3e-2)  # as shares of the limit
_WALKERS, _MOST_STEPS = 120, 2000


def sample_with_limits(instance: Instance, rng: np.random.Generator, number: int, optimum: Design | None) -> Points:
    """About ``number`` points: a plain sample, mixed with some that are feasible or nearly so."""
    plain = sample(instance, rng, number * 3 // 4, optimum)
    near = near_limits(instance, rng, max(number // 4, min(number, 100)), plain, optimum)
    # Each goes in at a random place, so that code too slow for them all still meets both sorts.
    places = np.concatenate([np.arange(plain.number) / plain.number, rng.random(near.number)])
    return joined(plain, near).take(np.argsort(places, kind="stable")).distinct()


def near_limits(
    instance: Instance, rng: np.random.Generator, number: int, parts: Points, optimum: Design | None
) -> Points:
    """About ``number`` designs, put together from the subsystems of ``parts``."""
    space = space_of(instance)
    low, high = space.rate_ends(parts.types)
    poor = parts.with_rates(np.array([high[0], low[1]]))  # which leave the most room for components
    pool = joined(poor, parts, _fewest(instance), *([space.of_design(optimum)] if optimum else []))
    limits = np.array([limit or 1.0 for limit in instance.limits.values()])
    use = np.stack(list(Figures(instance, pool).shares.values()), axis=-1) / limits
    room = np.array(list(instance.limits.values())) / limits * (1 + 1e-13)
    thriftiest = use.sum(axis=-1).argmin(axis=0)
    starts = [thriftiest, *([np.full(instance.size, pool.number - 1)] if optimum else [])]
    inside, edges = _walked(use, room, np.resize(starts, (_WALKERS, instance.size)), poor.number, rng)
    each = max(3, number // (4 * len(edges)))
    lopsided = _lopsided(pool, use, room, thriftiest)
    lopsided = lopsided[rng.permutation(len(lopsided))[: number // 3]]
    rows = np.concatenate([starts, *(edge[:each] for edge in edges), lopsided, inside[: number // 2]])
    found = pool.spliced(rows)
    if instance.rate_resource is None:
        return found.distinct()
    # A lopsided design spends all that is left on its one subsystem, which makes that as good as it can be.
    utmost = at_the_limit(instance, pool.spliced(lopsided), lopsided != thriftiest, OVERSHOOTS[:1])
    pushed = pool.spliced(np.resize(rng.permutation(np.concatenate([lopsided, inside])), (number // 3, instance.size)))
    moves = rng.integers(instance.size, size=(pushed.number, 1)) == np.arange(instance.size)
    moves |= rng.random((pushed.number, 1)) < 0.3
    return joined(found, utmost, at_the_limit(instance, pushed, moves, OVERSHOOTS)).distinct()


def _fewest(instance: Instance) -> Points:
    """The least count of each type, at each corner of its rates."""
    space = space_of(instance)
    choices = list(product(range(space.type_counts.max()), (1, 0), (0, 1)))
    shares = np.zeros((len(choices), 5, instance.size))
    for row, (kind, failure, repair) in zip(shares, choices, strict=True):
        row[TYPE], row[FAILURE], row[REPAIR] = (kind + 0.5) / space.type_counts, failure, repair
    return space.at(shares)


def _walked(use: Floats, room: Floats, rows: Ints, poor: int, rng: np.random.Generator) -> tuple[Ints, list[Ints]]:
    """Random walks that swap one subsystem at a time, and stay within the limits.

    Gives designs along the way, and three lists for each limit, each with its best first: those nearest under it,
    and of those that break it alone, the nearest and the farthest.
    """
    (walkers, size), resources = rows.shape, len(room)
    everyone, totals = np.arange(walkers), use[rows, np.arange(size)].sum(axis=1)
    choices = np.where(everyone % 4 < 2, poor, len(use))
    gaps = np.full((3, resources, walkers), np.inf)
    nearest = np.zeros((3, resources, walkers, size), dtype=np.int64)
    steps, passed = min(_MOST_STEPS, 100 + 40 * size), []
    for step in range(1, steps + 1):
        i, row = np.asarray(rng.integers(size, size=walkers)), np.asarray(rng.integers(choices))
        moved = totals + use[row, i] - use[rows[everyone, i], i]
        over = (moved > room).T
        broken = over.sum(axis=0)
        inside, alone, distance = np.broadcast_to(broken == 0, over.shape), over & (broken == 1), np.abs(moved - room).T
        gap = np.where([inside, alone, alone], [distance, distance, -distance], np.inf)
        side, resource, walker = np.nonzero(gap < gaps)
        gaps = np.minimum(gaps, gap)
        nearest[side, resource, walker] = rows[walker]
        nearest[side, resource, walker, i[walker]] = row[walker]
        # A walker that starts outside may go where it is less far out.
        accepted = np.maximum(moved - room, 0).sum(axis=1) <= np.maximum(totals - room, 0).sum(axis=1)
        rows[accepted, i[accepted]], totals[accepted] = row[accepted], moved[accepted]
        if step % (steps // 4) == 0:
            passed.append(rows.copy())
    edges = []
    for found, gap in zip(nearest.reshape(-1, walkers, size), gaps.reshape(-1, walkers), strict=True):
        edges.append(found[np.argsort(gap)[: np.isfinite(gap).sum()]])
    return np.concatenate(passed[::-1]), edges


def _lopsided(pool: Points, use: Floats, room: Floats, thriftiest: Ints) -> Ints:
    """One subsystem at each count, type and number of spares that it can afford; the others at their thriftiest."""
    least = use[thriftiest, np.arange(len(thriftiest))]
    fits, found = (least.sum(axis=0) - least + use <= room).all(axis=-1), [thriftiest]
    options = np.stack([pool.counts, pool.types, pool.spares], axis=-1)
    for i in range(len(thriftiest)):
        affordable = np.flatnonzero(fits[:, i])
        for row in affordable[np.unique(options[affordable, i], axis=0, return_index=True)[1]]:
            found.append(np.where(np.arange(len(thriftiest)) == i, row, thriftiest))
    return np.array(found)


def at_the_limit(
    instance: Instance, points: Points, moves: Bools, overshoots: tuple[float, ...], target: Target | None = None
) -> Points:
    """Improve the rates that ``moves`` marks, until the resource that pays for them is just at its limit.

    With a ``target``, until that is just reached.
    """
    low, high = space_of(instance).rate_ends(points.types)
    with np.errstate(invalid="ignore"):
        ratios = np.where(moves & (low < high), np.array([low[0], high[1]]) / points.rates, 1.0)
    targets = np.resize(overshoots, points.number)

    def moved(shares: Floats) -> Points:
        return points.with_rates(np.clip(points.rates * ratios ** shares[:, None], low, high))

    below, above = np.zeros(points.number), np.ones(points.number)
    for _ in range(36):
        middle = (below + above) / 2
        overshoot = Figures(instance, moved(middle), target).overshoot
        is_past = overshoot[TARGET] < targets if target else overshoot[instance.rate_resource or ""] > targets
        below, above = np.where(is_past, below, middle), np.where(is_past, middle, above)
    inside, outside = (above, below) if target else (below, above)
    return moved(np.where(targets < 0, inside, outside))
