"""Which known misreadings, alone or two together, reproduce a formulation's numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from arap_verify.problem.arrays import Floats
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.own.misreadings import Numbers, Reading, as_read, readings
from arap_verify.verify.audit.own.subject import Figures, Subject, Trouble
from arap_verify.verify.audit.points import Points
from arap_verify.verify.audit.rounding import RELATIVE, excess, naive_tolerance


@dataclass(frozen=True)
class Comparison:
    """One figure of their formulation at some points, beside ours."""

    instance: Instance
    figure: str
    points: Points
    theirs: Numbers
    rounding: float

    @classmethod
    def of(
        cls, instance: Instance, subject: Subject, figure: str, points: Points, answers: Sequence[Figures | Trouble]
    ) -> Comparison:
        """Keeps the points at which they gave the figure."""
        given = {k: got[figure] for k, got in enumerate(answers) if not isinstance(got, Trouble) and figure in got}
        theirs, rows = np.array(list(given.values()), dtype=complex), np.array(list(given), dtype=int)
        return cls(instance, figure, points.take(rows), theirs, subject.rounding.get(figure, 0.0))

    @property
    def is_chance(self) -> bool:
        return self.figure in ("availability", "unavailability")

    @cached_property
    def ours(self) -> Floats:
        batch = evaluate_batch(self.instance, *self.points)
        return 1 - batch.unavailability if self.figure == "availability" else np.asarray(getattr(batch, self.figure))

    @cached_property
    def tolerance(self) -> Floats:
        return naive_tolerance(self.instance, self.points, self.figure, self.ours) + self.rounding

    @cached_property
    def excess(self) -> Floats:
        return excess(self.theirs, self.ours, self.tolerance)

    def take(self, rows: Sequence[int]) -> Comparison:
        chosen = np.array(rows, dtype=int)
        return Comparison(self.instance, self.figure, self.points.take(chosen), self.theirs[chosen], self.rounding)

    def follows(self, reading: Reading) -> bool:
        """Whether ``reading`` gives their numbers everywhere. Real arithmetic gives NaN for a complex value."""
        expected = as_read(self.instance, reading, self.figure, self.points)
        scaled = 0 if self.is_chance else RELATIVE * np.abs(expected)
        close = excess(self.theirs, expected, self.tolerance + scaled) <= 1
        return bool((close | (np.isnan(self.theirs) & (expected.imag != 0))).all())

    def can_tell(self, reading: Reading) -> bool:
        """Whether ``reading`` is sure to show at these points, however its own roundings fall."""
        expected = as_read(self.instance, reading, self.figure, self.points)
        return bool((excess(expected, self.ours, self.tolerance) > 2).any())


def distant_points(instance: Instance) -> Points:
    """Rates far outside the ranges, of the order of 1/t and of t, where misreadings that look alike inside them part.

    They never fail a formulation, which may fairly refuse them.
    """
    data, t = instance.arrays, instance.mission_time
    first_repairable = data.repairable & (np.cumsum(data.repairable) == 1)
    rates = [(0.1 / t, 1 / t), (0.001 / t, 0.3 / t), (t, 2 * t), (1000 * t, t), (1000 * t, 1 / t), (0.001 / t, t)]
    long_lives = np.full(instance.size, 1000 * t)
    rows = [
        (
            np.where(moved, counts, data.count_high),
            np.where(moved, failure, others),
            np.where(moved & data.repairable, repair, data.repair_high),
        )
        for moved in (np.ones_like(data.repairable), data.repairable, first_repairable)
        if moved.any()
        # The others are kept working: the second way is for code that reads λ as a time.
        for counts, others in product((data.count_low, data.count_high), (data.failure_low, long_lives))
        for failure, repair in rates
    ]
    return Points(*map(np.array, zip(*rows, strict=True)))


def explanations(within: Comparison, distant: Comparison) -> list[Reading]:
    """The simplest readings that give all of their numbers; several, if nothing tells those apart."""
    leading = within.take(range(min(16, within.points.number)))
    fitting = [r for r in readings(within.instance, within.figure) if leading.follows(r) and within.follows(r)]
    if distant.points.number:
        # Many a mistake gives an availability of 0 throughout, so a constant alone is no evidence for any of them.
        constant = np.ptp(within.theirs.real) <= within.tolerance.max() and within.excess.max() > 1
        fitting = [r for r in fitting if distant.follows(r)] or ([] if constant else fitting)
    by_codes: dict[tuple[str, ...], Reading] = {}
    for reading in fitting:
        if len(reading) == len(fitting[0]):
            by_codes.setdefault(tuple(known.code for known in reading), reading)
    return list(by_codes.values())
