"""The options (each a subsystem with a count) that a node of the tree leaves open."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.decomposition.count_options import CountOptions, log_box
from arap_verify.solvers.decomposition.subproblems import Subproblems
from arap_verify.solvers.decomposition.tallies import Tally

Box = tuple[float, float, float, float]  # the ends of λ, then of μ
Side = tuple[Tally, int]  # a tally times 1 or −1, so that both of its ends are upper limits


class Split(NamedTuple):
    """The first child has the values up to ``at``, the second the rest."""

    kind: Literal["count", "failure_rate", "repair_rate"]
    subsystem: int
    at: float


class TallySplit(NamedTuple):
    tally: Tally
    at: int


@dataclass(frozen=True, eq=False)
class Domain:
    """Ranges of counts, narrowed boxes of rates, and limits on tallies. Arrays over options list only its own."""

    all_options: CountOptions
    low: Ints
    high: Ints
    narrowed: dict[int, Box] = field(default_factory=dict)
    sides: dict[Side, int] = field(default_factory=dict)

    @cached_property
    def sizes(self) -> Ints:
        return self.high - self.low + 1

    @cached_property
    def first(self) -> Ints:
        """Where each subsystem's options start."""
        return np.asarray(self.sizes.cumsum() - self.sizes)

    @cached_property
    def owner(self) -> Ints:
        return np.arange(len(self.low)).repeat(self.sizes)

    @cached_property
    def counts(self) -> Ints:
        return np.asarray(np.arange(len(self.owner)) + (self.low - self.first)[self.owner])

    @cached_property
    def options(self) -> Ints:
        return np.asarray(self.all_options.origin[self.owner] + self.counts)

    @cached_property
    def usage(self) -> Floats:
        """A row for each resource but cost."""
        return self.all_options.usage.take(self.options, axis=1)

    @cached_property
    def subproblems(self) -> Floats:
        """The rows of ``Subproblems``."""
        data = self.all_options.subproblems.take(self.options, axis=1)
        for i, box in self.narrowed.items():
            data[6:, self.first[i] : self.first[i] + self.sizes[i]] = log_box(np.array(box))[:, None]
        return data

    @cached_property
    def fixed_cost(self) -> Floats:
        return np.asarray(self.all_options.fixed_cost[self.options])

    @cached_property
    def least_cost(self) -> Floats:
        box = Subproblems(*self.subproblems)
        return np.asarray(sum(box.costs(box.x_high, box.y_low)) + self.fixed_cost)

    @cached_property
    def greatest_cost(self) -> Floats:
        box = Subproblems(*self.subproblems)
        return np.asarray(sum(box.costs(box.x_low, box.y_high)) + self.fixed_cost)

    @cached_property
    def in_narrowed(self) -> list[tuple[int, tuple[int, Box]]]:
        """The position of each option whose box is narrowed, with a key that names option and box."""
        spans = [(box, int(self.first[i]), int(self.sizes[i])) for i, box in self.narrowed.items()]
        return [(j, (int(self.options[j]), box)) for box, start, size in spans for j in range(start, start + size)]

    def tallied(self, tally: Tally) -> Ints:
        """What each option adds to a tally."""
        return tally.units[self.owner] * (self.counts > tally.above)

    def box(self, subsystem: int) -> Box:
        return self.narrowed.get(subsystem) or tuple(self.all_options.boxes[subsystem].tolist())

    def above_least(self, values: Floats) -> tuple[float, Floats]:
        """The sum of each subsystem's least value, and how far each option is above its subsystem's."""
        least = np.minimum.reduceat(values, self.first)
        return float(least.sum()), values - least[self.owner]

    def best_options(self, values: Floats) -> Ints:
        """The position of each subsystem's least value."""
        return np.lexsort((values, self.owner))[self.first]

    def pinned(self, counts: Ints) -> Domain:
        return Domain(self.all_options, counts, counts, self.narrowed)

    def can_split(self, split: Split | TallySplit) -> bool:
        if isinstance(split, TallySplit):
            low, high = self.sides.get((split.tally, -1), 0), self.sides.get((split.tally, 1), split.tally.units.sum())
            return bool(-low <= split.at < high)
        return split.kind != "count" or bool(self.low[split.subsystem] <= split.at < self.high[split.subsystem])

    def child(self, split: Split | TallySplit, first: bool) -> Domain:
        if isinstance(split, TallySplit):
            side = {(split.tally, 1): split.at} if first else {(split.tally, -1): -split.at - 1}
            return replace(self, sides=self.sides | side)
        if split.kind == "count":
            low, high = self.low.copy(), self.high.copy()
            (high if first else low)[split.subsystem] = split.at + (not first)
            return replace(self, low=low, high=high)
        ends = list(self.box(split.subsystem))
        low_end = 2 if split.kind == "repair_rate" else 0
        ends[low_end + 1 if first else low_end] = split.at
        return replace(self, narrowed=self.narrowed | {split.subsystem: (ends[0], ends[1], ends[2], ends[3])})
