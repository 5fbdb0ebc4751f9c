"""Choosing, among the meanings that a number may have, the one that its values bear out.

A guess only picks what to compare with. The number must then agree with that one meaning at every design. So the
weights and thresholds here, which are choices, only pick that meaning, and how a fault is reported.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arap_verify.auditing.figures import CHANCES
from arap_verify.auditing.tolerances import UNDERFLOW
from arap_verify.auditing.user_code.comparison import Comparison, Penalty
from arap_verify.auditing.user_code.meanings import Meaning
from arap_verify.auditing.user_code.noise import with_noise
from arap_verify.auditing.user_code.running import Formulation
from arap_verify.problem.arrays import Bools, Floats

NEAR = 1e-3  # a distance below this is a mean relative difference: the same figure, with rounding or a slight fault
UNRELATED = 0.15  # above this, two sets of values don't even rank the designs alike
_MOST_FITTED = 4  # of the near meanings, since looking for noise calls their code again


class Candidates(NamedTuple):
    """The meanings that a number may have, likeliest first, and whether it may carry a penalty."""

    meanings: Sequence[Meaning]
    may_be_penalised: bool = True


def best_match(values: Comparison, candidates: Candidates, formulation: Formulation) -> Comparison:
    """The reading under which ``values`` agree; failing that, the one that shows best what is wrong."""
    readings = [replace(values, meaning=meaning) for meaning in candidates.meanings]
    readings = [readings[0], *filter(_is_telling, readings[1:])]
    if agreeing := next((reading for reading in readings if reading.agrees), None):
        return agreeing
    gaps = distances(values.theirs.real, np.array([reading.expected for reading in readings]), values.figures.feasible)
    ranked = sorted(zip(map(float, gaps), readings, strict=True), key=lambda pair: pair[0])
    fitted = [_fitted(reading, candidates, formulation) for gap, reading in ranked[:_MOST_FITTED] if gap < NEAR]
    if fitted:
        closest = min(fitted, key=_faults)
        if closest.agrees or closest.meaning.is_linear:
            return closest
    return _fitted(_likeliest(values, ranked, readings[0]), candidates, formulation)


def _likeliest(values: Comparison, ranked: list[tuple[float, Comparison]], default: Comparison) -> Comparison:
    """For values that are near no meaning. Only what the report compares them with depends on this."""
    within = values.take(values.figures.feasible) if values.figures.feasible.any() else values
    # U is close to −log A, and is better reported as the complement of A than as a wrong logarithm.
    plain = [Meaning(figure, form) for figure in CHANCES for form in ("{}", "-{}")]
    is_plain = any(replace(within, meaning=meaning).agrees for meaning in plain)
    is_bounded = bool((np.abs(values.theirs) <= 1).all())
    are_chances = default.meaning.is_chance and bool((np.abs(within.theirs) <= 1).all())
    for gap, reading in ranked:
        meaning = reading.meaning
        if gap >= (1 if meaning.figure == default.meaning.figure else UNRELATED):
            continue
        expected = replace(within, meaning=meaning).expected
        if are_chances and not meaning.is_chance and (np.abs(expected) > 1).any():
            continue
        has_their_sign = (within.theirs.real * expected < 0).mean() < 0.5
        outgrows_theirs = is_bounded and (np.abs(reading.expected) > 1.5).any()
        is_likely_form = meaning.is_linear or not (is_plain or gap > UNRELATED / 4 or outgrows_theirs)
        if not meaning.is_chance or (has_their_sign and is_likely_form):
            return reading
    return default


def _faults(reading: Comparison) -> int:
    return int((reading.excess > 1).sum())


def distances(theirs: Floats, expected: Floats, feasible: Bools, by_size: float = 0.1) -> Floats:
    """How far the values are from each row of ``expected``: everywhere, or where it is feasible and no penalty is.

    ``by_size`` is how much a difference in size counts, beside one in order.
    """
    everywhere = _distances(theirs, expected, by_size)
    if not feasible.any():
        return everywhere
    within = expected[:, feasible]
    is_verdict = np.isin(within, (0, 1)).all(axis=1)  # which is the same at every feasible point
    return np.where(is_verdict, everywhere, np.minimum(everywhere, _distances(theirs[feasible], within, by_size)))


def _distances(theirs: Floats, expected: Floats, by_size: float) -> Floats:
    """The mean relative difference, where that is small. Above ``NEAR``, mostly how far their orders differ."""
    with np.errstate(all="ignore"):
        size = np.abs(theirs) + np.abs(expected) + 1e-9
        gaps, flipped = (np.nan_to_num(abs(theirs - sign * expected) / size, nan=1) for sign in (1, -1))
        same, opposite = gaps.mean(axis=1), flipped.mean(axis=1)
        # Agreeing to many digits at a third of the points is no chance, whatever the others do.
        is_partly_same = ((gaps < 1e-9) & (expected % 1 != 0)).mean(axis=1) > 1 / 3
        ranks = np.array([np.searchsorted(np.sort(values), values) for values in (theirs, *expected)], dtype=float)
        ranks -= ranks.mean(axis=1, keepdims=True)
        ranks /= np.linalg.norm(ranks, axis=1, keepdims=True)
        disorder = 1 - np.abs(np.nan_to_num(ranks[1:] @ ranks[0]))
    far = np.where(is_partly_same, 0.99 * NEAR, NEAR + disorder + by_size * np.minimum(same, opposite + 0.01))
    return np.where(same < NEAR / 2, same, far)


def _is_telling(reading: Comparison) -> bool:
    """Agreeing with a constant, or within a tolerance as wide as the values, is no evidence for a guess."""
    if reading.meaning.is_verdict and not reading.meaning.is_violation and not np.isin(reading.theirs, (0, 1)).all():
        return False
    expected = reading.expected[np.isfinite(reading.expected)]
    if not expected.size or not np.ptp(expected):
        return bool(expected.size) and reading.meaning.is_linear and abs(expected[0]) > 1e6 * reading.tolerance.max()
    return bool(np.median(reading.tolerance) < 1e-2 * np.ptp(expected) + UNDERFLOW)


def _fitted(reading: Comparison, candidates: Candidates, formulation: Formulation) -> Comparison:
    if noisy := with_noise(reading, formulation):
        return noisy
    if not candidates.may_be_penalised or reading.meaning.is_verdict:
        return reading
    feasible = reading.take(reading.figures.feasible)
    if not feasible.points.number or not feasible.expected.any():
        return reading
    settled = None if feasible.agrees else with_noise(feasible, formulation)
    reading = replace(reading, noise=(settled or feasible).noise)
    # A fault that happens to lie among infeasible designs is no penalty.
    return min(reading, _penalised(reading, feasible), key=_faults)


def _penalised(reading: Comparison, feasible: Comparison) -> Comparison:
    """A limit counts as penalised if a design that breaks it alone is. Every such design must then be."""
    figures, differs, resources = reading.figures, reading.excess > 1, []
    if (feasible.excess > 1).mean() > 0.4:  # it is wrong anyway, and only a gross difference is a penalty too
        usual = np.median(np.abs(feasible.theirs - feasible.expected))
        differs = np.abs(reading.theirs - reading.expected) > 20 * usual + 0.05 * np.abs(reading.expected)
        if differs.sum() < 0.5 * figures.infeasible.sum():
            return reading
    for name, would_show in reading.would_show_penalty.items():
        alone = figures.breaks_only(name) & would_show
        # Where no design breaks it alone, all that break it must differ.
        is_penalised = differs[alone].any() if alone.any() else would_show.any() and differs[would_show].all()
        if is_penalised:
            resources.append(name)
    best = reading.meaning.better * (reading.meaning.better * feasible.expected).max()
    return replace(reading, penalty=Penalty(tuple(resources), float(best))) if resources else reading
