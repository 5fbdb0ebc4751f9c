"""Good counts quickly: combine the moves that the multipliers make cheapest, and keep the best that fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.decomposition.cuts import FLOOR, LagrangianCut
from arap_verify.solvers.decomposition.domain import Domain

_SUBSYSTEMS, _MOVES = 80, 6  # only so many subsystems move, those with the cheapest moves, each among so many counts


class BeamSearch:
    """Count vectors whose moves add less than ``gap`` to the bound; at most ``width`` of them, the cheapest."""

    def __init__(self, domain: Domain, reduced_costs: Floats, gap: float, width: int, budget: float) -> None:
        self.domain, self.budget, self.base = domain, budget, domain.best_options(reduced_costs)
        moves = reduced_costs.copy()
        moves[self.base] = np.inf
        cheapest = np.minimum.reduceat(moves, domain.first)
        # For each subsystem in turn: the option of each state, and the state that it grew from.
        self.steps: list[tuple[int, Ints, Ints]] = []
        spent = np.zeros(1)
        for i in np.argsort(cheapest)[: min(_SUBSYSTEMS, np.count_nonzero(cheapest < gap))]:
            start = domain.first[i]
            options = start + np.argsort(reduced_costs[start : start + domain.sizes[i]])[:_MOVES]
            options = options[reduced_costs[options] < gap]
            grown = (reduced_costs[options, None] + spent).ravel()
            kept = np.flatnonzero(grown < gap)
            if len(kept) > width:
                kept = kept[np.argpartition(grown[kept], width)[:width]]
            self.steps.append((i, options[kept // len(spent)], kept % len(spent)))
            spent = grown[kept]
        usage = self._totals(np.vstack([domain.usage, domain.least_cost]))
        self.fits = (usage <= np.append(domain.all_options.limits, budget)[:, None] * (1 + 1e-14)).all(axis=0)

    def candidates(self, cuts: list[LagrangianCut]) -> Iterator[tuple[float, Ints]]:
        """Bounds and counts, lowest bound first. Cuts appended meanwhile are taken into account."""
        bounds, seen = np.where(self.fits, -np.inf, np.inf), 0
        while True:
            if fresh := cuts[seen:]:
                bounds, seen = np.maximum(bounds, self._bounds(fresh)), len(cuts)
            state = int(bounds.argmin())
            if (bound := float(bounds[state])) == np.inf:
                return
            bounds[state] = np.inf
            chosen = self.base.copy()
            for i, options, parents in reversed(self.steps):
                chosen[i], state = options[state], parents[state]
            yield bound, self.domain.counts[chosen]

    def _bounds(self, cuts: Sequence[LagrangianCut]) -> Floats:
        totals = self._totals(np.array([cut.at(self.domain)[FLOOR] for cut in cuts]))
        return np.asarray((totals + [[cut.offset(self.budget)] for cut in cuts]).max(axis=0))

    def _totals(self, rows: Floats) -> Floats:
        unmoved = np.delete(self.base, [i for i, _, _ in self.steps])
        totals = rows[:, unmoved].sum(axis=1, keepdims=True)
        for _, options, parents in self.steps:
            totals = totals.take(parents, axis=1) + rows.take(options, axis=1)
        return np.asarray(totals)
