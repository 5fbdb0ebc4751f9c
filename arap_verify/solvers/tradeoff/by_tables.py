"""Points of format 1's front over cost, in series, from a few vectors of counts and a table for each price.

Between two prices, a vector's least loss lies above their two lines, and below the chord between their two designs.
Prices are added until those nearly meet.
"""

from __future__ import annotations

import math

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance
from arap_verify.proof import exact
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.decomposition.cuts import COST, FLOOR, X, Y
from arap_verify.solvers.doubles import rates_at, unavailability_at
from arap_verify.solvers.tradeoff.next_point import NextPoint, StepProof
from arap_verify.solvers.tradeoff.pooled_search import NOTHING_FEASIBLE
from arap_verify.solvers.tradeoff.price_tables import LOSS, PriceTables

_ENVELOPE, _FLOORS = 0.3, 0.08  # shares of the gap for the distance from lines to chords, and for proving the floors
_WIDTHS = (150, 600, 2_500, 10_000)  # of a shortlist. The next is tried if the vectors left out hold the bound down
_NOISE = 1e-12  # relative: more than rounding adds to a sum of costs
_AHEAD = 0.98  # the share of a budget at which the next points are expected
_UNIT = 1e-14  # of the limit, at most: what the checker may round off each subsystem's cost


class ByTables:
    def __init__(self, instance: Instance, clock: Clock, effort: int = 0) -> None:
        self.instance, self.clock, self.tables = instance, clock, PriceTables(instance, clock, effort)
        domain = self.tables.domain
        self.cheapest = float(domain.least_cost[domain.first].sum())
        self.expected = max(float(self.tables.values[0, FLOOR, domain.first].sum()), 1e-200)
        self.tables.add(1e12 * (1 + self.expected) / max(self.cheapest, 1e-100))  # at which all rates are the cheapest
        self.tables.add(0.1 / self.tables.sizes[0])
        self.shortlist: _Shortlist | None = None
        self.resume_at = math.inf  # after a failure, the next points are left to the general search

    def below(self, edge: float | None, gap: float) -> NextPoint | None:
        self.clock.require_time()
        budget = self.instance.limits.cost if edge is None else edge
        rounding = self.instance.size * _UNIT * self.instance.limits.cost
        if budget < self.cheapest * (1 - _NOISE) - rounding:
            return NextPoint(None, NOTHING_FEASIBLE, StepProof("tables", [[], [0, 0]]))
        if budget > self.resume_at:
            return None
        if self.shortlist and (found := self.shortlist.answer(budget, gap)):
            return found
        if (prices := self._prices(budget)) is None:
            return None
        for width in _WIDTHS:
            self.shortlist = _Shortlist(self, budget, *prices, width)
            if found := self.shortlist.answer(budget, gap):
                return found
            if self.shortlist.is_bent or self.shortlist.rest == math.inf:
                break
        self.resume_at = budget * _AHEAD
        return None

    def _prices(self, budget: float) -> tuple[float, Floats] | None:
        """Of cost, and of weight and volume, a little below the budget: that is where the next points lie."""
        tables = self.tables
        room = np.array([max(budget * _AHEAD, min(budget, self.cheapest * 1.001)), *tables.limits[1:]]) / tables.sizes
        for _ in range(60):
            self.clock.require_time()
            if (of_limits := tables.lp.prices(room, self.expected)) is None:
                return None
            known, prices = len(tables.prices), of_limits / tables.sizes
            j = tables.near(prices[0], 1.1)
            scores = tables.values[j, FLOOR] + prices[1:] @ tables.domain.usage
            bound = tables.domain.above_least(scores)[0] - tables.prices[j] * budget - prices[1:] @ tables.limits[1:]
            self.expected = bound if bound > 0 else self.expected
            if len(tables.prices) == known:
                break
        return tables.prices[j], np.array([float(f"{price:.5g}") for price in prices[1:]])


