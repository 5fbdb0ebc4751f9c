"""A depth-first search of the *core*: the few counts that reduced costs leave open in a large series system.

There one count changes the price of cost so little that the incumbent's cut serves the whole tree. What is left is a
knapsack in the other resources. Its tree is large, but each node is tiny, and the proof needs few floors.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from arap_verify import caps
from arap_verify.solvers.decomposition import branching
from arap_verify.solvers.decomposition.core_lp import CoreLP
from arap_verify.solvers.decomposition.cuts import Multipliers
from arap_verify.solvers.decomposition.domain import Domain, Split
from arap_verify.solvers.decomposition.incumbent import Incumbent
from arap_verify.solvers.decomposition.tree import Core, Entry

MOST_VARIABLES = 400  # a larger core is left to the main tree, since ``CoreLP`` is for small ones
_MOST_CUTS = 12  # each needs the floors of every subsystem

Ranges = dict[int, tuple[int, int]]  # the counts that a node leaves to each subsystem of the core


class CoreSearch:
    """Its variables say whether a subsystem's count is above a level. ``core`` is set once every leaf is closed."""

    def __init__(self, domain: Domain, multipliers: Multipliers, incumbent: Incumbent) -> None:
        """``multipliers`` has one cut, and no price on a tally."""
        self.domain, self.multipliers, self.incumbent = domain, multipliers, incumbent
        self.budget, limits = incumbent.budget, domain.all_options.limits
        self.units = np.where(limits > 0, limits, 1)
        unpriced, _, losses = replace(multipliers, prices=np.zeros(len(limits))).bound(domain, self.budget)
        upper = np.flatnonzero(domain.counts > domain.low[domain.owner])
        figures = np.vstack([domain.usage / self.units[:, None], losses])
        items = (figures[:, upper] - figures[:, upper - 1]).T
        self.splits = [Split("count", int(domain.owner[j]), int(domain.counts[j]) - 1) for j in upper]
        self.sizes = (items[:, :-1] @ (multipliers.prices * self.units)).tolist()
        least = figures[:, domain.first].sum(axis=1)
        # The limits are eased by more than doubles can be wrong by, which lowers each bound in step with its prices.
        room = limits / self.units + 1e-13 - least[:-1]
        constant = unpriced + float(least[-1]) - multipliers.bound(domain, self.budget)[1]
        ranges = {i: (int(domain.low[i]), int(domain.high[i])) for _, i, _ in self.splits}
        root = CoreLP([tuple(item) for item in items.tolist()], room.tolist(), constant)
        # What is still to be listed, last first: nodes to search, and leaves that are already closed.
        self._waiting: list[tuple[CoreLP, Ranges] | Entry] = [(root, ranges)]
        self._entries: list[Entry] = []
        self._others: list[tuple[Multipliers, Domain]] = []
        self._least, self.nodes = math.inf, 0
        self.core: Core | None = None
        self.failed = False

    def run(self, most_nodes: int, require_time: Callable[[], None]) -> None:
        """Go on until it ends or has had ``most_nodes`` in all. If ``require_time`` raises, it can go on later."""
        while self._waiting and self.nodes < most_nodes and not self.failed:
            require_time()
            work = self._waiting[-1]
            if work is None or isinstance(work, Split | Multipliers):
                self._entries.append(work)
                self._waiting.pop()
            else:
                self._expand(*work)
            self.failed |= 4 * len(self._entries) + 6 * self.nodes > 0.9 * caps.CERTIFICATE_VALUES
        if not self._waiting and not self.failed:
            self.core = Core(self._least, self._entries, [(self.multipliers, self.domain), *self._others])

    def _expand(self, lp: CoreLP, ranges: Ranges) -> None:
        """Replace the last node that waits with its leaves and children."""
        target = self.incumbent.target
        lp.solve(target)
        if lp.bound >= target:
            self._waiting[-1] = self._leaf(lp, lp.bound)
        elif all(low == high for low, high in ranges.values()):
            self._waiting[-1] = self._close_pinned(ranges)
        else:
            self._waiting.pop()
            self._branch(lp, ranges, target)
        self.nodes += 1

    def _branch(self, lp: CoreLP, ranges: Ranges, target: float) -> None:
        leaf = None
        for variable, column in list(lp.columns.items()):
            reduced_cost = column[-1]
            if variable >= 0 and lp.bound + reduced_cost >= target and self._is_open(variable, ranges):
                leaf = leaf or self._leaf(lp, lp.bound + reduced_cost)
                self._least = min(self._least, lp.bound + reduced_cost)
                stays_above = variable in lp.ones
                self._entries.append(self.splits[variable])
                (self._entries if stays_above else self._waiting).append(leaf)
                self._narrow(lp, ranges, variable, stays_above)
        doubts = [(distance * self.sizes[v], v) for distance, v in lp.fractional() if self._is_open(v, ranges)]
        doubts = doubts or [(self.sizes[v], v) for v in lp.columns if v >= 0 and self._is_open(v, ranges)]
        if not doubts:
            self._waiting.append((lp, ranges))
            return
        _, variable = max(doubts)
        self._entries.append(self.splits[variable])
        for above, child in ((True, (lp.copy(), ranges.copy())), (False, (lp, ranges))):
            self._narrow(*child, variable, above)
            self._waiting.append(child)

    def _is_open(self, variable: int, ranges: Ranges) -> bool:
        _, subsystem, at = self.splits[variable]
        return ranges[subsystem][0] <= at < ranges[subsystem][1]

    def _narrow(self, lp: CoreLP, ranges: Ranges, variable: int, above: bool) -> None:
        """A count above one level is above all lower ones, and the levels of a subsystem are numbered in a row."""
        _, subsystem, level = self.splits[variable]
        (low, high), at = ranges[subsystem], int(level)
        ranges[subsystem] = (at + 1, high) if above else (low, at)
        for implied in range(low, at + 1) if above else range(at, high):
            lp.fix(variable + implied - at, above)

    def _leaf(self, lp: CoreLP, bound: float) -> Multipliers:
        self._least = min(self._least, bound)
        return Multipliers(self.multipliers.mix, np.array([float(f"{p:.12g}") for p in lp.prices() / self.units]))

    def _close_pinned(self, ranges: Ranges) -> Entry:
        """Counts that the cut can't rule out have their rates optimised, which gives a cut of their own."""
        counts = self.domain.low.copy()
        counts[list(ranges)] = [low for low, _ in ranges.values()]
        pinned, ((cut, _),) = self.domain.pinned(counts), self.multipliers.mix
        if (optimised := self.incumbent.try_counts(self.domain, counts, [cut])) is None:
            self.failed = not branching.is_empty(self.incumbent.instance, pinned)
            return None
        # The known cuts come first, since their floors are to be proved anyway.
        for known in (cut, *(other.mix[0][0] for other, _ in self._others), optimised.cut):
            own = Multipliers(((known, 1.0),), np.zeros(len(self.units)))
            if (bound := own.bound(pinned, self.budget)[0]) >= self.incumbent.target:
                break
        self._least = min(self._least, bound)
        self._others.append((own, pinned))
        cuts = {other.mix[0][0] for other, _ in self._others}
        self.failed = bound < self.incumbent.target or len(cuts) > _MOST_CUTS or len(self._others) > 20 * _MOST_CUTS
        return own
