"""A node while it is open: its items, its best cut, and the steps that tighten it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.solvers.branch_and_bound import columns, dual_ascent
from arap_verify.solvers.branch_and_bound.dual_ascent import ALPHA, BETA, ascend, cut_at, vertices
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.branch_and_bound.reduction import affordable, hopeful
from arap_verify.solvers.branch_and_bound.symmetry import in_order, interchangeable_groups
from arap_verify.solvers.branch_and_bound.tree import Branch

_NO_ROWS = np.empty(0, dtype=np.int64)
# Touching again is rationed unless it rescues nodes, by closing half of their gap: on grids it took a third of the time
# and saved no node.
_FREE_TOUCHES, _TOUCHES_A_RESCUE, _NODES_A_TOUCH = 30, 4, 30


class Relaxed(NamedTuple):
    """A cut's bound; for each item, its reduced cost, its weight and its weighted v; and each block's α and β."""

    bound: float
    reduced: Floats
    weights: Floats
    weighted_logs: Floats
    alpha: Floats
    beta: Floats


class OpenNode:
    """``rows`` is empty once the node is closed. ``point`` and ``temperature`` are those of its last cut."""

    __slots__ = ("branch", "point", "rows", "temperature", "value")

    def __init__(self, branch: Branch, rows: Ints, point: Floats, temperature: float) -> None:
        self.branch, self.rows, self.point, self.temperature = branch, rows, point, temperature
        self.value = branch.bound  # of the last cut, which may not be among the branch's steps yet


class Relaxation:
    """Each method does to a node what the checker will, a little more cautiously, and records the step."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.pool, self.capacities = incumbent, incumbent.pool, incumbent.capacities
        self.room = np.minimum(self.capacities, 1.0)
        pool, questions = self.pool, len(self.pool.questions)
        self.groups = interchangeable_groups(pool.space)
        self._chances_to_touch = self._touches = self._rescues = 0
        self.pass_work = 3.0 * questions + 10.0 * pool.size  # about the checker's steps for one pass over the diagram
        # A Newton step passes over the diagram once for each reference that it moves, so a large one gets fewer steps.
        work_a_step = questions * (1 if pool.series else min(pool.size, dual_ascent.JOINT_BLOCKS))
        self.most_steps = int(min(80, max(8, 2e8 / work_a_step)))

    def drop_unaffordable(self, node: OpenNode) -> None:
        node.rows = affordable(self.pool.table, node.rows, self.pool.size, self.capacities)
        while len(node.rows) and self.pool.model.fine_copies and not (fits := self._fit_finely(node.rows)).all():
            node.rows = affordable(self.pool.table, node.rows[fits], self.pool.size, self.capacities)
        if not len(node.rows):
            node.branch.bound = math.inf

    def drop_out_of_order(self, node: OpenNode) -> None:
        for group in self.groups:
            if len(node.rows) and not (kept := in_order(self.pool.table[node.rows], group)).all():
                node.rows = node.rows[kept]
                self.drop_unaffordable(node)
                bound = -math.inf if len(node.rows) else math.inf
                node.branch.add(["ordered", group], bound, 2 * len(kept) + 4 * self.pool.size)

    def drop_hopeless(self, node: OpenNode, least_share: float = 0.3) -> None:
        """Done only while it drops a good share of the items, since the checker must repeat it."""
        pool, bar = self.pool, self.incumbent.bar
        while len(node.rows) and bar < pool.beyond_any_design:
            kept, least = hopeful(
                pool.table, node.rows, pool.size, pool.questions, pool.unavailability(bar) * (1 + 1e-13)
            )
            bound = pool.objective(least * (1 - 1e-13))
            if not self.incumbent.goal.gap and least > self.incumbent.unavailability * (1 - 1e-12) and self._ties(node):
                kept = _NO_ROWS
            if len(kept) > len(node.rows) * (1 - least_share):
                return
            node.branch.add(["monotone"], bound if len(kept) else max(bound, bar), self.pass_work + len(node.rows) / 2)
            node.rows = kept
            if len(kept):
                self.drop_unaffordable(node)

    def optimise(self, node: OpenNode, temperature: float) -> None:
        """Find the node's best cut, without recording it."""
        pool = self.pool
        ends, owner, starts = self._vertices(node)
        bar = self.incumbent.bar
        point = node.point.copy()
        node.temperature = ascend(
            ends, starts, pool.questions, pool.series, self.room, point, temperature, bar, self.most_steps
        )
        # Short numbers make a smaller certificate. They are kept only if they cost little of the bound.
        scale = max(abs(bar), 1e-300) if pool.series else 1.0
        digits = min(max(4 - int(math.log10(node.temperature / scale)), 4), 15)
        for places in (digits, 17):
            node.point = np.array([float(f"{value:.{places}g}") for value in point.tolist()]) if places < 17 else point
            node.value = cut_at(
                ends, owner, starts, pool.questions, pool.series, self.room, node.point, 1.0, len(node.rows)
            )[0]
            if node.value >= bar or node.value < bar - 10.0 ** (2 - digits) * scale:
                break

    def relaxed(self, node: OpenNode) -> Relaxed:
        pool = self.pool
        bound, found, state = cut_at(
            *self._vertices(node), pool.questions, pool.series, self.room, node.point, node.temperature, len(node.rows)
        )
        return Relaxed(bound, found[0], found[1], found[2], state[ALPHA], state[BETA])

    def touch_again(self, node: OpenNode, relaxed: Relaxed) -> bool:
        """Restart from the relaxed point, if U there is far above the cut. Returns whether that gave a better cut.

        A way to fail that is very unlikely at the reference has almost no slope there, so Newton's method can miss it.
        """
        pool, shortfall = self.pool, self.incumbent.bar - relaxed.bound
        if pool.series or not 0 < shortfall < math.inf:
            return False
        levels = np.bincount(columns.blocks_of(pool.table[node.rows]), relaxed.weighted_logs)
        levels = np.clip(levels, dual_ascent.LEAST_LOG, dual_ascent.MOST_LOG)
        at_relaxed_point = pool.objective(pool.failure_chance(np.exp(levels)))
        missed = at_relaxed_point - relaxed.bound - float(relaxed.weights @ relaxed.reduced)
        self._chances_to_touch += 1
        allowed = _FREE_TOUCHES + _TOUCHES_A_RESCUE * self._rescues + self._chances_to_touch / _NODES_A_TOUCH
        if not missed > shortfall / 4 or self._touches > allowed:
            return False
        self._touches += 1
        before = node.point, node.temperature, node.value
        node.point = np.append(levels, node.point[pool.size :])
        self.optimise(node, min(missed, shortfall) / 50)
        self._rescues += node.value > relaxed.bound + shortfall / 2
        if node.value > relaxed.bound + shortfall / 100:
            return True
        node.point, node.temperature, node.value = before
        return False

    def cut(self, node: OpenNode, relaxed: Relaxed) -> None:
        """Record the node's cut, and drop the items that it rules out."""
        size = self.pool.size
        if relaxed.bound > -math.inf:
            prices, reference = node.point[size:].tolist(), [] if self.pool.series else node.point[:size].tolist()
            work = (2 * size if self.pool.series else 1.5 * self.pass_work) + 1.5 * len(node.rows)
            node.branch.add(["cut", prices, reference], relaxed.bound, work)
            node.rows = node.rows[relaxed.reduced * (1 - 1e-13) < self.incumbent.bar - relaxed.bound]
            if len(node.rows):
                self.drop_unaffordable(node)

    def _vertices(self, node: OpenNode) -> tuple[Floats, Ints, Ints]:
        return vertices(self.pool.table, node.rows, self.pool.size, self.capacities, self.pool.rate_resource or 0)

    def _fit_finely(self, rows: Ints) -> Bools:
        """Which items are within the fine copies of the limits, with every other block at its least use."""
        blocks = columns.blocks_of(self.pool.table[rows])
        starts, fits = columns.block_starts(blocks), np.ones(len(rows), dtype=bool)
        for k in self.pool.model.fine_copies:
            uses = np.array([self.pool.items[row].use[k] for row in rows.tolist()], dtype=object)
            least = np.minimum.reduceat(uses, starts)
            fits &= uses - least[blocks] <= self.incumbent.goal.capacities[k] - least.sum()
        return fits

    def _ties(self, node: OpenNode) -> bool:
        """Whether U, with every block at its best, is at least the incumbent's, in rationals."""
        best: dict[int, Any] = {}
        for row in node.rows.tolist():
            block, down = int(self.pool.table[row, columns.BLOCK]), self.pool.items[row].down
            best[block] = min(best.get(block, down), down)
        return bool(self.pool.space.diagram.unavailability(list(best.values())) >= self.incumbent.least)
