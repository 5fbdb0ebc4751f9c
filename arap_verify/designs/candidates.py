"""A coarse table of what each subsystem can be fitted with: one type at a time, with free rates on a grid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from arap_verify.designs.greedy import frugal_choice, greedy_choice
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.flow import Flow
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel

# The table only gives searches a start. These are choices: a finer one gives a better start, and takes longer to make.
_RATE_STEPS = (1, 33, 9)  # along each rate, with none, one or two of them free
_COUNTS = 12  # so many above the least count are all tried, and so many more are spread over its whole range


@dataclass(frozen=True)
class Candidates:
    """A row for each candidate, with those of a subsystem together."""

    instance: Instance
    owner: Ints
    options: list[Option]
    rates: Floats
    down: Floats
    use: Floats

    def design(self, improve: bool = True) -> Design:
        """A greedy design or, without ``improve``, a frugal one. Neither is sure to meet the limits."""
        limits = np.array(list(self.instance.limits.values())) * (1 + 1e-14)  # so that 0.4 + 0.2 fits 0.6
        if improve:
            rows = greedy_choice(self.owner, self.down, self.use, limits, partial(importance_in, self.instance))
        else:
            rows = frugal_choice(self.owner, self.use, limits)
        return Design.from_options(self.instance, [self.options[row] for row in rows], *self.rates[rows].T)


def importance_in(instance: Instance, down: Floats) -> Floats:
    """How fast U rises with each subsystem's chance of being down, up to a common factor.

    Where two subsystems are sure to be down, neither would seem worth improving. So none is taken to be.
    """
    if instance.flow:  # for which ``down`` is a subsystem's own shortfall
        return np.ones_like(down)
    if instance.structure.is_series:
        return 1 / np.maximum(1 - down, 1e-300)
    return instance.structure.importance(np.minimum(down, 1 - 1e-9))


def candidates_of(instance: Instance, should_stop: Callable[[], bool] = lambda: False) -> Candidates:
    """Once ``should_stop``, it makes do with the options that it has. The fewest components are always among them."""
    listed = [(i, option) for i, model in enumerate(instance.models) for option in _options_to_try(model)]
    turns = [_turn_of(instance.models[i], option) for i, option in listed]
    # In a shuffled order, any first part is spread over all subsystems and counts.
    shuffled = np.random.default_rng(0).permutation(len(listed)).tolist()
    tables: dict[int, Floats] = {}  # by the place in listed: a row of λ, μ, down and uses for each point of its grid
    for place in sorted(shuffled, key=turns.__getitem__):
        if turns[place] and should_stop():
            break
        subsystem, option = listed[place]
        model = instance.models[subsystem]
        rates = _rate_grid(model, option)
        down = model.down(option, *rates)
        if instance.flow:
            down = _shortfall(instance.flow, subsystem, option, down)
        tables[place] = np.array(np.broadcast_arrays(*rates, down, *model.use(option, *rates))).T
    places = sorted(tables)
    owner, options = zip(*(listed[place] for place in places for _ in tables[place]), strict=True)
    table = np.concatenate([tables[place] for place in places])
    return Candidates(instance, np.array(owner), list(options), table[:, :2], table[:, 2], table[:, 3:])


def _turn_of(model: SubsystemModel, option: Option) -> int:
    """The fewest components come first. Last is the mixed strategy, whose options are many and slow to work out."""
    if option.total == model.count.low:
        return 0
    return 1 if option.spares in (0, option.total - model.rules.needed) else 2


def _options_to_try(model: SubsystemModel) -> list[Option]:
    low, high = model.count
    lowest, spread = range(low, low + _COUNTS + 1), np.geomspace(low or 1, high or 1, _COUNTS).round()
    counts = sorted(int(n) for n in {*lowest, *spread} if n <= high)
    return [
        model.single(kind, n, s) for kind in range(len(model.types)) for n in counts for s in model.spares_allowed(n)
    ]


def _shortfall(flow: Flow, subsystem: int, option: Option, down: float) -> float:
    """The demand that the subsystem would leave unmet on its own. A near miss counts for less, to guide the greed."""
    demand, spread = flow.demand, flow.spread(subsystem, option.components, down)
    weights = {amount: (demand.unmet(amount) + 1 - amount / demand.ceiling) / 2 for amount in spread}
    return float(sum(chance * weights[amount] for amount, chance in spread.items()))


def _rate_grid(model: SubsystemModel, option: Option) -> Floats:
    """Two rows, λ and μ, with a column for each point of a grid. A rate that isn't free is 1."""
    ranges = model.rate_ranges(option)
    steps = _RATE_STEPS[sum(map(bool, ranges))]
    return np.array(np.meshgrid(*(np.geomspace(*ends, steps) if ends else [1.0] for ends in ranges))).reshape(2, -1)


def cheapest_rates(model: SubsystemModel, option: Option, near: Floats, resource: int) -> Floats:
    """λ and μ that use the least of a resource, on a grid. A rate on which the use doesn't depend stays at ``near``."""
    grid = _rate_grid(model, option)
    with_failure_held = np.array([np.full_like(grid[0], near[0]), grid[1]])
    with_repair_held = np.array([grid[0], np.full_like(grid[1], near[1])])
    # Of equal uses the first is taken, so the points that move fewer rates come first.
    points = np.column_stack([near, with_failure_held, with_repair_held, grid])
    return np.array(points[:, np.argmin(model.use(option, *points)[resource])])
