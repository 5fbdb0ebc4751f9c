"""What the GA and IPSO share in Python: their common settings, and the loop that drives their compiled generations."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from arap_verify import caps
from arap_verify.heuristics import settings
from arap_verify.heuristics.kernel import GENE, TALLY, Records, Search
from arap_verify.heuristics.protocol import PENALTY, Problem
from arap_verify.heuristics.record import Record, safe_limits
from arap_verify.problem import values
from arap_verify.problem.instance import Instance
from arap_verify.problem.subsystem import normalise

_UNLIMITED = 2**62
_GENES_PER_CALL = 2_000_000  # compiled code can't be interrupted, so it comes back to Python within about 0.1 s
_RANGES = ("count_low", "count_high", "failure_low", "failure_high", "repair_low", "repair_high")
_PART = np.dtype([(name, float) for name in (*_RANGES, "a", "p", "b", "q", "weight", "volume_units", "repairable")])

Advance = Callable[[int, int], int]
"""Run the generations from the first number up to the second, or until a pause, and return the next one to run.

Generation 0 is the first population.
"""


def new_designs(instance: Instance, size: int) -> Records:
    return np.zeros((size, instance.size), GENE).view(np.recarray)


def new_search(instance: Instance, penalty: float, limit: int, room: int) -> Search:
    """``limit`` evaluations may be spent, and ``room`` designs nominated."""
    data, nodes = instance.arrays, np.array(instance.structure.nodes, dtype=np.int64)
    return Search(
        parts=np.rec.fromarrays([getattr(data, name) for name in _PART.names or ()], dtype=_PART),
        interconnect=np.exp(np.arange(data.count_high.max() + 1) / instance.s1),
        nodes=nodes,
        chances=np.append([0.0, 1.0], np.zeros(len(nodes))),
        mission_time=instance.mission_time,
        steady_state=instance.availability == "steady-state",
        safe_limits=safe_limits(instance),
        volume_divisor=data.volume_divisor,
        penalty=penalty,
        tally=np.array([(0, limit, 0, math.inf)], TALLY).view(np.recarray),
        nominees=new_designs(instance, room),
        numbers=np.zeros(room, np.int64),
    )


@dataclass(frozen=True, kw_only=True)
class Compiled(settings.SelfStopping, ABC):
    """Under an evaluation budget, the run lasts until that is spent, whatever ``generations`` says."""

    population: int = settings.POPULATION
    generations: int = settings.GENERATIONS
    penalty: float = PENALTY

    def __post_init__(self) -> None:
        generations = partial(settings.whole, low=1, high=caps.GENERATIONS)
        normalise(self, population=settings.population, generations=generations, penalty=values.positive)

    @abstractmethod
    def _start(self, instance: Instance, search: Search, generations: int, rng: np.random.Generator) -> Advance:
        """Allocate a population. ``generations`` is how many there will be, at one evaluation for each member."""

    def __call__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.search(problem._record, rng)

    def search(self, record: Record, rng: np.random.Generator) -> None:
        instance, genes = record.instance, self.population * record.instance.size
        caps.require_within(genes, caps.GENES, "genes (population × subsystems)")
        if record.limit is None:
            limit, planned, end = _UNLIMITED, self.generations, self.generations + 1
        else:
            limit = record.limit - record.spent
            planned, end = max(1, (limit - 1) // self.population), _UNLIMITED
        # Half the room takes any one generation: the GA's has at most 7 evaluations for each pair.
        search = new_search(instance, self.penalty, limit, room=7 * (self.population + 1))
        advance, tally = self._start(instance, search, planned, rng), search.tally[0]
        generation, before = 0, record.spent
        while generation < end and tally.spent < limit:
            generation = advance(generation, min(end, generation + 1 + _GENES_PER_CALL // genes))
            found, numbers = search.nominees[: tally.nominated], search.numbers[: tally.nominated] + before
            record.judge(found["count"], found["failure_rate"], found["repair_rate"], numbers.tolist())
            record.spent = before + int(tally.spent)
            tally.nominated, tally.bar = 0, min(tally.bar, record.best)
