"""The genetic algorithm of Zoulfaghari et al. (2015), sections 4.1-4.7. A lower score is a higher fitness."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.heuristics import settings
from arap_verify.heuristics.encoding import Encoding
from arap_verify.heuristics.jit import entry, inner
from arap_verify.heuristics.kernel import Model, Search, assess, copy, copy_gene, must_pause, new_designs, redraw
from arap_verify.heuristics.population_search import Advance, PopulationSearch
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.instance import Instance
from arap_verify.problem.values import normalise


@dataclass(frozen=True, kw_only=True)
class GA(PopulationSearch):
    """The paper's genetic algorithm. It leaves ``tournament_size`` and ``penalty`` open, so those defaults are ours.

    Args:
        population, generations: the size and length of a run. An evaluation budget overrides ``generations``.
        crossover_rate, mutation_rate: the chance of each, for a pair of parents.
        tournament_size: how many members are drawn to pick one parent.
        penalty: what breaking a limit by 100% adds to the unavailability.

    Raises:
        InputError: if a setting is out of its range.
    """

    crossover_rate: float = 0.9
    mutation_rate: float = 0.3
    tournament_size: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        size = partial(settings.whole, low=1, high=caps.POPULATION)
        normalise(self, crossover_rate=settings.chance, mutation_rate=settings.chance, tournament_size=size)
        if self.crossover_rate + self.mutation_rate < 1e-3:  # a run would then take almost for ever to spend its budget
            raise InputError(
                "crossover_rate and mutation_rate leave the population as it is; raise one to 0.001 or more"
            )

    def _start(self, encoding: Encoding, search: Search, generations: int, rng: np.random.Generator) -> Advance:
        seats = self.population + self.population % 2  # an odd population drops the last pair's second child
        designs, scores = new_designs(search.model, 2, seats), np.zeros((2, seats))
        rates = (self.population, self.tournament_size, self.crossover_rate, self.mutation_rate)
        return partial(_evolve, search, new_breeding(encoding.instance, search.model), designs, scores, *rates, rng)


class Breeding(NamedTuple):
    """The two blocks of the chromosome, as subsystem indices in the instance's order, and room for one family."""

    blocks: tuple[Ints, Ints]  # non-repairable, then repairable
    family: Floats  # two parents, then six offspring
    scores: Floats


def new_breeding(instance: Instance, model: Model) -> Breeding:
    repairable = np.array([subsystem.has_repair for subsystem in instance.subsystems])
    return Breeding((np.flatnonzero(~repairable), np.flatnonzero(repairable)), new_designs(model, 8), np.zeros(8))


@inner
def select(scores: Floats, population: int, tournament_size: int, rng: np.random.Generator) -> int:
    """Section 4.4: the fittest of some members drawn at random."""
    winner = int(rng.random() * population)
    for _ in range(tournament_size - 1):
        rival = int(rng.random() * population)
        winner = rival if scores[rival] < scores[winner] else winner
    return winner


@inner
def cross(model: Model, breeding: Breeding, rng: np.random.Generator) -> int:
    """Section 4.5: breed from the first two of the family, and return its new size.

    A cut leaves a subsystem on each side, unless the block has only one. An empty block has no offspring of its own.
    """
    family, blocks, size = breeding.family, breeding.blocks, 2
    cuts = (1 + int(rng.random() * (len(blocks[0]) - 1)), 1 + int(rng.random() * (len(blocks[1]) - 1)))
    for first, last in ((0, 0), (1, 1), (0, 1)):  # exchange in the one block, in the other, and in both
        if len(blocks[first]) and len(blocks[last]):
            for side in range(2):
                child, other = family[size + side], family[1 - side]
                copy(family[side], child)
                for block in range(first, last + 1):
                    for place in range(cuts[block]):
                        copy_gene(model, other, child, blocks[block][place])
            size += 2
    return size


@inner
def mutate(search: Search, breeding: Breeding, design: Floats, score: float, rng: np.random.Generator) -> float:
    """Section 4.6: redraw one subsystem in each block, and keep the change only if it is fitter. Returns the score."""
    mutant = breeding.family[0]
    copy(design, mutant)
    for block in breeding.blocks:
        if len(block):
            subsystem = block[int(rng.random() * len(block))]
            redraw(search.model, mutant, subsystem, rng)
    new_score = assess(search, mutant)
    if new_score < score:
        copy(mutant, design)
        return new_score
    return score


@inner
def best_two(scores: Floats, size: int) -> tuple[int, int]:
    first, second = (1, 0) if scores[1] < scores[0] else (0, 1)
    for member in range(2, size):
        if scores[member] < scores[first]:
            first, second = member, first
        elif scores[member] < scores[second]:
            second = member
    return first, second


@entry
def _evolve(
    search: Search,
    breeding: Breeding,
    designs: Floats,
    scores: Floats,
    population: int,
    tournament_size: int,
    crossover_rate: float,
    mutation_rate: float,
    rng: np.random.Generator,
    start: int,
    stop: int,
) -> int:
    """``designs`` and ``scores`` hold two populations, which take turns as the old and the new."""
    for generation in range(start, stop):
        new, old = generation % 2, 1 - generation % 2
        if generation == 0:
            for member in range(population):  # section 4.3
                for subsystem in range(len(search.model.ranges)):
                    redraw(search.model, designs[new, member], subsystem, rng)
                scores[new, member] = assess(search, designs[new, member])
            continue
        if must_pause(search):
            return generation
        for pair in range(0, population, 2):
            for side in range(2):
                parent = select(scores[old], population, tournament_size, rng)
                copy(designs[old, parent], breeding.family[side])
                breeding.scores[side] = scores[old, parent]
            size = cross(search.model, breeding, rng) if rng.random() < crossover_rate else 2
            for child in range(2, size):
                breeding.scores[child] = assess(search, breeding.family[child])
            survivors = best_two(breeding.scores, size)
            for side in range(2):
                copy(breeding.family[survivors[side]], designs[new, pair + side])
                scores[new, pair + side] = breeding.scores[survivors[side]]
            if rng.random() < mutation_rate:
                child = pair + int(rng.random() * 2)
                scores[new, child] = mutate(search, breeding, designs[new, child], scores[new, child], rng)
    return stop
