"""Telling rounding noise from a small fault. A fault is the same at designs close by, and noise is not."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from arap_verify.auditing.sampling import nearby
from arap_verify.auditing.tolerances import EPSILON
from arap_verify.auditing.user_code.comparison import Comparison, Noise
from arap_verify.auditing.user_code.running import Formulation
from arap_verify.problem.arrays import Floats

_MOST_NOISE = 1e-6  # of a probability, or of a resource's total or limit: single precision just fits
_MOST_CANCELLATION = 1e-9  # which 2ⁿ roundings reach at about 20 components
_COARSEST_TOTAL = 1e-4  # of the limit: a cost of 175 may be given to the cent
_NEIGHBOURS, _POINTS_TESTED = 16, 8
_PEAK = 8  # the most that the worst error may be, in median steps between neighbours: a choice, as for an outlier


def with_noise(comparison: Comparison, formulation: Formulation) -> Comparison | None:
    """The comparison with the rounding that accounts for all of its differences, or None if rounding can't."""
    if comparison.meaning.is_verdict or not np.isfinite(comparison.theirs).all():
        return None
    if (places := _places(comparison)) is not None:
        noise = _decimals(comparison, places)
    else:
        noise = _cancellation(comparison) or _scatter(comparison, formulation)
    return replace(comparison, noise=noise) if noise else None


def _unit(comparison: Comparison) -> float:
    """What a whole probability, or a whole limit, is in their units."""
    meaning = comparison.meaning
    if meaning.is_chance:
        return abs(meaning.factor)
    return float(np.ptp(meaning.of(np.array([1.0, 2.0]) * (meaning.limit or 1))))


def _errors(comparison: Comparison) -> Floats:
    return np.asarray(comparison.theirs.real - comparison.expected)


def _places(comparison: Comparison) -> int | None:
    """The decimals to which all of their values are rounded, if those are fewer than a double holds."""
    theirs = comparison.theirs.real
    return next((k for k in range(14) if np.allclose(np.round(theirs, k), theirs, rtol=2 * EPSILON, atol=0)), None)


def _decimals(comparison: Comparison, places: int) -> Noise | None:
    """A result rounded to some decimals is within half a step, which leaves no room for a fault to hide in."""
    coarsest = _unit(comparison) * (_MOST_NOISE if comparison.meaning.is_chance else _COARSEST_TOTAL)
    noise = Noise(0.5 * 10.0**-places, 0.0, f"it is rounded to {places} decimals")
    return noise if 10.0**-places <= coarsest * (1 + 1e-9) and replace(comparison, noise=noise).agrees else None


def _cancellation(comparison: Comparison) -> Noise | None:
    """1 − (1 − r)ⁿ, multiplied out, is a sum of terms of both signs whose sizes add up to 2ⁿ."""
    if not comparison.meaning.is_chance:
        return None
    terms = np.exp2(np.minimum(comparison.points.counts, 60)).sum(axis=-1)
    reach = np.minimum(2 * EPSILON * terms, _MOST_CANCELLATION) * _unit(comparison)
    errors = np.abs(_errors(comparison))
    if not (errors <= comparison.tolerance + reach).all():
        return None
    worst = float(errors[comparison.excess > 1].max())
    return Noise(worst, 0.0, f"they reach {worst:.1e}, which is no more than multiplying out 1 − (1 − r)ⁿ can leave")


def _scatter(comparison: Comparison, formulation: Formulation) -> Noise | None:
    differing = np.flatnonzero(comparison.excess > 1)
    size = _unit(comparison) + (0 if comparison.meaning.is_chance else np.abs(comparison.expected))
    shares = np.abs(_errors(comparison)) / size
    if shares[differing].max() > _MOST_NOISE:
        return None
    scatter = 0.0
    for row in differing[np.argsort(-shares[differing])][:_POINTS_TESTED]:
        neighbours = nearby(comparison.instance, comparison.points.take(row), _NEIGHBOURS)
        errors = _errors(comparison.at(neighbours, formulation.answers(neighbours)))
        if len(errors) == _NEIGHBOURS:  # the median, since one jump could be the edge of a fault
            scatter = max(scatter, np.median(np.abs(np.diff(errors))) / np.broadcast_to(size, shares.shape)[row])
    worst = float(shares[differing].max()) * (1 + 1e-9)  # so that the worst point itself is within it
    if not worst <= _PEAK * scatter:
        return None
    words = f"rounding noise of up to {worst:.1e}, which changes at random between designs close by"
    return Noise(worst * _unit(comparison), 0.0 if comparison.meaning.is_chance else worst, words)
