"""Trade a design's free rates for a given unavailability, keeping its options.

At an optimum every rate that is not at an end of its range buys availability at one price. So any small shift of those
rates stays optimal to first order, and the same shift of each logarithm will do.
"""

from __future__ import annotations

import numpy as np

from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.batches import evaluate_designs, stack_designs
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance

_WORSE = np.array([[1.0], [-1.0]])  # a greater λ and a lesser μ
# Many shifts are evaluated at once: first over all scales, and then crowding in on the secant's guess from both sides.
_FAR = 2.0 ** np.arange(-20, 10)
_NEAR = np.concatenate([-(4.0 ** -np.arange(24)), 4.0 ** -np.arange(24)])
_MARGIN = 1e-12  # covers the rounding of U in doubles


def shifted_to(instance: Instance, design: Design, unavailability: float, accuracy: float) -> Design | None:
    """The design with the cheapest rates found that give at most that U. None if even its best rates don't.

    Only the instance's rate resource changes, and its limit is ignored.
    """
    path = _Path(instance, design)
    inside = path.free & (path.low * (1 + 1e-9) < path.rates) & (path.rates < path.high * (1 - 1e-9))
    found = []
    some_are_at_an_end = inside.any() and (inside != path.free).any()
    for moving in [inside, path.free] if some_are_at_an_end else [path.free]:
        found += path.last_within(moving, unavailability * (1 - _MARGIN), accuracy)
    if not found:
        return None
    return Design.from_options(instance, path.options, *min(found, key=lambda pair: pair[0])[1])


class _Path:
    def __init__(self, instance: Instance, design: Design) -> None:
        self.instance, self.counts, self.options = instance, design.counts, design.options(instance)
        self.components, self.spares, *_ = stack_designs(instance, [design])
        ranges = [model.rate_ranges(option) for model, option in zip(instance.models, self.options, strict=True)]
        self.rates = np.array(design.to_arrays()[1:])
        self.free = np.array([[bool(ends) for ends in row] for row in ranges]).T
        self.low, self.high = np.array([[ends or (0.0, np.inf) for ends in row] for row in ranges]).T

    def last_within(self, moving: Bools, most: float, accuracy: float) -> list[tuple[float, Floats]]:
        """The use and rates at the greatest shift that keeps U within ``most``, if there is one."""
        shifts = np.concatenate([-_FAR[::-1], [0.0], _FAR])
        for _ in range(12):
            rates = np.clip(self.rates * np.exp(shifts[:, None, None] * _WORSE * moving), self.low, self.high)
            down, use = self._figures(rates)
            if not (within := np.flatnonzero(down <= most)).size:
                return []
            k = int(within[-1])
            if k == len(shifts) - 1 or down[k] >= most * (1 - accuracy):
                break
            start, width = shifts[k], shifts[k + 1] - shifts[k]
            guess = (most - down[k]) / (down[k + 1] - down[k])
            shifts = start + width * np.unique(np.clip(guess + _NEAR, 0, 1))
        return [(float(use[k]), rates[k])]

    def _figures(self, rates: Floats) -> tuple[Floats, Floats]:
        instance, failure, repair = self.instance, rates[:, 0], rates[:, 1]
        if instance.format == 1:
            return evaluate_batch(instance, self.counts, failure, repair)[:2]
        figures = evaluate_designs(instance, self.components.repeat(len(rates), 0), self.spares, failure, repair)
        return figures.unavailability, figures.use[:, instance.resources.index(instance.rate_resource)]
