"""What the GA and IPSO share in Python: their common settings, and the loop that drives their compiled generations."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from arap_verify import caps
from arap_verify.heuristics import settings
from arap_verify.heuristics.encoding import Encoding
from arap_verify.heuristics.kernel import Search, design_length, new_search, points_of
from arap_verify.heuristics.protocol import PENALTY, Problem
from arap_verify.heuristics.record import Record
from arap_verify.problem import values
from arap_verify.problem.values import normalise

_UNLIMITED = 2**62
_GENES_PER_CALL = 2_000_000  # compiled code can't be interrupted, so it comes back to Python within about 0.1 s
_USUAL_GENE = 7  # doubles, as in the paper's model: four figures, n, λ and μ. A wider gene counts as several

Advance = Callable[[int, int], int]
"""Run the generations from the first number up to the second, or until a pause, and return the next one to run.

Generation 0 is the first population.
"""


@dataclass(frozen=True, kw_only=True)
class PopulationSearch(settings.SelfStopping, ABC):
    """Under an evaluation budget, the run lasts until that is spent, whatever ``generations`` says."""

    population: int = settings.POPULATION
    generations: int = settings.GENERATIONS
    penalty: float = PENALTY

    def __post_init__(self) -> None:
        generations = partial(settings.whole, low=1, high=caps.GENERATIONS)
        normalise(self, population=settings.population, generations=generations, penalty=values.positive)

    @abstractmethod
    def _start(self, encoding: Encoding, search: Search, generations: int, rng: np.random.Generator) -> Advance:
        """Allocate a population. ``generations`` is how many there will be, at one evaluation for each member."""

    def __call__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.search(problem._record, rng)

    def search(self, record: Record, rng: np.random.Generator) -> None:
        genes = self.population * max(record.instance.size, design_length(record.model) // _USUAL_GENE)
        caps.require_within(genes, caps.GENES, "genes (population × subsystems)")
        if record.limit is None:
            limit, planned, end = _UNLIMITED, self.generations, self.generations + 1
        else:
            limit = record.limit - record.spent
            planned, end = max(1, (limit - 1) // self.population), _UNLIMITED
        # Half the room takes any one generation: the GA's has at most 7 evaluations for each pair.
        search = new_search(record.model, record.thresholds.safe, self.penalty, limit, room=7 * (self.population + 1))
        advance, progress = self._start(record.encoding, search, planned, rng), search.progress[0]
        generation, before = 0, record.spent
        while generation < end and progress["spent"] < limit:
            generation = advance(generation, min(end, generation + 1 + _GENES_PER_CALL // genes))
            found = progress["candidates"]
            record.judge(points_of(record.model, search.candidates[:found]), (search.numbers[:found] + before).tolist())
            record.spent = before + int(progress["spent"])
            progress["candidates"], progress["to_beat"] = 0, min(progress["to_beat"], record.best)
