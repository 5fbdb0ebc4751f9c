"""Best-first branch and bound over items, with dives and local search for designs."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from arap_verify.designs.greedy import least_rows
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.proof import NO_RATES
from arap_verify.solvers.branch_and_bound import branching, columns
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.branch_and_bound.local_search import descend
from arap_verify.solvers.branch_and_bound.refining import refine
from arap_verify.solvers.branch_and_bound.relaxation import OpenNode, Relaxation, Relaxed
from arap_verify.solvers.branch_and_bound.tree import Branch
from arap_verify.solvers.clock import OutOfTime
from arap_verify.solvers.method import SMALLEST

_DIVE_EVERY = 5  # one node in this many, at most, is spent on dives
_NEIGHBOURS = 600  # the items of least reduced cost, among which local search moves. It tries every pair
_REFINEMENTS = 60  # rounds of tightening one node, at most
_OPEN_ROWS, _ROWS_A_NODE = 60_000_000, 100  # held by open nodes, at 8 bytes each; a node's other data count as rows


class TreeSearch:
    """``run`` can be called again to go on. ``root`` always proves ``root.proven()``, even after an interrupt."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.pool, self.relaxation = incumbent, incumbent.pool, Relaxation(incumbent)
        self.brancher, self.root = branching.Brancher(self.relaxation), Branch()
        self.open: list[tuple[float, int, OpenNode]] = []
        self._serial, self._started = itertools.count(), False
        self.nodes, self.dived, self.work, self.held, self.polishing = 0, 0, 0.0, 0, 0.0

    @property
    def is_full(self) -> bool:
        return self.held > _OPEN_ROWS

    def run(self, should_stop: Callable[[], bool]) -> bool:
        """Whether it came to the end, rather than being stopped."""
        if not self._started:
            self._started = True
            self._start()
        while self.open and self.incumbent.unavailability >= SMALLEST:
            if should_stop() or self.is_full:
                return False
            node: OpenNode | None = self._pop()
            diving = self.dived * _DIVE_EVERY <= self.nodes
            while node is not None:
                try:
                    children = sorted(self._expand(node), key=lambda child: child.value)
                except OutOfTime:
                    self._push(node)
                    raise
                deeper = diving and children and not self._can_wait(children[0]) and not should_stop()
                node = children.pop(0) if deeper else None
                self.dived += node is not None
                for child in children:
                    self._push(child)
        return True

    def _can_wait(self, node: OpenNode) -> bool:
        """Whether others are so much further from closing that drawing this node's curves finely may be wasted."""
        bar = self.incumbent.bar
        if self.pool.is_discrete or not self.open or self.incumbent.design is None:
            return False
        return bar - node.branch.bound < (bar - self.open[0][0]) / 10

    def _push(self, node: OpenNode) -> None:
        self.held += len(node.rows) + _ROWS_A_NODE
        heapq.heappush(self.open, (node.branch.bound, next(self._serial), node))

    def _pop(self) -> OpenNode:
        node = heapq.heappop(self.open)[2]
        self.held -= len(node.rows) + _ROWS_A_NODE
        return node

    def _start(self) -> None:
        pool = self.pool
        node = OpenNode(self.root, pool.in_order(pool.roots), np.zeros(pool.size + len(pool.model.capacities)), 1.0)
        self.relaxation.drop_unaffordable(node)
        self.relaxation.drop_hopeless(node, least_share=1e-9 if self.incumbent.design else 1.0)
        if not len(node.rows):
            return
        table = pool.table[node.rows]
        # The first reference is a power mean of each block's chances, which lies near their geometric mean.
        blocks = columns.blocks_of(table)
        roots = np.bincount(blocks, np.exp(table[:, columns.FIRST_LOG] / 8)) / np.bincount(blocks)
        node.point[: pool.size] = np.clip(8 * np.log(roots), -5, -0.1)
        scale = min(self.incumbent.bar, pool.size / 10) if pool.series else 1.0
        node.point[pool.size : len(node.point) - len(pool.model.fine_copies)] = scale
        for _ in range(3):
            self.relaxation.optimise(node, scale / pool.size if node.temperature == 1 else 4 * node.temperature)
        self.relaxation.cut(node, self.relaxation.relaxed(node))
        self._push(node)

    def _expand(self, node: OpenNode) -> list[OpenNode]:
        """Tighten the node and split it. Returns the children that stay open, with their cuts recorded."""
        self.nodes += 1
        relaxation, before = self.relaxation, len(node.branch.steps)
        relaxed = self._tighten(node)
        if relaxed is not None and self._can_wait(node):
            self.work += sum(step.work for step in node.branch.steps[before:])
            return [node]
        split = None if relaxed is None else self.brancher.best_split(node, relaxed)
        if relaxed is not None and split is None:
            return self._settle(node, relaxed)
        self.work += sum(step.work for step in node.branch.steps[before:])
        if split is None:
            return []
        for child in split.children:
            if len(child.rows):
                relaxation.cut(child, relaxation.relaxed(child))
                self.work += child.branch.steps[-1].work if child.branch.steps else 0
        node.branch.split(split.entry, [child.branch for child in split.children], 30 + len(node.rows) / self.pool.size)
        return [child for child in split.children if len(child.rows)]

    def _settle(self, node: OpenNode, relaxed: Relaxed) -> list[OpenNode]:
        """A node that can't be split holds one item of each block. If it can't be refined either, its bound stands."""
        self._seek_design(node, relaxed, always=True)
        self.relaxation.drop_hopeless(node, least_share=1.0)
        if len(node.rows) and (lost := refine(self.relaxation, node, relaxed, forced=True)) and len(node.rows):
            self.relaxation.optimise(node, lost / (8 * self.pool.size))
            self.relaxation.cut(node, self.relaxation.relaxed(node))
            return [node] if len(node.rows) else []
        return []

    def _tighten(self, node: OpenNode) -> Relaxed | None:
        """Reduce and refine for as long as that pays. Returns the last relaxed point, or None if the node closes."""
        relaxation, pool = self.relaxation, self.pool
        for _ in range(_REFINEMENTS):
            if node.branch.bound >= self.incumbent.bar or not len(node.rows):
                return None
            relaxed = relaxation.relaxed(node)
            if relaxation.touch_again(node, relaxed):
                relaxation.cut(node, relaxation.relaxed(node))
                continue
            self._seek_design(node, relaxed)
            if self._can_wait(node):
                return relaxed if node.branch.bound < self.incumbent.bar else None
            shortfall = self.incumbent.bar - relaxed.bound
            if not (lost := refine(relaxation, node, relaxed) if shortfall > 0 else 0.0):
                # A better incumbent can make the same cut worth recording again.
                hopeless = int((relaxed.reduced >= shortfall).sum())
                if hopeless < 0.3 * len(node.rows) and relaxed.bound < node.branch.bound + shortfall / 2:
                    return relaxed
                relaxation.cut(node, relaxed)
            elif len(node.rows):
                relaxation.optimise(node, min(max(lost / (8 * pool.size), node.temperature), lost))
                relaxed = relaxation.relaxed(node)
                relaxation.cut(node, relaxed)
        return relaxation.relaxed(node) if len(node.rows) else None

    def _seek_design(self, node: OpenNode, relaxed: Relaxed, always: bool = False) -> None:
        pool, table = self.pool, self.pool.table[node.rows]
        blocks = columns.blocks_of(table)
        starts = columns.block_starts(blocks)
        if pool.is_discrete:
            heaviest = least_rows(-relaxed.weights, blocks, starts)
            self._polish(node.rows[heaviest], node.rows[np.argsort(relaxed.reduced)[:_NEIGHBOURS]], node.point)
            return
        # The weight of an item's whole option decides, since its pieces share that out among themselves.
        options = table[:, columns.OPTION].astype(np.int64)
        # Each point is a group of its own, and so are the pieces of each curve together.
        labels = np.where(options == NO_RATES, -1 - np.arange(len(blocks)), options * pool.size + blocks)
        _, keys = np.unique(labels, return_inverse=True)
        of_option = np.bincount(keys, relaxed.weights)[keys]
        heaviest = least_rows(-of_option - relaxed.weights * 1e-9, blocks, starts)
        if always or self.incumbent.design is None or self.nodes % 8 == 1 or of_option[heaviest].min() > 0.5:
            levels = np.bincount(keys, relaxed.weighted_logs)[keys[heaviest]] / np.maximum(of_option[heaviest], 1e-300)
            self.incumbent.offer_relaxed(node.rows[heaviest], levels)

    def _polish(self, chosen: Ints, neighbours: Ints, point: Floats) -> None:
        pool, incumbent = self.pool, self.incumbent
        penalty = 2 * float(point[pool.size :].sum()) / (min(incumbent.bar, 1.0) if pool.series else 1.0) + 1
        fits = (pool.table[chosen, columns.USE :].sum(axis=0) <= incumbent.capacities).all()
        reached = pool.failure_chance(pool.table[chosen, columns.DOWN]) if fits else math.inf
        # Local search gets a fifth of the time, by an estimate that is the same on every run.
        effort = (len(neighbours) ** 2 / 400 + pool.size * len(pool.questions) / 100) * 3
        if self.polishing <= 200 * self.nodes + 20_000 * (self.nodes < 50):
            self.polishing += effort
            moved = chosen.copy()
            better = descend(pool.table, neighbours, moved, pool.questions, incumbent.capacities, penalty)
            if better < reached:
                chosen, reached = moved, better
        if reached < incumbent.unavailability * (1 - 1e-13 if incumbent.goal.gap else 1 + 1e-12):
            incumbent.offer_points([pool.items[row] for row in chosen])
