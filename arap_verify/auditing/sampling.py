"""The designs at which formulations are compared: corners, probes of each subsystem, and random ones."""

from __future__ import annotations

import numpy as np

from arap_verify.auditing.points import COUNT, FAILURE, REPAIR, TYPE, Points, joined, space_of
from arap_verify.problem.arrays import Floats
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance

EXTREMES = 8
"""The corners at which all subsystems take the same ends of their ranges. A sample starts with them."""
_BEST = np.array([1.0, 0.0, 1.0])[:, None]  # as shares of the ranges of n, λ and μ
_FEWEST_POINTS = 40


def affordable(instance: Instance, most: int, work: int) -> int:
    """How many points to try, at ``most``. Each takes as much of ``work`` as there are subsystems, or nodes."""
    nodes = len(instance.flow.demand.levels) * instance.size if instance.flow else len(instance.structure.nodes)
    return max(_FEWEST_POINTS, min(most, work // max(instance.size, nodes)))


def sample(instance: Instance, rng: np.random.Generator, number: int, optimum: Design | None = None) -> Points:
    """At most ``number`` distinct points.

    The extreme corners and the optimum come first, and the rest are shuffled, so any leading part is a fair sample.
    """
    space = space_of(instance)
    # The type goes to the same end as λ, and the spares to the same end as μ.
    extremes = np.repeat(_binary(3)[:, [COUNT, FAILURE, REPAIR, FAILURE, REPAIR], None], instance.size, axis=2)
    first = joined(space.at(extremes), *([space.of_design(optimum)] if optimum else []))
    shares = np.concatenate([_corners(instance, rng, number // 3), _probes(instance, rng, number // 3)])
    shares = np.concatenate([shares, _random(instance, rng, number - first.number - len(shares))])
    # Types and spares are drawn afresh everywhere, so that each is met with every count.
    shares = np.concatenate([shares, rng.random((len(shares), 2, instance.size))], axis=1)
    return joined(first, space.at(rng.permutation(shares), rng)).distinct()


def nearby(instance: Instance, point: Points, number: int) -> Points:
    """The same options, with each free rate moved by less than a thousandth."""
    copies = point.take(np.zeros(number, dtype=int))
    low, high = space_of(instance).rate_ends(copies.types)
    steps = 1e-3 * np.random.default_rng(0).random(low.shape)
    raised = copies.rates * (1 + steps)
    return copies.with_rates(np.where(raised <= high, raised, np.maximum(copies.rates * (1 - steps), low)))


def _binary(digits: int) -> Floats:
    return (np.arange(2**digits)[:, None] >> np.arange(digits) & 1).astype(float)


def _corners(instance: Instance, rng: np.random.Generator, most: int) -> Floats:
    """All of them where they are few enough."""
    free = space_of(instance).has_choice[:TYPE]
    digits = int(free.sum())
    chosen = _binary(digits) if 2**digits <= most else rng.integers(2, size=(most, digits))
    shares = np.zeros((len(chosen), *free.shape))
    shares[:, free] = chosen
    return shares


def _probes(instance: Instance, rng: np.random.Generator, most: int) -> Floats:
    """One subsystem, or one group of a large system, at each count and corner of its rates; the rest at an extreme.

    A subsystem shows most against good ones in series with it, and against poor ones in parallel.
    """
    low, high = space_of(instance).counts
    spans = high - low + 1
    steps = rng.permutation(int(spans.max()))[:most]
    groups = np.array_split(np.arange(instance.size), min(instance.size, most // len(steps)))
    turns = rng.integers(4, size=(len(groups), len(steps)))
    backgrounds = (_BEST, 1 - _BEST) if instance.is_series else (1 - _BEST, _BEST)
    rows = []
    # Eight visits to each group and count: the four corners of the rates, against each background.
    for visit, g, s in list(np.ndindex(8, *turns.shape))[:most]:
        shares = np.repeat(backgrounds[visit // 4], instance.size, axis=1)
        shares[COUNT, groups[g]] = np.minimum((steps[s] + 0.5) / spans[groups[g]], 1)
        shares[FAILURE:, groups[g]] = _binary(2)[(turns[g, s] + visit) % 4, :, None]
        rows.append(shares)
    return np.array(rows)


def _random(instance: Instance, rng: np.random.Generator, number: int) -> Floats:
    """Half leave most of a large system at its best: hundreds of random subsystems in series are never all up."""
    varied = np.where(rng.random((number, 1, 1)) < 0.5, 1, 10 / instance.size)
    chosen = rng.random((number, 1, instance.size)) < varied
    return np.where(chosen, rng.random((number, 3, instance.size)), _BEST)
