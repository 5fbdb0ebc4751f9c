"""The account of a run, which we keep and the heuristic doesn't: evaluations spent and the best feasible design."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from arap_verify.designs.feasibility import is_feasible
from arap_verify.heuristics.encoding import Encoding
from arap_verify.heuristics.thresholds import thresholds_of
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate, evaluate_batch
from arap_verify.problem.instance import Instance

if TYPE_CHECKING:
    from arap_verify.heuristics.kernel import Model


class Improvement(NamedTuple):
    """The design of the ``evaluations``-th evaluation was strictly feasible, and better than all before it."""

    evaluations: int
    unavailability: float


class Record:
    """``limit`` is the evaluation budget, or None where the heuristic's own generations end the run."""

    def __init__(self, instance: Instance, limit: int | None, cancel: Event | None = None) -> None:
        self.instance = instance
        self.encoding = Encoding(instance)
        self.thresholds = thresholds_of(instance)
        self.limit = limit
        self.spent = 0
        self.best = math.inf
        self.design: Design | None = None
        self.history: list[Improvement] = []
        self.out_of_bounds = 0
        self.first_out_of_bounds = ""
        self._cancel = cancel

    @cached_property
    def model(self) -> Model:
        from arap_verify.heuristics.kernel import compiled_model  # Numba is slow to import

        return compiled_model(self.encoding)

    def figures(self, points: Floats) -> tuple[Floats, Floats]:
        """For each row, which is a point of the box: its unavailability, and its use of each resource."""
        if self.instance.has_paper_arrays:
            batch = evaluate_batch(self.instance, *self.encoding.paper_arrays(points))
            return batch.unavailability, np.column_stack([batch.cost, batch.weight, batch.volume])
        from arap_verify.heuristics.kernel import evaluate_points, new_designs

        unavailability, use = np.empty(len(points)), np.empty((len(points), len(self.instance.limits)))
        evaluate_points(self.model, np.ascontiguousarray(points), new_designs(self.model), unavailability, use)
        return unavailability, use

    def judge(self, points: Floats, numbers: Sequence[int], counted: Bools | bool = True) -> tuple[Floats, Floats]:
        """Return ``figures``, and keep the ``counted`` rows that improve. ``numbers`` counts the evaluations."""
        if self._cancel is not None and self._cancel.is_set():
            raise KeyboardInterrupt
        unavailability, use = self.figures(points)
        hopeful = counted & (unavailability < self.best) & (use <= self.thresholds.possible).all(axis=-1)
        if hopeful.any():
            # By row. Exact arithmetic is slow, so it is asked only about an improvement that is near a limit.
            values = dict(zip(np.flatnonzero(hopeful).tolist(), unavailability[hopeful].tolist(), strict=True))
            rows = self._improving(points, values, np.asarray((use <= self.thresholds.safe).all(axis=-1)))
            # A user's formula may cancel, and lose more digits than any threshold allows for.
            if rows and not self.instance.has_paper_arrays and not self._is_feasible(points[rows[-1]]):
                rows = self._improving(points, values, np.zeros_like(hopeful))
            if rows:
                self.history += [Improvement(numbers[row], values[row]) for row in rows]
                self.best, self.design = values[rows[-1]], self.encoding.design(points[rows[-1]])
        return unavailability, use

    def final_history(self) -> tuple[Improvement, ...]:
        """It ends with just what ``evaluate`` gives for the design, from which compiled code differs by rounding."""
        if self.design is None or self.instance.has_paper_arrays:
            return tuple(self.history)
        found = evaluate(self.instance, self.design).unavailability
        earlier = [step for step in self.history[:-1] if step.unavailability > found]
        return (*earlier, Improvement(self.history[len(earlier)].evaluations, found))

    def _improving(self, points: Floats, values: dict[int, float], safe: Bools) -> list[int]:
        rows, best = [], self.best
        for row, value in values.items():
            if value < best and (safe[row] or self._is_feasible(points[row])):
                rows.append(row)
                best = value
        return rows

    def _is_feasible(self, point: Floats) -> bool:
        return is_feasible(self.instance, self.encoding.design(point))
