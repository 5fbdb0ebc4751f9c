"""Lagrangian cuts. For one price of cost, an option's *floor* is its least loss + price × cost over its rates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.decomposition.domain import Box, Domain, Side
from arap_verify.solvers.decomposition.subproblems import NO_REPAIR, Loss, Subproblems, minimise

FLOOR, COST, X, Y = range(4)
_FAST_REPAIR = 12  # above this (λ + μ) t, point availability is steady to 1e-5 and one start is enough
_NOISE = 3e-13  # the share of its terms' sizes that is taken off a bound, for rounding
_AT_ONCE = 2_000  # floors between two looks at the clock


class Tangent(NamedTuple):
    """With paths: where a cut touches log U, and the order of questions that gave its shares."""

    reference: list[float]
    order: tuple[int, ...]


class LagrangianCut:
    """A lower bound on the objective that is a sum over the subsystems. A certificate calls it a table.

    The objective of a design within budget C is at least ``constant`` − price × C + the sum of its floors.

    Floors are computed when first asked for. ``effort`` above 0 widens the search for each one's global minimum.
    """

    def __init__(
        self, price: float, loss: Loss, effort: int, clock: Clock, constant: float = 0, tangent: Tangent | None = None
    ) -> None:
        self.clock = clock
        self.price, self.loss, self.effort, self.constant, self.tangent = price, loss, effort, constant, tangent
        self._whole: Floats | None = None
        self._narrowed: dict[tuple[int, Box], Floats] = {}

    def at(self, domain: Domain) -> Floats:
        """Rows FLOOR, COST, X and Y for the domain's options."""
        if self._whole is None:
            self._whole = np.full((4, domain.all_options.usage.shape[1]), np.nan)
        values = self._whole.take(domain.options, axis=1)
        for position, key in domain.in_narrowed:
            values[:, position] = self._narrowed.get(key, np.nan)
        missing = np.flatnonzero(np.isnan(values[FLOOR]))
        for start in range(0, len(missing), _AT_ONCE):
            if start:
                self.clock.require_time()
            self._compute(domain, values, missing[start : start + _AT_ONCE])
        return values

    def _compute(self, domain: Domain, values: Floats, positions: Ints) -> None:
        assert self._whole is not None
        problems = Subproblems(*domain.subproblems[:, positions])
        loss = Loss(*np.array(self.loss)[:, domain.owner[positions]])
        values[:, positions] = minimise(problems, loss, self.price, self._starts(problems))
        values[FLOOR, positions] += self.price * domain.fixed_cost[positions]
        values[COST, positions] += domain.fixed_cost[positions]
        whole = np.zeros(len(domain.owner), dtype=bool)
        whole[positions] = True
        for position, key in domain.in_narrowed:
            if whole[position]:
                self._narrowed[key], whole[position] = values[:, position].copy(), False
        self._whole[:, domain.options[whole]] = values[:, whole]

    def offset(self, budget: float) -> float:
        return self.constant - self.price * budget

    def height(self, domain: Domain, mix: Floats, budget: float) -> float:
        """The cut's bound for a mix of the domain's options."""
        return float(self.at(domain)[FLOOR] @ mix) + self.offset(budget)

    def _starts(self, problems: Subproblems) -> Floats:
        if self.effort or self.tangent is not None:
            return np.full(len(problems.n), 3.0 ** (1 + self.effort))
        repairable = problems.y_low > NO_REPAIR
        return np.where(repairable & (np.exp(problems.y_low) * problems.time < _FAST_REPAIR), 3.0, 1.0)


@dataclass(frozen=True, eq=False)
class Multipliers:
    """Shares of cuts, and prices of the other resources and of tallies. Any such give a valid bound."""

    mix: tuple[tuple[LagrangianCut, float], ...]
    prices: Floats
    sides: tuple[tuple[Side, float], ...] = ()

    def bound(self, domain: Domain, budget: float) -> tuple[float, float, Floats]:
        """The bound, the rounding error that was taken off it, and what choosing each option adds to it."""
        total = sum(share for _, share in self.mix)
        terms = self.prices @ domain.usage
        limits = float(self.prices @ domain.all_options.limits)
        offset, size = -limits, limits
        for cut, share in self.mix:
            terms += share / total * cut.at(domain)[FLOOR]
            offset += share / total * cut.offset(budget)
            size += share / total * (abs(cut.constant) + cut.price * budget)
        for (tally, sign), price in self.sides:
            terms += sign * price * domain.tallied(tally)
            offset -= price * domain.sides[tally, sign]
            size += price * abs(domain.sides[tally, sign])
        least, reduced_costs = domain.above_least(terms)
        noise = _NOISE * (size + abs(least))
        return offset + least - noise, noise, reduced_costs * (1 - _NOISE)
