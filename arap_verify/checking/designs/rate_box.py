"""The box of rates that a printed design stands for.

The unavailability rises with each λ and falls with each μ, so one corner is the least available design of the box, and
the opposite corner is the most available.
"""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import arb

from arap_verify.checking.designs.ranges import QUALITY, REPAIR, DesignNumbers, RateRanges
from arap_verify.checking.rounding import ULPS
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.proof import precision

WORST, PRINTED, BEST = range(3)
# Moves each corner outward by more than the error of the few operations that compute it.
_OUTWARD = np.array([[1 + ULPS], [1], [1 - ULPS]])
_WORSE_FIRST = np.array([[1], [0], [-0.5]])  # in last digits of λ: it may have been cut by one, or rounded up by half
_ONLY_PRINTED = np.array([[False], [True], [False]])
_INVERSION_ERROR = 1e-13  # the first margin that is tried


class RateBox(NamedTuple):
    """Rows WORST, PRINTED and BEST. ``clipped`` marks where a range has moved a rate inward.

    A rate that is fixed and wasn't printed has its value. A subsystem that fits no single type has NaN.
    """

    failure_rates: Floats
    repair_rates: Floats
    clipped: Bools

    def points(self) -> list[list[tuple[float, float]]]:
        """For each row, each subsystem's λ and μ."""
        rows = zip(self.failure_rates.tolist(), self.repair_rates.tolist(), strict=True)
        return [list(zip(failure, repair, strict=True)) for failure, repair in rows]

    def within(self, ranges: RateRanges) -> Floats:
        """The rows least λ, most λ, least μ and most μ, with nothing outside the ranges."""
        corners = [self.failure_rates[[BEST, WORST]], self.repair_rates[[WORST, BEST]]]
        return np.asarray(np.clip(corners, ranges.rates[0, :, None], ranges.rates[1, :, None]).reshape(4, -1))


def rate_box(numbers: DesignNumbers, mission_time: float, in_ranges: bool) -> RateBox | None:
    """None if the equations have no value there, as at a negative rate.

    A design that is known to break a range isn't held to the others either, where its digits can do without.
    """
    values, units, as_reliability, _, ranges = numbers
    failure = (values[QUALITY] + _WORSE_FIRST * units[QUALITY]) * _OUTWARD
    repair = (values[REPAIR] + _WORSE_FIRST[::-1] * units[REPAIR]) * _OUTWARD[::-1]
    if ranges.any_reliability:
        failure = np.where(as_reliability, _exposures(failure[::-1], ranges.shapes) / mission_time * _OUTWARD, failure)
    (low, high), unprinted = ranges.widened, np.isnan(values[1:, None])
    rates = np.where(unprinted, ranges.rates[0, :, None], [failure, repair])
    # A rate that is not kept is clipped to its range.
    kept = ((rates > 0) & (rates < np.inf)) | unprinted
    if in_ranges:
        kept &= _ONLY_PRINTED | unprinted
    else:
        wholly_outside = (rates < low).all(axis=1) | (rates > high).all(axis=1)
        if (wholly_outside & ~kept.all(axis=1)).any():
            return None
    inside = np.where(kept, rates, np.minimum(np.maximum(rates, low), high))
    return RateBox(inside[0], inside[1], ((inside != rates) & ~unprinted).any(axis=0))


def _exposures(reliabilities: Floats, shapes: Floats) -> Floats:
    """The λt at which a life of so many stages has each reliability, moved outward by any error of its own."""
    with np.errstate(all="ignore"):
        exposures = -np.log(np.maximum(reliabilities, 0))
    if (shapes == 1).all():
        return np.asarray(exposures)
    for row, i in product(range(3), np.flatnonzero(shapes != 1)):
        side = int(np.sign(_WORSE_FIRST[row, 0]))
        exposures[row, i] = _staged_exposure(float(reliabilities[row, i]), int(shapes[i]), side)
    return np.asarray(exposures)


def _staged_exposure(reliability: float, shape: int, side: int) -> float:
    """SciPy's inverse, moved up if ``side`` is 1 or down if it is −1, until a ball shows that it is on that side."""
    from scipy.special import gammainccinv  # slow to import, and seldom needed

    exposure, margin = float(gammainccinv(shape, np.clip(reliability, 0, 1))), _INVERSION_ERROR
    if not side or not 0 < exposure < math.inf:
        return exposure
    with precision():
        while True:
            moved = exposure * (1 + margin) ** side
            if side * (reliability - arb(moved).gamma_upper(shape, regularized=1)) > 0:
                return moved
            margin *= 10
