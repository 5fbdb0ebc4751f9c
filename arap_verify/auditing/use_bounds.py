"""The least and the most that each subsystem can use, which tell what no feasible design can have.

A range of rates is sampled. Only a use whose samples have their extreme at a corner of the ranges is taken to have it
there. Any other may be anything from 0 up between two samples.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arap_verify.auditing.tolerances import RELATIVE
from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import SubsystemModel
from arap_verify.problem.values import Range

# Along the logarithm of a range. A sample just inside each end shows which way the use goes from there.
_SHARES = np.array([0, 1e-4, *np.arange(1, 16) / 16, 1 - 1e-4, 1])
RateRanges = tuple[Range | None, Range | None]


@dataclass(frozen=True)
class UseBounds:
    """Each resource is taken alone, so no one design need reach all of ``least``."""

    instance: Instance

    @cached_property
    def least(self) -> Floats:
        """Of shape (subsystems, resources)."""
        return np.array([_extreme(model, _counts(model), 1).min(axis=0) for model in self.instance.models])

    @cached_property
    def most(self) -> Floats:
        return np.array([_extreme(model, _counts(model), -1).max(axis=0) for model in self.instance.models])

    def may_fit(self, subsystem: int, counts: Ints | None = None, rates: RateRanges = (None, None)) -> Bools:
        """For each count, False if it clearly breaks a limit with all else at its least. ``rates`` narrows λ and μ."""
        model = self.instance.models[subsystem]
        own = _extreme(model, _counts(model) if counts is None else counts, 1, rates)
        totals = self.least.sum(axis=0) - self.least[subsystem] + own
        return np.asarray(~(totals > np.array(list(self.instance.limits.values())) * (1 + RELATIVE)).any(axis=1))


def _counts(model: SubsystemModel) -> Ints:
    return np.arange(model.count.low, model.count.high + 1)


def _extreme(model: SubsystemModel, counts: Ints, sign: int, rates: RateRanges = (None, None)) -> Floats:
    """The least use of each resource at each count; with a ``sign`` of −1, the most."""
    if not model.rules.mixing:
        each = np.array([_of_type(model, kind, counts, sign, rates) for kind in range(len(model.types))])
        return np.asarray(sign * each.min(axis=0))
    every = np.arange(counts.max() + 1)
    best = _of_type(model, 0, every, sign, rates)
    for kind in range(1, len(model.types)):
        own = _of_type(model, kind, every, sign, rates)
        best = np.array([(best[: n + 1] + own[n::-1]).min(axis=0) for n in every])
    return np.asarray(sign * best[counts])


def _of_type(model: SubsystemModel, kind: int, counts: Ints, sign: int, rates: RateRanges) -> Floats:
    part = model.types[kind]
    ranges = (rates[0] or part.failure_rates, rates[1] or part.repair_rates)
    failure, repair = (
        low ** (1 - _SHARES) * high**_SHARES if free else np.ones(1)
        for (low, high), free in zip(ranges, part.free, strict=True)
    )
    n = counts[:, None, None].astype(float)
    with np.errstate(all="ignore"):
        uses = np.broadcast_arrays(n, *model.type_use(kind, n, failure[:, None], repair))[1:]
    signed = sign * np.array(uses)  # of shape (resources, counts, λ, μ)
    at_corners = signed[:, :, [0, -1]][..., [0, -1]].min(axis=(2, 3))
    turns_inside = signed.min(axis=(2, 3)) < at_corners - RELATIVE * np.abs(at_corners)
    extremes = np.where(turns_inside, 0.0 if sign > 0 else -np.inf, at_corners)
    return np.where(counts[:, None] > 0, extremes.T, 0.0)
