"""Format 1 in series: for each of many prices of cost, every count's best rates and its floor."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import Any

import numpy as np

from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.instance import Instance
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.decomposition.count_options import CountOptions
from arap_verify.solvers.decomposition.cuts import COST, FLOOR, LagrangianCut, X, Y
from arap_verify.solvers.decomposition.domain import Domain
from arap_verify.solvers.decomposition.series_objective import SeriesObjective
from arap_verify.solvers.decomposition.subproblems import Subproblems, log_down
from arap_verify.solvers.series.pricing import PriceLP

LOSS = 4


class PriceTables:
    """``values[j]`` has the rows of a cut at ``prices[j]``, and then LOSS. Prices rise."""

    def __init__(self, instance: Instance, clock: Clock, effort: int) -> None:
        options = CountOptions(instance)
        self.domain = domain = Domain(options, options.count_low, options.count_high)
        self.loss, self.effort, self.clock = SeriesObjective(instance.size, effort, clock).loss, effort, clock
        self.limits = np.array(list(instance.limits.values()))
        self.sizes = np.where(self.limits > 0, self.limits, 1)
        self.least_uses = np.vstack([domain.least_cost, domain.usage]).T
        self.lp = PriceLP(instance.size, 3)
        self.prices: list[float] = []
        self.values = np.empty((0, 5, len(domain.owner)))
        self._slack: dict[float, Floats] = {}  # how far each floor that is used may be lowered
        self.add(0.0)

    def add(self, price: float) -> int:
        """The table's position, which later additions may move."""
        price = float(f"{price:.5g}")
        j = bisect_left(self.prices, price)
        if self.prices[j : j + 1] != [price]:
            values = LagrangianCut(price, self.loss, self.effort, self.clock).at(self.domain)
            # A floor has lost the digits of its loss where the price is high, so that is worked out afresh.
            problems = Subproblems(*self.domain.subproblems)
            with np.errstate(all="ignore"):
                log_downs = problems.n * log_down(values[X], values[Y], problems.time)[0]
                losses = np.log1p(1 / np.expm1(-np.minimum(log_downs, -1e-300)))
            self.values = np.insert(self.values, j, np.vstack([values, losses]), axis=0)
            self.prices.insert(j, price)
            uses = np.vstack([values[COST], self.domain.usage]).T
            self.lp.add(self.domain.owner, losses, uses / self.sizes)
        return j

    def near(self, price: float, ratio: float) -> int:
        """A table whose price is within ``ratio`` of this one, made if there is none."""
        j = bisect_left(self.prices, price / ratio)
        return j if j < len(self.prices) and self.prices[j] <= price * ratio else self.add(price)

    def lean_on(self, price: float, options: Bools, slack: Floats | float) -> None:
        known = self._slack.setdefault(price, np.full(len(options), np.inf))
        np.minimum(known, np.where(options, slack, np.inf), out=known)

    def records(self) -> dict[float, dict[str, Any]]:
        """The tables as a certificate states them, with only the floors that are leaned on."""
        records = {}
        for price, slack in self._slack.items():
            floors, rows, previous = self.values[self.prices.index(price), FLOOR], list[list[float]](), None
            for option in np.flatnonzero(slack < np.inf).tolist():
                i, n = int(self.domain.owner[option]), int(self.domain.counts[option])
                if previous != (i, n - 1):
                    rows.append([i, n])
                rows[-1].append(_lowered(float(floors[option]), float(slack[option])))
                previous = i, n
            records[price] = {"price": price, "floors": rows}
        return records


def _lowered(floor: float, slack: float) -> float:
    """A short decimal from 0.9 to 1 times ``slack`` below. Low floors are quick to prove."""
    exponent = math.floor(math.log10(max(slack / 10, abs(floor) * 1e-15, 1e-290)))
    return float(f"{math.ceil((floor - slack) / 10.0**exponent)}e{exponent}")
