"""A reconstruction of the improved particle swarm of Wu et al. (2011). docs/heuristics.md has its equations."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from arap_verify.heuristics import settings
from arap_verify.heuristics.compiled import Advance, Compiled, new_designs
from arap_verify.heuristics.kernel import Records, Search, assess, between, clipped, entry, inner, must_pause, set_gene
from arap_verify.heuristics.protocol import point_bounds
from arap_verify.problem import values
from arap_verify.problem.arrays import Floats
from arap_verify.problem.instance import Instance
from arap_verify.problem.subsystem import normalise


@dataclass(frozen=True, kw_only=True)
class IPSO(Compiled):
    """``population``, ``generations`` and ``mutation_rate`` are the paper's. The other defaults are ours."""

    mutation_rate: float = 0.05
    own_reach: float = 2.0
    swarm_reach: float = 2.0
    decay: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        normalise(self, mutation_rate=settings.chance)
        normalise(self, own_reach=values.positive, swarm_reach=values.positive, decay=values.positive)

    def _start(self, instance: Instance, search: Search, generations: int, rng: np.random.Generator) -> Advance:
        lower, upper = point_bounds(instance)
        positions, bests = np.zeros((2, self.population, len(lower)))
        space = Space(lower, upper, instance.size, np.zeros(len(lower)))
        rules = Rules(self.mutation_rate, self.own_reach, self.swarm_reach, self.decay, generations)
        scores, design = np.full(self.population, np.inf), new_designs(instance, 1)[0]
        return partial(_fly, search, space, rules, positions, bests, scores, design, rng)


class Space(NamedTuple):
    """Points are laid out as in ``Problem``, so the first ``counts`` coordinates are whole."""

    lower: Floats
    upper: Floats
    counts: int
    draws: Floats  # scratch, one for each coordinate


class Rules(NamedTuple):
    mutation_rate: float
    own_reach: float
    swarm_reach: float
    decay: float
    iterations: int


@inner
def move(
    space: Space, rules: Rules, own_chance: float, reset_chance: float, x: Floats, own: Floats, best: Floats
) -> None:
    """Move each coordinate of ``x`` towards its ``own`` best or the swarm's ``best``, or reset it.

    One uniform draw picks the rule by the interval that it falls in, and its place in that interval is the rule's own
    uniform number. That is the distribution of three separate draws, in a third of the time.
    """
    border = reset_chance + (1 - reset_chance) * own_chance
    own_scale = rules.own_reach / (border - reset_chance) if border > reset_chance else 0.0
    swarm_scale = rules.swarm_reach / (1 - border) if border < 1 else 0.0
    for d in range(len(x)):
        draw, low, high, whole = space.draws[d], space.lower[d], space.upper[d], d < space.counts
        to_own = own_scale * (draw - reset_chance) * (own[d] - x[d])
        to_best = swarm_scale * (draw - border) * (best[d] - x[d])
        moved = x[d] + (to_own if draw < border else to_best)
        moved = clipped(np.rint(moved) if whole else moved, low, high)
        x[d] = between(low, high, draw / reset_chance, 1.0 * whole) if draw < reset_chance else moved


@inner
def place(search: Search, x: Floats, design: Records) -> None:
    """Turn a point into genes."""
    size = len(design)
    next_repair = 2 * size
    for subsystem in range(size):
        repair = 0.0
        if search.parts[subsystem].repairable:
            repair = x[next_repair]
            next_repair += 1
        set_gene(search, design[subsystem], subsystem, x[subsystem], x[size + subsystem], repair)


@entry
def _fly(
    search: Search,
    space: Space,
    rules: Rules,
    positions: Floats,
    bests: Floats,
    scores: Floats,
    design: Records,
    rng: np.random.Generator,
    start: int,
    stop: int,
) -> int:
    """``bests`` and ``scores`` are each particle's best so far. The swarm's best changes as soon as one beats it."""
    for iteration in range(start, stop):
        if must_pause(search):
            return iteration
        own_chance = (1 - iteration / rules.iterations) ** rules.decay
        reset_chance = rules.mutation_rate if iteration else 1.0  # the first swarm is one reset of everything
        leader = 0
        for particle in range(len(scores)):
            leader = particle if scores[particle] < scores[leader] else leader
        for particle in range(len(scores)):
            x, own = positions[particle], bests[particle]
            for d in range(len(x)):
                space.draws[d] = rng.random()
            move(space, rules, own_chance, reset_chance, x, own, bests[leader])
            place(search, x, design)
            score = assess(search, design)
            if score < scores[particle]:
                for d in range(len(x)):
                    own[d] = x[d]
                scores[particle] = score
                leader = particle if score < scores[leader] else leader
    return stop
