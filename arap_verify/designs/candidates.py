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

_STEPS, _COUNTS = (1, 33, 9), 24  # steps along a rate, by how many rates are free; counts tried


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
        limits = np.array(list(self.instance.limits.values())) * (1 + 1e-14)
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
    found: dict[int, Floats] = {}
    # In a shuffled order, any first part is spread over all subsystems and counts.
    for k in sorted(np.random.default_rng(0).permutation(len(listed)).tolist(), key=turns.__getitem__):
        model, option = instance.models[listed[k][0]], listed[k][1]
        if turns[k] and should_stop():
            break
        rates = rate_grid(model, option)
        down = model.down(option, *rates)
        if instance.flow:
            down = _shortfall(instance.flow, listed[k][0], option, down)
        found[k] = np.array(np.broadcast_arrays(*rates, down, *model.use(option, *rates)))
    tables = [found[k] for k in sorted(found)]
    owner, options = zip(*(listed[k] for k in sorted(found) for _ in range(found[k].shape[1])), strict=True)
    table = np.concatenate(tables, axis=1).T
    return Candidates(instance, np.array(owner), list(options), table[:, :2], table[:, 2], table[:, 3:])


def _turn_of(model: SubsystemModel, option: Option) -> int:
    """The fewest components come first. Last is the mixed strategy, whose options are many and slow to work out."""
    if option.total == model.count.low:
        return 0
    return 1 if option.spares in (0, option.total - model.rules.needed) else 2


def _options_to_try(model: SubsystemModel) -> list[Option]:
    low, high = model.count
    spread = {*range(low, min(high, low + _COUNTS // 2) + 1), *np.geomspace(low or 1, high or 1, _COUNTS // 2).round()}
    counts = sorted(int(n) for n in spread if n <= high)
    return [
        model.single(kind, n, s) for kind in range(len(model.types)) for n in counts for s in model.spares_allowed(n)
    ]


def _shortfall(flow: Flow, subsystem: int, option: Option, down: float) -> float:
    """The demand that the subsystem would leave unmet on its own. A near miss counts for less, to guide the greed."""
    demand, spread = flow.demand, flow.spread(subsystem, option.components, down)
    weights = {amount: (demand.unmet(amount) + 1 - amount / demand.ceiling) / 2 for amount in spread}
    return float(sum(chance * weights[amount] for amount, chance in spread.items()))


def rate_grid(model: SubsystemModel, option: Option) -> Floats:
    """Two rows, λ and μ, with a column for each point of a grid. A rate that isn't free is 1."""
    ranges = model.rate_ranges(option)
    steps = _STEPS[sum(map(bool, ranges))]
    return np.array(np.meshgrid(*(np.geomspace(*ends, steps) if ends else [1.0] for ends in ranges))).reshape(2, -1)


def cheapest_rates(model: SubsystemModel, option: Option, near: Floats, resource: int) -> Floats:
    """λ and μ that use the least of a resource, on a grid. A rate on which the use doesn't depend stays at ``near``."""
    grid = rate_grid(model, option)
    held = [np.where([[keep_failure], [not keep_failure]], near[:, None], grid) for keep_failure in (True, False)]
    points = np.column_stack([near, *held, grid])
    return np.array(points[:, np.argmin(model.use(option, *points)[resource] + 0 * points[0])])
