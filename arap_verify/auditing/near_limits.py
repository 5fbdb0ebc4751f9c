"""Feasible designs, and designs just either side of each limit or of a target. Few random designs are either.

They are what shows whether a penalty, or a constraint, draws the line where the instance does. The numbers of
designs, steps and generations here are choices: more would find a finer fault, and take longer.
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
_GENERATIONS, _FEWEST_CHILDREN = 8, 200
CHANGED = 1.5  # subsystems of a parent that a child changes, on average
_BISECTIONS = 36  # they leave 1.5e-11 of a range of rates, which is below the least of the overshoots


def sample_with_limits(
    instance: Instance, target: Target | None, rng: np.random.Generator, number: int, optimum: Design | None
) -> Points:
    """About ``number`` points: a plain sample, mixed with some that are feasible or nearly so."""
    if target is None:
        plain = sample(instance, rng, number * 3 // 4, optimum)
        near = near_limits(instance, rng, max(number // 4, min(number, 100)), plain, optimum)
    else:
        plain = sample(instance, rng, number * 2 // 3, optimum)
        near = _near_target(instance, target, rng, plain, max(number // 6, 20))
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
    starts = [thriftiest]
    if optimum:  # which is the last of the pool
        starts.append(np.full(instance.size, pool.number - 1))
    inside, edges = _walked(use, room, np.resize(starts, (_WALKERS, instance.size)), poor.number, rng)
    each = max(3, number // (4 * len(edges)))
    lopsided = _lopsided(pool, use, room, thriftiest)
    lopsided = lopsided[rng.permutation(len(lopsided))[: number // 3]]
    rows = np.concatenate([starts, *(edge[:each] for edge in edges), lopsided, inside[: number // 2]])
    found = pool.spliced(rows)
    if instance.rate_resource is None:
        return found.distinct()
    # A lopsided design spends all that is left on its one subsystem, which makes that as good as it can be.
    utmost = _at_the_limit(instance, pool.spliced(lopsided), lopsided != thriftiest, OVERSHOOTS[:1])
    pushed = pool.spliced(np.resize(rng.permutation(np.concatenate([lopsided, inside])), (number // 3, instance.size)))
    moves = rng.integers(instance.size, size=(pushed.number, 1)) == np.arange(instance.size)
    moves |= rng.random((pushed.number, 1)) < 0.3
    return joined(found, utmost, _at_the_limit(instance, pushed, moves, OVERSHOOTS)).distinct()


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
    choices = np.where(everyone % 4 < 2, poor, len(use))  # half keep to the first ``poor`` rows, at the poorest rates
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


def _at_the_limit(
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
    for _ in range(_BISECTIONS):
        middle = (below + above) / 2
        overshoot = Figures(instance, moved(middle), target).overshoot
        is_past = overshoot[TARGET] < targets if target else overshoot[instance.rate_resource or ""] > targets
        below, above = np.where(is_past, below, middle), np.where(is_past, middle, above)
    inside, outside = (above, below) if target else (below, above)
    return moved(np.where(targets < 0, inside, outside))


def _near_target(instance: Instance, target: Target, rng: np.random.Generator, plain: Points, number: int) -> Points:
    near = _bred(instance, target, rng, plain, number)
    if instance.is_discrete:
        return near
    # From its poorest rates, each is improved until it just reaches the target, or just fails to.
    low, high = space_of(instance).rate_ends(near.types)
    moves = rng.random(near.counts.shape) < rng.uniform(0.2, 1.5, (near.number, 1))
    poor = near.with_rates(np.where(moves, np.array([high[0], low[1]]), near.rates))
    return joined(near, _at_the_limit(instance, poor, moves, OVERSHOOTS, target))


def _bred(instance: Instance, target: Target, rng: np.random.Generator, plain: Points, number: int) -> Points:
    """Swap subsystems of the most telling designs for those of random ones, and keep the most telling again."""
    kept = _most_telling(Figures(instance, plain, target), rng, number)
    for _ in range(_GENERATIONS):
        shape = (max(4 * number, _FEWEST_CHILDREN), instance.size)
        parents = rng.integers(kept.number, size=(shape[0], 1))
        donors = kept.number + rng.integers(plain.number, size=shape)
        children = joined(kept, plain).spliced(np.where(rng.random(shape) < CHANGED / instance.size, donors, parents))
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
