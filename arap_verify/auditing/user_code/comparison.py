"""One number from a user's code at many designs, beside what its meaning says that it should be."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arap_verify.auditing.figures import TARGET, Figures, Target
from arap_verify.auditing.points import Points
from arap_verify.auditing.tolerances import EPSILON, UNDERFLOW, excess
from arap_verify.auditing.user_code.meanings import EVERY_LIMIT, VERDICTS, Meaning
from arap_verify.auditing.user_code.running import Answer, CodeFailure
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.instance import Instance

Numbers = NDArray[np.complex128]
CLEARLY_OVER = 5e-6
"""Code often forgives a smaller share of a limit than this, and a squared penalty for it is lost in rounding."""
_PLAIN = 1000  # times a number's tolerance, a penalty is plainly there. It is a choice: less would ask more of users


class Penalty(NamedTuple):
    """The number is worse wherever a constraint in ``resources`` is broken. ``best`` is its best feasible value."""

    resources: tuple[str, ...]
    best: float


def breach_in_words(constraints: Sequence[str]) -> str:
    """As in "too much cost or weight"."""
    resources = [name for name in constraints if name != TARGET]
    breaches = []
    if resources:
        *others, last = resources
        breaches.append(f"too much {', '.join(others)} or {last}" if others else f"too much {last}")
    if TARGET in constraints:
        breaches.append("missing the target")
    return ", or for ".join(breaches)


class Noise(NamedTuple):
    """Rounding in their code beyond the usual, which may move the number by ``absolute`` + ``relative`` × its size."""

    absolute: float = 0.0
    relative: float = 0.0
    words: str = ""


@dataclass(frozen=True)
class Comparison:
    """``theirs`` holds the number called ``label`` at each of the points of ``figures``."""

    label: str
    meaning: Meaning
    figures: Figures
    theirs: Numbers
    penalty: Penalty | None = None
    noise: Noise = Noise()  # noqa: RUF009 (a NamedTuple is immutable)

    @classmethod
    def of(
        cls, instance: Instance, label: str, points: Points, answers: Sequence[Answer], target: Target | None
    ) -> Comparison:
        """Keeps the points at which they gave the number, and reads it as the availability until told otherwise."""
        given = {k: got[label] for k, got in enumerate(answers) if not isinstance(got, CodeFailure) and label in got}
        figures = Figures(instance, points.take(np.array(list(given), dtype=int)), target)
        return cls(label, Meaning("availability"), figures, np.array(list(given.values()), dtype=complex))

    def at(self, points: Points, answers: Sequence[Answer]) -> Comparison:
        """The same reading of the same number, at other points."""
        there = Comparison.of(self.instance, self.label, points, answers, self.figures.target)
        return replace(self, figures=there.figures, theirs=there.theirs)

    def take(self, rows: ArrayLike) -> Comparison:
        """At some of the points, given by their numbers or by a mask."""
        chosen = np.arange(self.points.number)[np.asarray(rows)] if np.size(rows) else np.array([], dtype=int)
        return replace(self, figures=self.figures.at(self.points.take(chosen)), theirs=self.theirs[chosen])

    @property
    def instance(self) -> Instance:
        return self.figures.instance

    @property
    def points(self) -> Points:
        return self.figures.points

    @property
    def agrees(self) -> bool:
        return bool((self.excess <= 1).all())

    @cached_property
    def expected(self) -> Floats:
        """What the number should be, before any penalty."""
        if self.meaning.is_verdict:
            return np.asarray(~self._limit_states()[1] == VERDICTS[self.meaning.form], dtype=float)
        return self.meaning.of(self.figures.values[self.meaning.figure])

    @cached_property
    def tolerance(self) -> Floats:
        """The figure's own tolerance, carried through the form. It is infinite where the form has no digits left."""
        if self.meaning.is_verdict:
            return np.full(self.points.number, UNDERFLOW)
        ours, own = self.figures.values[self.meaning.figure], self.figures.tolerances[self.meaning.figure]
        with np.errstate(all="ignore"):
            ends = self.meaning.of(np.array([np.maximum(ours - own, 0), ours + own]))
            carried = np.nan_to_num(np.abs(ends - self.expected).max(axis=0), nan=np.inf, posinf=np.inf)
            # A sum that starts from its limit is rounded at the size of the limit, term by term.
            from_limit = 0 if self.meaning.is_chance else np.abs(self.meaning.of(np.zeros(1)))
            size = np.nan_to_num(np.abs(self.expected))
            rounding = 4 * EPSILON * (size + (self.instance.size + 1) * from_limit)
            return np.asarray(carried + rounding + self.noise.absolute + self.noise.relative * size + UNDERFLOW)

    @cached_property
    def penalised(self) -> Bools:
        """Where the penalty may apply."""
        resources = self.penalty.resources if self.penalty else ()
        unmet = [~self.figures.meets[name] for name in resources]
        return np.asarray(np.any([np.zeros(self.points.number, dtype=bool), *unmet], axis=0))

    @cached_property
    def would_show_penalty(self) -> dict[str, Bools]:
        """Where each limit is broken by enough, in a design that is up often enough, for a penalty to show."""
        values, tolerances = self.figures.values, self.figures.tolerances
        # A penalty in proportion to the breach moves the number by about share × room, in units of what is plain.
        room = values["availability"] / (_PLAIN * tolerances["availability"] + 10 * self.noise.absolute)
        if self.figures.target is not None and not self.meaning.is_chance:  # only a cost's own rounding can hide one
            room = 1 / (_PLAIN * self.tolerance)
        overshoot = self.figures.overshoot
        return {
            name: (share > CLEARLY_OVER) & (np.clip(share, CLEARLY_OVER, 1) * room > 1)
            for name, share in overshoot.items()
        }

    @cached_property
    def excess(self) -> Floats:
        """The difference in units of the tolerance, so that above 1 is a disagreement."""
        if self.meaning.is_verdict:
            return self._verdict_excess()
        unresolved = np.isinf(self.tolerance) & ~np.isnan(self.theirs)
        plain = np.where(unresolved, 0.0, excess(self.theirs, self.expected, self.tolerance))
        if self.penalty is None:
            return plain
        is_due = np.any([self.would_show_penalty[name] for name in self.penalty.resources], axis=0)
        # A flat penalty may be above a poor design's own value. It does its job if the best design beats it.
        worth, better = self.meaning.better * self.theirs.real, self.meaning.better
        is_worse = (self.theirs.imag == 0) & (worth < np.maximum(better * self.expected, better * self.penalty.best))
        is_right = np.where(plain <= 1, ~is_due | unresolved, is_worse)
        return np.where(self.penalised, np.where(is_right, 0.0, np.inf), plain)

    def _limit_states(self) -> tuple[Bools, Bools]:
        if self.meaning.figure == EVERY_LIMIT:
            return self.figures.feasible, self.figures.infeasible
        return self.figures.meets[self.meaning.figure], self.figures.breaks[self.meaning.figure]

    def _verdict_excess(self) -> Floats:
        """Either answer will do where the total is at its limit, or only a trace above."""
        overshoot = self.figures.overshoot
        shares = [overshoot[name] for name in overshoot if self.meaning.figure in (name, EVERY_LIMIT)]
        worst = np.max(shares, axis=0) if shares else np.inf  # a limit that the target sets aside has no overshoot
        meets, breaks = self._limit_states()
        is_yes = self.theirs.real > 0 if self.meaning.is_violation else self.theirs == 1
        says_met = is_yes == VERDICTS[self.meaning.form]
        is_wrong = ~(is_yes | (self.theirs == 0)) | np.where(says_met, breaks & (worst > CLEARLY_OVER), meets)
        return np.where(is_wrong, np.inf, 0.0)
