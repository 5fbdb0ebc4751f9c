"""Prices of the limits of a series system, at one budget after another, from the LP that blends its choices."""

from __future__ import annotations

import highspy
import numpy as np

from arap_verify.problem.arrays import Floats, Ints


class PriceLP:
    """Each solve starts from the basis of the last. Uses and rooms are shares of fixed amounts, and so are prices."""

    def __init__(self, blocks: int, resources: int) -> None:
        self.solver, self.resources, self.losses, self.scale = highspy.Highs(), resources, np.empty(0), 0.0
        for option, value in (("output_flag", False), ("presolve", "off")):
            self.solver.setOptionValue(option, value)
        none = np.empty(0, dtype=np.int32)
        lower = np.append(np.full(resources, -np.inf), np.ones(blocks))
        self.solver.addRows(len(lower), lower, np.ones(len(lower)), 0, none, none, np.empty(0))

    def add(self, blocks: Ints, losses: Floats, shares: Floats) -> None:
        """A choice for each row of ``shares``."""
        count, width = len(blocks), self.resources
        index = np.column_stack([np.tile(np.arange(width), (count, 1)), width + blocks]).astype(np.int32).ravel()
        values = np.column_stack([np.minimum(shares, 1e4), np.ones(count)]).ravel()
        starts, zeros = np.arange(count, dtype=np.int32) * (width + 1), np.zeros(count)
        self.solver.addCols(count, zeros, zeros, np.full(count, np.inf), len(index), starts, index, values)
        self.losses, self.scale = np.append(self.losses, losses), 0.0

    def prices(self, room: Floats, expected: float) -> Floats | None:
        """None if no blend fits. ``expected`` is roughly the least loss, which the LP is scaled by."""
        for row, most in enumerate(room.tolist()):
            self.solver.changeRowBounds(row, -np.inf, most)
        for _ in range(12):
            if not self.scale / 4 < expected < self.scale * 30:
                self.scale, columns = max(expected, 1e-290), np.arange(len(self.losses), dtype=np.int32)
                self.solver.changeColsCost(len(columns), columns, np.minimum(self.losses / self.scale, 1e7))
            if not self._is_solved():
                self.solver.clearSolver()  # the last basis may be too ill-conditioned to start from
                if not self._is_solved():
                    return None
            duals = -np.array(self.solver.getSolution().row_dual[: self.resources]) * self.scale
            if 0.05 < (value := self.solver.getObjectiveValue()) < 1e4:
                break
            expected = self.scale * max(value, 1e-6)
        return np.array([float(f"{price:.6g}") for price in np.maximum(duals, 0)])

    @property
    def value(self) -> float:
        """The least loss of any blend, at the last ``prices``."""
        return float(self.solver.getObjectiveValue() * self.scale)

    def _is_solved(self) -> bool:
        self.solver.run()
        return bool(self.solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)
