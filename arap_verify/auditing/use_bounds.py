"""The least and the most that each subsystem can use, which tell what no feasible design can have.

Ranges of rates are cut into cells, and each use is enclosed over each cell, so that no dip or peak is missed.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from arap_verify.auditing.tolerances import RELATIVE
from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.definedness import enclosure
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import SubsystemModel
from arap_verify.problem.values import Range

_CELLS = 16  # to a range. A choice: more would tighten the bounds on a formula that names a rate twice
RateRanges = tuple[Range | None, Range | None]
# What is sought: a bound below every use, one above, or the most at the corners of the cells.
Extreme = Literal["least", "most", "reached"]


@dataclass(frozen=True)
class UseBounds:
    """Each resource is taken alone, so no one design need reach all of ``least``."""

    instance: Instance

    @cached_property
    def least(self) -> Floats:
        """Of shape (subsystems, resources)."""
        return np.array([_extreme(model, _counts(model), "least").min(axis=0) for model in self.instance.models])

    @cached_property
    def most(self) -> Floats:
        return np.array([_extreme(model, _counts(model), "most").max(axis=0) for model in self.instance.models])

    @cached_property
    def reached(self) -> Floats:
        """A use that some design has. It is below ``most`` where the use peaks within a cell."""
        return np.array([_extreme(model, _counts(model), "reached").max(axis=0) for model in self.instance.models])

    def may_fit(self, subsystem: int, counts: Ints | None = None, rates: RateRanges = (None, None)) -> Bools:
        """For each count, False if it clearly breaks a limit with all else at its least. ``rates`` narrows λ and μ."""
        model = self.instance.models[subsystem]
        own = _extreme(model, _counts(model) if counts is None else counts, "least", rates)
        totals = self.least.sum(axis=0) - self.least[subsystem] + own
        return np.asarray(~(totals > np.array(list(self.instance.limits.values())) * (1 + RELATIVE)).any(axis=1))


def _counts(model: SubsystemModel) -> Ints:
    return np.arange(model.count.low, model.count.high + 1)


def _extreme(model: SubsystemModel, counts: Ints, which: Extreme, rates: RateRanges = (None, None)) -> Floats:
    """Of each resource at each count."""
    best_of = np.min if which == "least" else np.max
    if not model.rules.mixing:
        each = [_of_type(model, kind, counts, which, rates) for kind in range(len(model.types))]
        return np.asarray(best_of(each, axis=0))
    every = np.arange(counts.max() + 1)
    best = _of_type(model, 0, every, which, rates)
    for kind in range(1, len(model.types)):
        own = _of_type(model, kind, every, which, rates)
        best = np.array([best_of(best[: n + 1] + own[n::-1], axis=0) for n in every])
    return np.asarray(best[counts])


def _of_type(model: SubsystemModel, kind: int, counts: Ints, which: Extreme, rates: RateRanges) -> Floats:
    part = model.types[kind]
    ranges = (rates[0] or part.failure_rates, rates[1] or part.repair_rates)
    failures, repairs = (
        _cells(ends, as_points=which == "reached") if free else [ends]
        for ends, free in zip(ranges, part.free, strict=True)
    )
    boxes = np.array([[*failure, *repair] for failure, repair in itertools.product(failures, repairs)]).T
    n = counts[:, None] * np.ones(boxes.shape[1])
    spans = [enclosure(formula, part, n, boxes) for formula in model.formulas.values()]
    # Where an interval can't tell, all that is known of a use is that it isn't negative.
    if which == "most":
        uses = np.array([np.where(np.isnan(span.high), np.inf, span.high).max(axis=1) for span in spans])
    else:
        lows = np.array([np.fmax(span.low, 0) for span in spans])
        uses = lows.min(axis=2) if which == "least" else lows.max(axis=2)
    return np.where(counts[:, None] > 0, uses.T, 0.0)


def _cells(ends: Range, *, as_points: bool) -> list[Range]:
    edges = np.geomspace(*ends, _CELLS + 1).tolist()
    return list(map(Range, edges, edges if as_points else edges[1:]))
