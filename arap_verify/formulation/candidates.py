"""Which options of each subsystem the Pyomo model of format 2 offers, with their figures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats
from arap_verify.problem.batches import subsystem_figures
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.problem.values import Range

# A subsystem with more mixes than this chooses a count of each type, and no longer one option from a list.
# It is a choice: a list keeps the objective linear, but takes a binary variable for each mix.
MOST_LISTED_MIXES = 2_000

Ranges = tuple[Range | None, Range | None]


class Candidate(NamedTuple):
    """An option with the ranges of its λ and μ. Its figures are those at its best rates, if it has any to choose."""

    option: Option
    ranges: Ranges
    down: float
    use: Floats


def candidates_of(model: SubsystemModel, options: list[Option]) -> list[Candidate]:
    """The options, with their whole ranges of rates."""
    ranges = [model.rate_ranges(option) for option in options]
    best = np.array([best_rates(ends) for ends in ranges], dtype=float).reshape(-1, 2)
    components = np.array([option.components for option in options], dtype=np.int64).reshape(-1, len(model.types))
    with np.errstate(all="ignore"):
        down, use, _ = subsystem_figures(model, components, np.array([option.spares for option in options]), *best.T)
    return list(map(Candidate, options, ranges, np.minimum(down, 1).tolist(), use))


def best_rates(ranges: Ranges) -> tuple[float | None, float | None]:
    failure, repair = ranges
    return failure.low if failure else None, repair.high if repair else None


def adds_up_by_type(model: SubsystemModel) -> bool:
    """Whether types mix and the subsystem is down only when all are, so that log q is a sum over the types."""
    return model.rules.mixing and model.rules.needed == 1 and not model.has_capacities


def every_candidate(model: SubsystemModel) -> list[Candidate] | None:
    """Every option; None if there are too many mixes to list."""
    if adds_up_by_type(model) and model.option_count > MOST_LISTED_MIXES:
        return None
    return candidates_of(model, list(model.options()))


def counts_of_each_type(model: SubsystemModel) -> list[list[Candidate]]:
    """For each type of a subsystem that ``adds_up_by_type``: every number of it, from none."""
    counts = range(model.count.high + 1)
    return [candidates_of(model, [model.single(kind, n) for n in counts]) for kind in range(len(model.types))]
