"""A reconstruction of the improved particle swarm of Wu et al. (2011), as set out in docs/reference/heuristics.md."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from arap_verify.heuristics import settings
from arap_verify.heuristics.encoding import Encoding
from arap_verify.heuristics.jit import entry, inner
from arap_verify.heuristics.kernel import Search, assess, between, clipped, copy, must_pause, new_designs, set_point
from arap_verify.heuristics.population_search import Advance, PopulationSearch
from arap_verify.problem import values
from arap_verify.problem.arrays import Floats
from arap_verify.problem.values import normalise


@dataclass(frozen=True, kw_only=True)
class IPSO(PopulationSearch):
    """The particle swarm. The defaults of the first three settings are the paper's, and the others are ours.

    Args:
        population, generations: the size and length of a run. An evaluation budget overrides ``generations``.
        mutation_rate: the chance that a coordinate is drawn afresh.
        own_reach, swarm_reach: the longest step towards a particle's or the swarm's best, as a multiple of the way.
        decay: how the chance of following a particle's own best falls during the run.
        penalty: what breaking a limit by 100% adds to the unavailability.

    Raises:
        InputError: if a setting is out of its range.
    """

    mutation_rate: float = 0.05
    own_reach: float = 2.0
    swarm_reach: float = 2.0
    decay: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        normalise(self, mutation_rate=settings.chance)
        normalise(self, own_reach=values.positive, swarm_reach=values.positive, decay=values.positive)

    def _start(self, encoding: Encoding, search: Search, generations: int, rng: np.random.Generator) -> Advance:
        lower, upper = encoding.lower, encoding.upper
        positions, bests = np.zeros((2, self.population, len(lower)))
        space = Space(lower, upper, encoding.whole, np.zeros(len(lower)))
        rules = Rules(self.mutation_rate, self.own_reach, self.swarm_reach, self.decay, generations)
        scores, designs = np.full(self.population, np.inf), new_designs(search.model, self.population)
        return partial(_fly, search, space, rules, positions, bests, scores, designs, rng)


class Space(NamedTuple):
    """Points are laid out as in ``Problem``, so the first ``whole`` coordinates are whole."""

    lower: Floats
    upper: Floats
    whole: int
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
        draw, low, high, whole = space.draws[d], space.lower[d], space.upper[d], d < space.whole
        to_own = own_scale * (draw - reset_chance) * (own[d] - x[d])
        to_best = swarm_scale * (draw - border) * (best[d] - x[d])
        moved = x[d] + (to_own if draw < border else to_best)
        moved = clipped(np.rint(moved) if whole else moved, low, high)
        x[d] = between(low, high, draw / reset_chance, 1.0 * whole) if draw < reset_chance else moved


@entry
def _fly(
    search: Search,
    space: Space,
    rules: Rules,
    positions: Floats,
    bests: Floats,
    scores: Floats,
    designs: Floats,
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
            set_point(search.model, designs[particle], x)
            score = assess(search, designs[particle])
            if score < scores[particle]:
                copy(x, own)
                scores[particle] = score
                leader = particle if score < scores[leader] else leader
    return stop
