"""Close a core by branch and bound, with an LP at each node. It excels under several limits."""

from __future__ import annotations

import math

from arap_verify.solvers.series.core_tree import CoreTree
from arap_verify.solvers.series.cores import Core, Cores, loss_of


class BranchPass:
    """Its tree proves the trial bound, or finds the optimum below it."""

    def __init__(self, cores: Cores, core: Core, trial: float) -> None:
        self.cores, self.trial, incumbent = cores, trial, cores.incumbent
        counted = [block in cores.matters for block in core.blocks.tolist()]
        self._ups = [1 - item.down * counts for item, counts in zip(core.items, counted, strict=True)]
        kinds = [(up.p, up.q, item.use) for up, item in zip(self._ups, core.items, strict=True)]
        self.tree = CoreTree(core, kinds, incumbent.capacities, cores.prices, trial)
        if incumbent.design:
            self.tree.least_loss = loss_of(incumbent.unavailability)

    def advance(self) -> None:
        """Work through one slice of nodes, and offer the best design in it."""
        tree, incumbent, best = self.tree, self.cores.incumbent, None
        tree.bar = min(tree.bar, self.cores.bar)
        for rows, loss in tree.next_slice():
            items = [tree.core.items[row] for row in rows.tolist()]
            if gap := incumbent.goal.gap:
                # An exact test of each design would take longer than the search, so the bar is lowered on trust.
                tree.bar, best = min(tree.bar, loss * (1 - 0.8 * gap)), items
            else:
                # The tree goes on past designs that tie with the best, and the checker compares them exactly.
                incumbent.offer_points(items)
                is_beaten = 1 - math.prod(self._ups[row] for row in rows) >= incumbent.least
                tree.bar = min(tree.bar, self.cores.bar if is_beaten else loss)
        if best:
            incumbent.offer_points(best)