class _Shortlist:
    """The vectors of counts with the least scores at one set of prices. Every other has a score of ``rest`` or more."""

    def __init__(self, owner: ByTables, budget: float, price: float, others: Floats, width: int) -> None:
        self.instance, self.tables, self.clock, self.price = owner.instance, owner.tables, owner.clock, price
        tables, domain = self.tables, self.tables.domain
        scores = tables.values[tables.prices.index(price), FLOOR] + others @ domain.usage
        least, self.reduced = domain.above_least(scores)
        self.base = least - float(others @ tables.limits[1:])
        self.vectors, reduced, self.rest = self._list(np.array([budget, *tables.limits[1:]]), width)
        self.scores, self.rest = self.base + reduced, self.base + self.rest
        self.least_costs = domain.least_cost[self.vectors].sum(axis=1)
        check_seconds = 0.005 + 3e-4 * len(scores)  # a guess: the checker lists the vectors too
        self.proof = StepProof("tables", [[price], others.tolist()], check_seconds)
        self.is_bent = False  # whether a vector's loss was found not to be convex in its cost
        self._totals: dict[float, Floats] = {}
        self._sum_up()

    def _list(self, limits: Floats, width: int) -> tuple[Ints, Floats, float]:
        """A beam search. Returns each vector's options and reduced cost, and the least of any that is left out."""
        domain, uses = self.tables.domain, self.tables.least_uses
        room = limits * (1 + _NOISE) - uses[domain.first].sum(axis=0)
        reduced, used, rest, trail = np.zeros(1), np.zeros((1, 3)), math.inf, []
        for first, size in zip(domain.first.tolist(), domain.sizes.tolist(), strict=True):
            self.clock.require_time()
            more = used[:, None] + (uses[first : first + size] - uses[first])
            parents, picks = np.nonzero((more <= room).all(axis=-1))
            totals = reduced[parents] + self.reduced[first + picks]
            order = np.argsort(totals, kind="stable")
            rest, kept = min(rest, totals[order[width]] if len(order) > width else math.inf), order[:width]
            reduced, used = totals[kept], more[parents[kept], picks[kept]]
            trail.append((parents[kept], first + picks[kept]))
        rows, options = np.arange(len(reduced)), []
        for parents, picks in reversed(trail):
            options.append(picks[rows])
            rows = parents[rows]
        return np.array(options[::-1]).T, reduced, rest

    def _sum_up(self) -> None:
        """Each vector's floor, cost and loss at each price."""
        tables = self.tables
        for price, values in zip(tables.prices, tables.values, strict=True):
            if price not in self._totals:
                self._totals[price] = values[[FLOOR, COST, LOSS]][:, self.vectors].sum(axis=-1)
        self.prices = np.array(tables.prices)
        totals = np.array([self._totals[price] for price in tables.prices])
        self.floors, self.costs, self.losses = totals.transpose(1, 2, 0)

    def answer(self, budget: float, gap: float) -> NextPoint | None:
        fits = self.least_costs <= budget * (1 + _NOISE)
        if not fits.any():
            return None
        for _ in range(80):
            lines = self.floors - self.prices * (budget * (1 + _NOISE))
            bounds = np.where(fits, lines.max(axis=1), np.inf)
            leader = int(bounds.argmin())
            least, j = float(bounds[leader]), int((self.costs[leader] > budget).sum())
            if j == len(self.prices):  # it fits only within rounding
                return None
            reached = float(np.interp(budget, self.costs[leader, ::-1], self.losses[leader, ::-1]))
            if unavailability_at(least) >= unavailability_at(reached) * (1 - _ENVELOPE * gap):
                break
            if not self._add_price(leader, j):
                self.is_bent = True
                return None
        loss = min(least, self.rest - self.price * budget * (1 + _NOISE))
        if loss > 25 or not unavailability_at(loss) >= unavailability_at(reached) * (1 - 1.5 * _ENVELOPE * gap):
            return None
        bound = unavailability_at(loss) * (1 - _FLOORS * gap)
        if (design := self._cheapest_within(min(bound / (1 - gap * (1 - 1e-6)), 1 - 1e-12), budget)) is None:
            self.is_bent = True
            return None
        self._lean_on(lines, fits, budget, loss, loss + math.log1p(-bound))
        return NextPoint(design, exact(bound, "a bound"), self.proof)

    def _add_price(self, vector: int, j: int) -> bool:
        """Between the prices ``j − 1`` and ``j``. False if they are too near: the vector's loss is then not convex."""
        self.clock.require_time()
        low, high = self.prices[max(j - 1, 0)], self.prices[j]
        if high <= low * 1.001:
            return False
        self.tables.add(high / 4 if not low else min(4 * low, math.sqrt(low * high)))
        self._sum_up()
        return True

    def _cheapest_within(self, allowed: float, budget: float) -> Design | None:
        """On the chord of whichever vector reaches that U for the least cost."""
        aim = -math.log1p(-allowed)
        for _ in range(4):
            rows = np.flatnonzero(self.losses[:, 0] <= aim)
            j = (self.losses[rows] <= aim).sum(axis=1) - 1
            k = np.minimum(j + 1, len(self.prices) - 1)
            rise = self.losses[rows, k] - self.losses[rows, j]
            shares = np.clip((aim - self.losses[rows, j]) / np.maximum(rise, 1e-300), 0, 1)
            costs = self.costs[rows, j] + shares * (self.costs[rows, k] - self.costs[rows, j])
            if not len(rows) or costs[best := int(costs.argmin())] > budget * (1 + _NOISE):
                return None
            options, data = self.vectors[rows[best]], self.instance.arrays
            ends = self.tables.values[[j[best], k[best]]][:, [X, Y]][..., options]
            x, y = ends[0] + shares[best] * (ends[1] - ends[0])
            rates = rates_at(x, data.failure_low, data.failure_high), rates_at(y, data.repair_low, data.repair_high)
            counts = self.tables.domain.counts[options]
            if (down := float(evaluate_batch(self.instance, counts, *rates).unavailability)) <= allowed * (1 + 1e-12):
                return Design.from_arrays(self.instance, counts, *rates)
            aim *= (allowed / down) ** 2  # the loss bulges above its chord
        return None

    def _lean_on(self, lines: Floats, fits: np.ndarray, budget: float, loss: float, spare: float) -> None:
        """Note the floors that show a loss of at least ``loss`` − ``spare``, and how far each may be lowered."""
        tables, share = self.tables, 0.95 * spare / self.instance.size
        shortfall = max(loss + self.price * budget - self.base, 0)
        everything = np.ones(len(self.reduced), dtype=bool)
        tables.lean_on(self.price, everything, share + 0.9 * np.maximum(self.reduced - shortfall, 0))
        open_ = np.flatnonzero(fits & (self.scores - self.price * budget < loss))
        holds = lines[open_] >= loss
        # Tables that are in use already come first.
        used = self.proof.details[0]
        for j in [*map(tables.prices.index, used), *np.unique(lines[open_].argmax(axis=1)).tolist()]:
            if holds[:, j].any():
                wanted = np.zeros(len(everything), dtype=bool)
                wanted[self.vectors[open_[holds[:, j]]]] = True
                tables.lean_on(tables.prices[j], wanted, share)
                if tables.prices[j] not in used:
                    used.append(tables.prices[j])
                    self.proof.seconds += 2e-4 * wanted.sum()  # and proves each floor
                open_, holds = open_[~holds[:, j]], holds[~holds[:, j]]
            if not len(open_):
                return
