"""Finding how a function is meant to be called, by trying each way at a few designs."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from arap_verify.auditing.figures import Figures, Target
from arap_verify.auditing.points import DesignSpace, Points
from arap_verify.auditing.user_code import running
from arap_verify.auditing.user_code.comparison import Comparison
from arap_verify.auditing.user_code.function.arguments import Arguments
from arap_verify.auditing.user_code.function.call import CONTAINERS, Call
from arap_verify.auditing.user_code.function.results import ResultReader
from arap_verify.auditing.user_code.matching import NEAR, UNRELATED, distances
from arap_verify.auditing.user_code.meanings import every_meaning
from arap_verify.auditing.user_code.running import CodeFailure, Formulation, Values

# These are choices. They only pick a way of calling, whose numbers must then agree at every design.
EXACT = 1e-11  # a distance that is no more than rounding
_NO_NUMBERS = 10.0  # the distance of a call that gives none; any numbers are nearer
_PROBES = 16
_GLANCE = 3  # of those, after which a call that is plainly wrong is given up
_PATIENCE = 3.0  # seconds for one call


class _Score(NamedTuple):
    """The share of a call's numbers that match a figure of ours, exactly and nearly; and their mean distance."""

    matches: tuple[float, float]
    distance: float

    def beats(self, earlier: _Score) -> bool:
        """Likelier calls are tried first, so a later one has to be clearly nearer."""
        if self.matches != earlier.matches:
            return self.matches > earlier.matches
        return self.distance < earlier.distance * (0.9 if earlier.distance > UNRELATED else 0.25)


def formulation_of(call: Call, reader: ResultReader) -> Formulation:
    return Formulation(lambda point: reader.numbers(call(point)), call.variables, call.in_reliabilities)


class Prober:
    """It holds a few of ``points``: half are feasible, where no penalty hides what the function computes."""

    def __init__(self, space: DesignSpace, points: Points, target: Target | None) -> None:
        feasible = Figures(space.instance, points, target).feasible
        # The last points are as random as any, and the first are corners, at which many readings look alike.
        inside, outside = np.flatnonzero(feasible)[::-1], np.flatnonzero(~feasible)[::-1]
        rows = [*inside[: _PROBES // 2], *outside[: _PROBES // 2], *inside[_PROBES // 2 :], *outside[_PROBES // 2 :]]
        self._space, self._figures = space, Figures(space.instance, points.take(rows[:_PROBES]), target)
        blank = Comparison("", every_meaning({})[0], self._figures, np.zeros(self._figures.points.number, complex))
        meanings = every_meaning(space.instance.limits, target)
        self._expected = np.array([replace(blank, meaning=meaning).expected for meaning in meanings])
        self._distances: dict[bytes, float] = {}

    def best_call(self, function: Callable[..., object], ways: Sequence[Arguments]) -> tuple[Call, float]:
        """The call whose numbers come nearest to figures of ours, and how near. Of near equals, the first.

        Another container is tried only where arrays fail, since it can change the meaning: r[::-1] reverses no row.
        """
        best: tuple[Call, _Score] | None = None
        deadline, working = time.monotonic() + running.SECONDS, set[int]()
        for container, k in product(CONTAINERS, range(len(ways))):
            # Floats mend what whole numbers spoil in silence, such as np.zeros_like(n).
            if k in working and not (container == "floats" and best and best[0].arguments is ways[k]):
                continue
            call = Call(function, self._space, ways[k], container)
            answers = self._answers(call, must_be_near=best is not None and best[1].matches[1] > 0)
            if answers and all(answers):
                working.add(k)
            score = self._score(answers)
            if best is None or score.beats(best[1]):
                best = call, score
            if score.distance < EXACT or time.monotonic() > deadline:
                break
        assert best is not None
        return best[0], best[1].distance

    def _answers(self, call: Call, must_be_near: bool) -> list[Values]:
        """Empty at a point where it fails. They stop short if it is plainly the wrong call."""
        formulation, points = formulation_of(call, ResultReader(self._space.instance)), self._figures.points
        answers: list[Values] = []
        for row in range(points.number):
            with _patience() as ran_out:
                answer = formulation.answer(points.take(row))
            answers.append({} if isinstance(answer, CodeFailure) else answer)
            if ran_out or (len(answers) == _GLANCE and not any(answers)):
                return []
            if len(answers) == _GLANCE and must_be_near and not self._is_near(answers):
                break
        return answers

    def _is_near(self, answers: list[Values]) -> bool:
        pairs = ((row, value.real) for row, answer in enumerate(answers) for value in answer.values())
        return any((np.abs(self._expected[:, row] - value) < NEAR * abs(value)).any() for row, value in pairs)

    def _score(self, answers: list[Values]) -> _Score:
        gaps, labels = [], dict.fromkeys(label for answer in answers for label in answer)
        for label in labels:
            theirs = np.array([answer.get(label, np.nan) for answer in answers], dtype=complex).real
            # A constant says nothing of the call: an empty slice has a product of 1, whatever the design.
            if len(theirs) == self._figures.points.number and (len(theirs) == 1 or np.ptp(theirs) != 0):
                if (key := theirs.tobytes()) not in self._distances:
                    self._distances[key] = float(distances(theirs, self._expected, self._figures.feasible, 1).min())
                gaps.append(self._distances[key])
        if not gaps:
            return _Score((0, 0), _NO_NUMBERS / 2 if len(answers) == self._figures.points.number else _NO_NUMBERS)
        matches = sum(gap < EXACT for gap in gaps) / len(labels), sum(gap < NEAR for gap in gaps) / len(labels)
        # What fails at some designs under the right reading must not lose to what is nonsense at all of them.
        return _Score(matches, float(np.mean(gaps)) + 0.1 * answers.count({}) / len(answers))


@contextmanager
def _patience() -> Iterator[list[bool]]:
    """A loop that counts n down never ends when it is tried with a reliability. Only POSIX can interrupt it."""
    ran_out: list[bool] = []
    in_main = threading.current_thread() is threading.main_thread()
    if not hasattr(signal, "setitimer") or not in_main or signal.getitimer(signal.ITIMER_VIRTUAL)[0]:
        yield ran_out
        return

    def stop(number: int, frame: object) -> None:
        ran_out.append(True)
        raise CodeFailure("ran out of time")

    previous = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, _PATIENCE)
    try:
        yield ran_out
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
