"""The account of a run, which we keep and the heuristic doesn't: evaluations spent and the best feasible design."""

from __future__ import annotations

import math
from collections.abc import Sequence
from threading import Event
from typing import NamedTuple

import numpy as np

from arap_verify.designs.feasibility import is_feasible
from arap_verify.problem.arrays import Floats
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import ROUNDING, Batch, evaluate_batch
from arap_verify.problem.instance import Instance


class Improvement(NamedTuple):
    """The design of the ``evaluations``-th evaluation was strictly feasible, and better than all before it."""

    evaluations: int
    unavailability: float


def safe_limits(instance: Instance) -> tuple[float, float, float]:
    """The cost, weight and volume up to which no rounding error can hide a broken limit."""
    limits, data, shrink = instance.limits, instance.arrays, 1 - 2 * ROUNDING
    units = data.volume_units
    summed_exactly = (units == np.rint(units)).all() and units @ data.count_high**2 < 2**50
    return limits.cost * shrink, limits.weight * shrink, limits.volume * (1 if summed_exactly else shrink)


class Record:
    """``limit`` is the evaluation budget, or None where the heuristic's own generations end the run."""

    def __init__(self, instance: Instance, limit: int | None, cancel: Event | None = None) -> None:
        self.instance = instance
        self.limit = limit
        self.spent = 0
        self.best = math.inf
        self.design: Design | None = None
        self.history: list[Improvement] = []
        self._cancel = cancel
        self._safe = safe_limits(instance)

    def judge(self, counts: Floats, failure_rates: Floats, repair_rates: Floats, numbers: Sequence[int]) -> Batch:
        """Evaluate one design a row, and keep those that improve. ``numbers`` says which evaluation each one was."""
        if self._cancel is not None and self._cancel.is_set():
            raise KeyboardInterrupt
        batch = evaluate_batch(self.instance, counts, failure_rates, repair_rates)
        cost, weight, volume = self._safe
        safe = (batch.cost <= cost) & (batch.weight <= weight) & (batch.volume <= volume)

        def design(row: int) -> Design:
            return Design.from_arrays(self.instance, counts[row], failure_rates[row], repair_rates[row])

        rows, winner = np.flatnonzero(batch.feasible & (batch.unavailability < self.best)), None
        for row, value in zip(rows.tolist(), batch.unavailability[rows].tolist(), strict=True):
            if value < self.best and (safe[row] or is_feasible(self.instance, design(row))):
                self.best, winner = value, row
                self.history.append(Improvement(numbers[row], value))
        if winner is not None:
            self.design = design(winner)
        return batch
