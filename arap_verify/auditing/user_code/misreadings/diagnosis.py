"""Which known misreadings, alone or two together, reproduce a user's numbers."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Protocol, cast

import numpy as np

from arap_verify.auditing.points import Points
from arap_verify.auditing.sampling import EXTREMES
from arap_verify.auditing.tolerances import RELATIVE, excess
from arap_verify.auditing.user_code.comparison import Comparison, Numbers
from arap_verify.auditing.user_code.misreadings import paper, schemes
from arap_verify.auditing.user_code.misreadings.record import Misreading, Misreadings
from arap_verify.problem.arrays import Floats
from arap_verify.problem.instance import Instance


class Catalogue(Protocol):
    """What a module of misreadings offers."""

    def applicable(self, instance: Instance, figure: str) -> list[Misreading]:
        """Those that touch ``figure``, and that the instance leaves room for."""

    def as_read(self, instance: Instance, reading: Misreadings, figure: str, points: Points) -> Numbers:
        """``figure`` at each point, as someone with these misreadings would compute it."""

    def distant_points(self, instance: Instance) -> Points:
        """Designs outside the ranges, at which misreadings that look alike inside them part."""


def catalogue_of(instance: Instance) -> Catalogue:
    """Only the paper's own model can be misread from its equations."""
    return paper if instance.has_paper_arrays else schemes


def follows(comparison: Comparison, reading: Misreadings) -> bool:
    """Whether ``reading`` gives their numbers everywhere. Real arithmetic gives NaN for a complex value."""
    expected = _as_read(comparison, reading)
    scaled = 0 if comparison.meaning.is_chance else RELATIVE * np.abs(expected)
    close = excess(comparison.theirs, expected, comparison.tolerance + scaled) <= 1
    return bool((close | np.isinf(comparison.tolerance) | (np.isnan(comparison.theirs) & (expected.imag != 0))).all())


def can_tell(comparison: Comparison, reading: Misreadings) -> bool:
    """Whether ``reading`` is sure to show at these points, however its own roundings fall."""
    # Most show at the extreme corners, with which a sample starts.
    for rows in (np.arange(min(comparison.points.number, EXTREMES)), np.arange(comparison.points.number)):
        some = comparison.take(rows)
        if rows.size and (excess(_as_read(some, reading), some.expected, some.tolerance) > 2).any():
            return True
    return False


def explanations(within: Comparison, distant: Comparison) -> list[Misreadings]:
    """The simplest readings that give all of their numbers; several, if nothing tells those apart."""
    worst = within.take(np.argsort(-within.excess)[:4])  # a few points turn most readings down cheaply
    fitting: list[Misreadings] = []
    for reading in _readings(within.instance, within.meaning.figure):
        if fitting and len(reading) > len(fitting[0]) and not distant.points.number:
            break
        if follows(worst, reading) and follows(within, reading):
            fitting.append(reading)
    confirmed = [reading for reading in fitting if distant.points.number and follows(distant, reading)]
    # Many a mistake gives an availability of 0 throughout, so a constant alone is no evidence for any of them.
    reproduced = np.append(within.theirs, distant.theirs) if confirmed else within.theirs
    if not within.agrees and np.ptp(reproduced.real) <= within.tolerance.max():
        return []
    fitting = confirmed or fitting
    by_codes: dict[tuple[str, ...], Misreadings] = {}
    for reading in fitting:
        if len(reading) == len(fitting[0]):
            by_codes.setdefault(tuple(known.code for known in reading), reading)
    return list(by_codes.values())


def _readings(instance: Instance, figure: str) -> Iterator[Misreadings]:
    """The right reading, then each misreading, then each two together."""
    for size in range(3):
        for reading in combinations(catalogue_of(instance).applicable(instance, figure), size):
            if len({known.part for known in reading}) == size:
                yield reading


def _as_read(comparison: Comparison, reading: Misreadings) -> Numbers:
    instance = comparison.instance
    figure = catalogue_of(instance).as_read(instance, reading, comparison.meaning.figure, comparison.points)
    return comparison.meaning.of(cast(Floats, figure)).astype(complex)  # each form takes complex numbers too
