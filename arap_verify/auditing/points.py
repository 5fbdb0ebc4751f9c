"""Many designs as arrays, and the space that they are drawn from. They keep to the ranges, and may break the limits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.batches import stack_designs
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option

COUNT, FAILURE, REPAIR, TYPE, SPARES = range(5)
"""The choices in a subsystem, in the order in which ``DesignSpace.at`` takes their shares."""


class Points(NamedTuple):
    """The arguments of ``evaluate_designs``, with a first axis for the points.

    A rate that is not free has the value of the first type fitted, and μ is 0 where there is no repair.
    """

    components: Ints
    spares: Ints
    failure_rates: Floats
    repair_rates: Floats

    @property
    def number(self) -> int:
        return len(self.spares)

    @property
    def counts(self) -> Ints:
        return np.asarray(self.components.sum(axis=-1))

    @property
    def types(self) -> Ints:
        """The first type fitted in each subsystem, from 0."""
        return np.asarray((self.components > 0).argmax(axis=-1))

    @property
    def rates(self) -> Floats:
        """λ and μ, along a first axis of their own."""
        return np.array([self.failure_rates, self.repair_rates])

    def take(self, rows: ArrayLike) -> Points:
        """A copy of some rows."""
        chosen = np.atleast_1d(rows)
        return Points(*(values[chosen] for values in self))

    def with_rates(self, rates: Floats) -> Points:
        return self._replace(failure_rates=rates[0], repair_rates=rates[1])

    def spliced(self, rows: Ints) -> Points:
        """New points from ``rows``, of shape (points, subsystems): the row that each subsystem is taken from."""
        at = rows, np.arange(rows.shape[1])
        return Points(self.components[at], self.spares[at], self.failure_rates[at], self.repair_rates[at])

    def distinct(self) -> Points:
        first: dict[bytes, int] = {}
        for row, values in enumerate(
            np.hstack([array.reshape(len(array), math.prod(array.shape[1:])) for array in self])
        ):
            first.setdefault(values.tobytes(), row)
        return self.take(np.array(list(first.values()), dtype=int))

    def option(self, instance: Instance, row: int, subsystem: int) -> Option:
        components = self.components[row, subsystem, : len(instance.models[subsystem].types)]
        return Option(tuple(components.tolist()), int(self.spares[row, subsystem]))

    def design(self, instance: Instance, row: int) -> Design:
        options = [self.option(instance, row, i) for i in range(instance.size)]
        return Design.from_options(instance, options, self.failure_rates[row], self.repair_rates[row])


def joined(*parts: Points) -> Points:
    return Points(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class DesignSpace:
    """An instance's choices, as arrays with an entry for each subsystem."""

    instance: Instance

    @cached_property
    def counts(self) -> Ints:
        """The least and the greatest, along the first axis."""
        return np.array([model.count for model in self.instance.models]).T

    @cached_property
    def type_counts(self) -> Ints:
        return np.array([len(model.types) for model in self.instance.models])

    @cached_property
    def mixing(self) -> Bools:
        return np.array([model.rules.mixing for model in self.instance.models])

    @cached_property
    def has_choice(self) -> Bools:
        """Of shape (5, subsystems): whether there is anything to choose in each of COUNT to SPARES."""
        models = self.instance.models
        waiting = [len(model.spares_allowed(model.count.high)) > 1 for model in models]
        free = np.array([model.free for model in models]).T
        return np.array([np.less(*self.counts), *free, self.type_counts > 1, waiting])

    @cached_property
    def repairable(self) -> Bools:
        """Whether some type of the subsystem is repaired."""
        return np.array([any(part.repairable for part in model.types) for model in self.instance.models])

    @cached_property
    def rate_table(self) -> Floats:
        """Of shape (low and high, λ and μ, subsystems, types). Types that a subsystem lacks repeat its last."""
        width, rows = int(self.type_counts.max()), []
        for model in self.instance.models:
            parts = [*model.types, *[model.types[-1]] * (width - len(model.types))]
            rows.append([(part.failure_rates, part.repair_rates) for part in parts])
        return np.array(rows, dtype=float).transpose(3, 2, 0, 1)

    def rate_ends(self, types: Ints) -> Floats:
        """Of shape (low and high, λ and μ, points, subsystems), for these types."""
        return self.rate_table[:, :, np.arange(self.instance.size), types]

    def of_design(self, design: Design) -> Points:
        points = Points(*stack_designs(self.instance, [design]))
        low, high = self.rate_ends(points.types)
        return points.with_rates(np.where(low < high, points.rates, low))

    def at(self, shares: Floats, rng: np.random.Generator | None = None) -> Points:
        """From shares of each range, of shape (points, 5, subsystems). With ``rng``, types are mixed where they may be.

        Rates are spread over decades, and hit their ends exactly.
        """
        low, high = self.counts
        counts = low + _whole(shares[:, COUNT], high - low + 1)
        kinds = np.arange(self.type_counts.max())
        components = counts[..., None] * (_whole(shares[:, TYPE], self.type_counts)[..., None] == kinds)
        spares = np.zeros_like(counts)
        for i, model in enumerate(self.instance.models):
            if rng is not None and model.rules.mixing:
                mixed = rng.random(len(counts)) < 0.7
                chances = rng.dirichlet(np.ones(len(model.types)), mixed.sum())
                components[mixed, i, : len(model.types)] = rng.multinomial(counts[mixed, i], chances)
            for n in np.unique(counts[:, i]).tolist() if any(model.spares_allowed(model.count.high)) else ():
                allowed, rows = np.array(model.spares_allowed(n)), counts[:, i] == n
                spares[rows, i] = allowed[_whole(shares[rows, SPARES, i], len(allowed))]
        least, most = self.rate_ends((components > 0).argmax(axis=-1))
        along = np.array([shares[:, FAILURE], shares[:, REPAIR]])
        spread = least * np.divide(most, least, out=np.ones_like(least), where=least > 0) ** along
        return Points(components, spares, *np.where(along == 1, most, np.minimum(spread, most)))

    def corner(self, best: bool) -> Points:
        """The most components at their best rates, of the last type; or the fewest at their poorest, of the first."""
        shares = np.array([best, not best, best, best, best], dtype=float)
        return self.at(np.repeat(shares[None, :, None], self.instance.size, axis=2))

    def corner_count(self, points: Points) -> int:
        """How many of the points have every count and rate at an end of its range."""
        at_ends = (points.rates == self.rate_ends(points.types)).any(axis=0).all(axis=0)
        return int((at_ends & (points.counts == self.counts[:, None]).any(axis=0)).all(axis=1).sum())


@lru_cache(maxsize=8)
def space_of(instance: Instance) -> DesignSpace:
    return DesignSpace(instance)


def _whole(shares: Floats, choices: Ints | int) -> Ints:
    return np.asarray(np.minimum(shares * choices, choices - 1), dtype=np.int64)
