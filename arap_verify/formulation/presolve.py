"""Leave out of the Pyomo model the options and rates that no optimum needs.

Those are the ones that break a limit with all else at its cheapest, that can't beat a known design with all else at
its best, or that another option dominates. What is left has coefficients near 1, however wide the instance's ranges.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from arap_verify.formulation.candidates import Candidate, adds_up_by_type, best_rates, candidates_of, every_candidate
from arap_verify.formulation.dominance import undominated, undominated_mixes
from arap_verify.problem.arrays import Floats
from arap_verify.problem.instance import Instance
from arap_verify.problem.intervals import Interval, IntervalMaths, interval
from arap_verify.problem.options import SubsystemModel
from arap_verify.problem.values import Range

# Choices that trade time here for a smaller model, and change no optimum.
_ROUNDS = 3  # each narrows ranges, which tightens the bounds of the next
_CELLS = {1: 64, 2: 24}  # along each range, by the number of ranges
# All of this is in doubles, so each test leaves far more to spare than they can be wrong by.
LIMIT_MARGIN, _CUTOFF_MARGIN = 1e-9, 1e-3


class _Cells(NamedTuple):
    """A grid over an option's rates. Each cell has its ends (λ, λ, μ, μ), and lower bounds on its figures."""

    ends: Floats
    down: Floats
    use: Floats


def presolved(instance: Instance, cutoff: float) -> list[list[Candidate] | None]:
    """Each subsystem's candidates; None where there are too many mixes to list.

    ``cutoff`` is the unavailability of a feasible design, or 1. A subsystem that would be left with nothing keeps what
    it had, so that it is the solver that calls the instance infeasible.
    """
    limits = np.array(list(instance.limits.values())) * (1 + LIMIT_MARGIN)
    lists = [_first_candidates(model, limits) for model in instance.models]
    for _ in range(_ROUNDS):
        grids = [[_cells(m, c) for c in found or ()] for m, found in zip(instance.models, lists, strict=True)]
        best = np.array([min((cells.down.min() for cells in grid), default=0.0) for grid in grids])
        least = np.array([np.min([c.use.min(axis=0) for c in grid] or [0 * limits], axis=0) for grid in grids])
        rooms = limits - least.sum(axis=0) + least  # for each subsystem, with all the others at their cheapest
        worst = _worst_that_could_win(instance, best, cutoff)
        for i, (model, found, grid) in enumerate(zip(instance.models, lists, grids, strict=True)):
            narrowed = (_narrowed(model, *pair, rooms[i], worst[i]) for pair in zip(found or (), grid, strict=True))
            lists[i] = [candidate for candidate in narrowed if candidate] or found
    return lists


def _first_candidates(model: SubsystemModel, limits: Floats) -> list[Candidate] | None:
    mixes = undominated_mixes(model, limits) if adds_up_by_type(model) else None
    if (found := candidates_of(model, mixes) if mixes else every_candidate(model)) is None:
        return None
    fixed = [candidate for candidate in found if not any(candidate.ranges)]
    kept = undominated(np.array([[c.down, *c.use] for c in fixed])).tolist() if fixed else []
    return [fixed[row] for row in kept] + [candidate for candidate in found if any(candidate.ranges)]


def _worst_that_could_win(instance: Instance, best: Floats, cutoff: float) -> Floats:
    """Each subsystem's greatest chance of being down that leaves U within the cutoff. U is linear in each."""
    spare = cutoff * (1 + _CUTOFF_MARGIN) - float(instance.structure.unavailability(best))
    importance = instance.structure.importance(best)
    with np.errstate(over="ignore"):
        return best + np.divide(spare, importance, out=np.ones(instance.size), where=importance > 0) + 1e-300


def _cells(model: SubsystemModel, candidate: Candidate) -> _Cells:
    if not any(candidate.ranges):
        return _Cells(np.ones((4, 1)), np.array([candidate.down]), candidate.use[None])
    steps = _CELLS[sum(map(bool, candidate.ranges))]
    failure, repair = (np.geomspace(*ends, steps + 1) if ends else np.ones(2) for ends in candidate.ranges)
    across, along = np.indices((len(failure) - 1, len(repair) - 1)).reshape(2, -1)
    ends = np.array([failure[across], failure[across + 1], repair[along], repair[along + 1]])
    with np.errstate(all="ignore"):
        down = model.down(candidate.option, ends[0], ends[3])
        uses = model.use(candidate.option, Interval(*ends[:2]), Interval(*ends[2:]), IntervalMaths())
    # Where an interval can't tell, all that is known of a use is that it isn't negative.
    use = np.fmax(np.array([np.broadcast_to(interval(amount).low, len(across)) for amount in uses]).T, 0)
    return _Cells(ends, np.fmax(down, 0), use)


def _narrowed(
    model: SubsystemModel, candidate: Candidate, cells: _Cells, room: Floats, worst: float
) -> Candidate | None:
    """The candidate with its ranges cut down to the cells that could be in an optimum; None if none could."""
    ends = cells.ends[:, (cells.down <= worst) & (cells.use <= room).all(axis=1)]
    if not ends.size or not any(candidate.ranges):
        return candidate if ends.size else None
    failure, repair = (
        Range(max(float(lows.min()), whole.low), min(float(highs.max()), whole.high)) if whole else None
        for whole, (lows, highs) in zip(candidate.ranges, (ends[:2], ends[2:]), strict=True)
    )
    option, rates = candidate.option, best_rates((failure, repair))
    return Candidate(option, (failure, repair), float(model.down(option, *rates)), np.array(model.use(option, *rates)))
