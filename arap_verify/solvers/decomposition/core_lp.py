"""The LP of a knapsack with a few limits, by the dual simplex method, for the few variables of a core.

Plain Python beats NumPy and HiGHS many times over here, since a node has about six variables and needs two pivots.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

_INFEASIBLE, _PIVOT = 1e-11, 1e-9

# For a variable outside the basis: how fast each basic one falls as it leaves its end, and last its reduced cost.
Column = Sequence[float]


class CoreLP:
    """Minimise a sum over variables in [0, 1]. Each is measured from the end that it is at: 1 if it is in ``ones``.

    The slack of limit k is the variable −1 − k.
    """

    __slots__ = ("basis", "bound", "columns", "ones", "ranges", "values")

    def __init__(self, items: Sequence[Column], room: Sequence[float], constant: float) -> None:
        """Each item has its uses and then its cost. The uses and ``room`` are shares of the limits."""
        self.columns, self.ones, self.bound = dict(enumerate(items)), set[int](), constant
        self.basis, self.values = [-1 - k for k in range(len(room))], list(room)
        self.ranges = [(0.0, math.inf)] * len(room)
        for variable, item in enumerate(items):
            if item[-1] < 0:
                self._move(variable)
                self.columns[variable] = [-entry for entry in item]

    def copy(self) -> CoreLP:
        twin = object.__new__(CoreLP)
        twin.columns, twin.ones, twin.bound = self.columns.copy(), self.ones.copy(), self.bound
        twin.basis, twin.values, twin.ranges = self.basis[:], self.values[:], self.ranges[:]
        return twin

    def prices(self) -> list[float]:
        slacks = range(-1, -1 - len(self.basis), -1)
        return [self.columns[slack][-1] if slack in self.columns else 0.0 for slack in slacks]

    def fix(self, variable: int, value: bool) -> None:
        moved = value != (variable in self.ones)
        if variable not in self.columns:
            self.ranges[self.basis.index(variable)] = (float(moved),) * 2
            return
        if moved:
            self._move(variable)
        del self.columns[variable]

    def fractional(self) -> list[tuple[float, int]]:
        """The variables between 0 and 1, each with its distance from the nearer."""
        rows = zip(self.basis, self.values, self.ranges, strict=True)
        return [(min(value, 1 - value), variable) for variable, value, ends in rows if ends == (0, 1)]

    def solve(self, target: float) -> None:
        """Pivot until it is solved or ``bound`` is at ``target``. The prices prove ``bound`` at every step."""
        for _ in range(20 + 4 * len(self.columns)):
            row, excess = self._most_violated()
            if row < 0 or self.bound >= target:
                return
            entering, step, sign = 0, math.inf, math.copysign(1, excess)
            least_rate = _PIVOT * abs(excess)
            for variable, column in self.columns.items():
                if (rate := sign * column[row]) > least_rate and column[-1] < step * rate:
                    entering, step = variable, column[-1] / rate
            # A shorter step that passes the target will do. It also closes a node that has no feasible point.
            if (enough := 2 * (target - self.bound) / abs(excess)) <= step:
                self.bound += enough * abs(excess)
                self._step_prices(row, sign * enough)
                return
            self._pivot(row, entering, excess)

    def _most_violated(self) -> tuple[int, float]:
        row, worst = -1, _INFEASIBLE
        for place, (low, high) in enumerate(self.ranges):
            value = self.values[place]
            excess = value - high if value > high else value - low if value < low else 0.0
            if abs(excess) > abs(worst):
                row, worst = place, excess
        return row, worst

    def _step_prices(self, row: int, step: float) -> None:
        """Only the prices are kept up, so the LP can't be used again."""
        self.columns = {v: (max(c[-1] - step * c[row], 0),) for v, c in self.columns.items() if v < 0}
        if self.basis[row] < 0:
            self.columns[self.basis[row]] = (abs(step),)

    def _move(self, variable: int) -> None:
        column = self.columns[variable]
        for place in range(len(self.values)):
            self.values[place] -= column[place]
        self.bound += column[-1]
        self.ones ^= {variable}

    def _pivot(self, row: int, entering: int, excess: float) -> None:
        column, leaving, (low, high) = self.columns.pop(entering), self.basis[row], self.ranges[row]
        if low < high:  # a variable that has been fixed is dropped as it leaves
            unit = [0.0] * len(column)
            unit[row] = -1.0 if excess > 0 else 1.0
            self.columns[leaving] = unit
            if excess > 0:
                self.ones ^= {leaving}
        pivot, cost = column[row], column[-1]
        others = [(place, column[place]) for place in range(len(self.basis)) if place != row]
        for variable, old in self.columns.items():
            new = list(old)
            new[row] = ratio = old[row] / pivot
            for place, entry in others:
                new[place] -= ratio * entry
            reduced = old[-1] - ratio * cost
            new[-1] = reduced if reduced > 0 else 0.0
            self.columns[variable] = new
        distance = excess / pivot
        self.bound += distance * cost
        for place, entry in others:
            self.values[place] -= distance * entry
        self.basis[row], self.values[row] = entering, distance
        self.ranges[row] = (0.0, math.inf if entering < 0 else 1.0)
