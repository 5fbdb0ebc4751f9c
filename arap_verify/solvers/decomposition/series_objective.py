"""In series the objective is −log A, a sum over subsystems, and a cut needs only a price."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.decomposition.cuts import COST, FLOOR, LagrangianCut, X, Y
from arap_verify.solvers.decomposition.domain import Domain
from arap_verify.solvers.decomposition.objective import OptimisedRates
from arap_verify.solvers.decomposition.subproblems import Loss, Subproblems
from arap_verify.solvers.doubles import unavailability_at


class _Probe(NamedTuple):
    """The bound is concave in the price; its slope there is the excess of cost over the budget."""

    price: float
    bound: float
    excess: float


class SeriesObjective:
    """Keeps every cut that it makes, since a cut serves every node and every budget."""

    def __init__(self, size: int, effort: int, clock: Clock) -> None:
        self.loss, self.effort = Loss(np.zeros(size), np.ones(size), np.full(size, -1e-300)), effort
        self.clock = clock
        self.cuts: dict[float, LagrangianCut] = {}

    def of(self, unavailability: float) -> float:
        return -math.log1p(-unavailability) if unavailability < 1 else math.inf

    def unavailability(self, objective: float) -> float:
        return unavailability_at(objective)

    def first_cut(self, domain: Domain) -> LagrangianCut:
        return self._cut(0.0)

    def separate(
        self, domain: Domain, mix: Floats, cuts: Sequence[LagrangianCut], budget: float, gain: float
    ) -> LagrangianCut | None:
        if mix @ domain.greatest_cost <= budget:
            return self._cut(0.0)
        probes = [_probe(cut, domain, mix, budget) for cut in cuts]
        price = _next_price(probes, budget, gain)
        return None if price is None else self._cut(price)

    def optimise_rates(
        self, domain: Domain, cuts: Sequence[LagrangianCut], budget: float, accuracy: float
    ) -> OptimisedRates:
        everything = np.ones(len(domain.low))
        tried = [self._cut(0.0)] if domain.greatest_cost.sum() <= budget else cuts
        probes = [_probe(cut, domain, everything, budget) for cut in tried]
        for _ in range(100):
            self.clock.require_time()
            price = _next_price(probes, budget, accuracy * max(probe.bound for probe in probes))
            if price is None:
                break
            probes.append(_probe(self._cut(price), domain, everything, budget))
        over, under = _bracket(probes)
        best = self._cut(max(probes, key=lambda probe: probe.bound).price)
        rates = best.at(domain)
        if over and under:
            rates = _blend(domain, self._cut(under.price).at(domain), self._cut(over.price).at(domain), budget)
        return OptimisedRates(rates[X], rates[Y], best)

    def _cut(self, price: float) -> LagrangianCut:
        if price not in self.cuts:
            self.cuts[price] = LagrangianCut(price, self.loss, self.effort, self.clock)
        return self.cuts[price]


def _blend(domain: Domain, under: Floats, over: Floats, budget: float) -> Floats:
    """The point between two prices' rates that spends the budget.

    Across a jump the cost is far from linear along the way. Any of the budget that was left unspent would be a part of
    the gap that no subsystem's floor explains, and the search would see nothing to split.
    """
    box, fixed = Subproblems(*domain.subproblems), float(domain.fixed_cost.sum())

    def at(share: float) -> Floats:
        return under + share * (over - under)

    def excess(share: float) -> float:
        rates = at(share)
        return float(np.sum(box.costs(rates[X], rates[Y]))) + fixed - budget

    if (at_under := excess(0.0)) >= 0:
        return under
    if (at_over := excess(1.0)) <= 0:
        return at(1.0)
    # Cost is convex in the log rates, so the secant's root is within the budget.
    low, high = at_under / (at_under - at_over), 1.0
    if excess(low) < -1e-13 * budget:
        for _ in range(45):  # 2⁻⁴⁵ is 3e-14
            middle = (low + high) / 2
            low, high = (middle, high) if excess(middle) <= 0 else (low, middle)
    return at(low)


def _probe(cut: LagrangianCut, domain: Domain, mix: Floats, budget: float) -> _Probe:
    totals = cut.at(domain) @ mix
    return _Probe(cut.price, float(totals[FLOOR]) + cut.offset(budget), float(totals[COST]) - budget)


def _bracket(probes: Sequence[_Probe]) -> tuple[_Probe | None, _Probe | None]:
    """The dearest price that still overspends, and the cheapest that doesn't."""
    over = max((probe for probe in probes if probe.excess > 0), default=None)
    under = min((probe for probe in probes if probe.excess <= 0), default=None)
    return over, under


def _next_price(probes: Sequence[_Probe], budget: float, gain: float) -> float | None:
    """A price nearer to the one that spends the budget exactly; None if the bound can't rise by ``gain``."""
    over, under = _bracket(probes)
    best = max(probe.bound for probe in probes)
    if under is None:
        assert over is not None
        if over.excess <= 1e-14 * budget or over.price > 1e200:
            return None
        price = _extrapolated(over, probes, budget) if over.price else max(over.bound, 1e-290) / over.excess
    elif over is None or over.price == 0:
        if under.bound - under.excess * under.price - best <= gain or under.price < 1e-295:
            return None
        price = _extrapolated(under, probes, budget)
    else:
        width = under.price - over.price
        # Where the two tangents cross: halfway if the bound is smooth, and at the kink if it has one.
        crossing = (under.bound - over.bound - under.excess * width) / (over.excess - under.excess)
        if width <= 1e-13 * over.price or over.bound + over.excess * crossing - best <= gain:
            return None
        if under.price > 2 * over.price:  # far apart, where cost is about a power of the price
            high, low = math.log(budget + over.excess), math.log(max(budget + under.excess, 1e-300))
            share = (high - math.log(max(budget, 1e-300))) / (high - low) if high > low else 0.5
            price = over.price * (under.price / over.price) ** min(max(share, 0.15), 0.85)
        else:
            is_smooth = abs(crossing / width - 0.5) < 0.15
            share = over.excess / (over.excess - under.excess) if is_smooth else crossing / width
            price = over.price + width * min(max(share, 0.01), 0.99)
    price = _round(price, min(abs(price - probe.price) for probe in probes) / 8)
    return None if any(probe.price == price for probe in probes) else price


def _extrapolated(nearest: _Probe, probes: Sequence[_Probe], budget: float) -> float:
    """Go a little past where the last two prices point, taking cost as a power of the price."""
    cost = max(budget + nearest.excess, 1e-300)
    miss = abs(math.log(cost) - math.log(max(budget, 1e-300)))
    others = [(abs(math.log(p.price) - math.log(nearest.price)), p) for p in probes if 0 < p.price != nearest.price]
    step = min(3 * miss, 4.0)
    if others:
        spacing, other = min(others)
        change = abs(math.log(max(budget + other.excess, 1e-300)) - math.log(cost))
        step = min(1.5 * spacing * miss / max(change, 1e-300), max(3 * spacing, 2.0), 30.0)
    return nearest.price * math.exp(math.copysign(max(step, 1e-7), nearest.excess or -1))


def _round(price: float, within: float) -> float:
    """The roundest binary number nearby, so that nodes with nearly the same price share one cut."""
    unit = 2.0 ** math.floor(math.log2(max(min(within, price / 8), price * 1e-15)))
    return round(price / unit) * unit
