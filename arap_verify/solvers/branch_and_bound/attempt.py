"""One search towards a goal, by whichever method suits the instance, and the proof that it has so far."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from arap_verify.designs.greedy import greedy_choice
from arap_verify.designs.rough import rough_design
from arap_verify.problem.design import Design
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.incumbent import Goal, Incumbent
from arap_verify.solvers.branch_and_bound.pool import Pool
from arap_verify.solvers.branch_and_bound.tree import Branch
from arap_verify.solvers.branch_and_bound.walk_search import WalkSearch, suits_a_walk
from arap_verify.solvers.series.search import SeriesSearch

if TYPE_CHECKING:
    from arap_verify.solvers.branch_and_bound.search import TreeSearch

_ROUGH_SHARE = 0.25  # of the time that is left, at most, for a first design
# On a network the walk goes first, for about as many steps as Numba takes to load. Then the one with the higher bound
# does so many times the work of the other.
_HEAD_START, _LEADER_SHARE = 500_000, 6.0
# Estimates of the checker's work to read an item, and of the values in a refinement into four pieces.
_STEPS_AN_ITEM, _VALUES_A_REFINEMENT = 3, 26


class Proof(NamedTuple):
    """A certificate's tree, and the objective that it proves. Its refinements are numbered as the pool's are."""

    tree: list[list[Any]]
    objective: float
    work: float  # of checking it, in steps
    values: int  # its size


class Attempt:
    """Use it inside ``precision()``. Any call may raise ``OutOfTime`` by the pool's clock, and leaves a valid proof."""

    def __init__(self, pool: Pool, goal: Goal, starts: Iterable[Design] = ()) -> None:
        self.pool, self.incumbent = pool, Incumbent(pool, goal)
        self._series: SeriesSearch | None = None
        self._tree: TreeSearch | None = None
        self._walk: WalkSearch | None = None
        self._plain = Branch()
        self._root = node = pool.root(goal.capacities)
        if node.closed:
            self._plain.bound = math.inf
            return
        best = np.array([float(entries[0].item.down) for entries in node.entries])
        self._plain.add(["monotone"], pool.objective(pool.failure_chance(best) * (1 - 1e-12)), 0)
        for design in starts:
            self.incumbent.offer(design)
        if not pool.is_discrete:
            should_stop = pool.clock.after_share(_ROUGH_SHARE)
            self.incumbent.offer(None if pool.pinned else rough_design(goal.instance, should_stop))
            return
        table = pool.table[pool.roots]
        owner, uses = columns.blocks_of(table), table[:, columns.USE :]
        chosen = greedy_choice(owner, table[:, columns.DOWN], uses, self.incumbent.capacities, pool.importance)
        self.incumbent.offer_points([pool.items[row] for row in pool.roots[chosen]])

    @property
    def work(self) -> float:
        """At least the steps that checking the whole proof would take."""
        searches = (search.work for search in (self._series, self._tree, self._walk) if search)
        return max(searches, default=0) + self.pool.refinement_work + _STEPS_AN_ITEM * len(self.pool.roots)

    @property
    def plain_bound(self) -> float:
        """The objective with every block at its best, which takes no search to prove."""
        return self._plain.bound

    @property
    def is_full(self) -> bool:
        """Whether the search has outgrown its memory."""
        return self._tree is not None and self._tree.is_full and (self._walk is None or self._walk.gave_up)

    @property
    def needs_fine_units(self) -> bool:
        """Whether it should give way to a search with a fine pool. The search of cores first does what it can."""
        return self._tree is not None and self.incumbent.needs_fine_units

    def run(self, should_stop: Callable[[], bool] = lambda: False) -> bool:
        """Go on until there is no more to do, which returns True, or until ``should_stop`` or ``is_full``."""
        if self._plain.bound >= self.incumbent.bar:
            return True
        if self.pool.nesting or (self.pool.series and self.pool.is_discrete and not self.pool.model.fine_copies):
            self._series = self._series or SeriesSearch(self.incumbent)
            if (closed := self._series.run(should_stop)) or not self._series.gave_up:
                return closed
        elif suits_a_walk(self.pool):
            self._walk = self._walk or WalkSearch(self.incumbent, self._root)
            while not self._walk.gave_up:
                if (closed := self._take_a_turn(self._walk, should_stop)) or should_stop():
                    return closed
        return self._tree_search().run(should_stop)

    def _take_a_turn(self, walk: WalkSearch, should_stop: Callable[[], bool]) -> bool:
        """The walk is far the better where links are left out, and the tree where each has many parts."""
        tree = self._tree
        if tree is not None and tree.is_full:
            return walk.run(should_stop)
        tree_work, walk_work = tree.work if tree else 0.0, walk.spent
        share = _LEADER_SHARE if tree is None or walk.proven() >= tree.root.proven() else 1 / _LEADER_SHARE
        turn = (_HEAD_START + tree_work + walk_work) / 4
        if walk_work < _HEAD_START + share * tree_work:
            return walk.run(lambda: walk.spent > walk_work + turn or should_stop())
        searching = self._tree_search()
        return searching.run(lambda: searching.work > tree_work + turn / _LEADER_SHARE or should_stop())

    def _tree_search(self) -> TreeSearch:
        # Numba is slow to import, and a series system with no free rate seldom gets this far.
        from arap_verify.solvers.branch_and_bound.search import TreeSearch

        self._tree = self._tree or TreeSearch(self.incumbent)
        return self._tree

    def proof(self, objective: float = math.inf) -> Proof:
        """The proof of as high a bound as was reached, up to ``objective`` and the incumbent's bar."""
        roots = [root for root in (self._plain, self._series, self._walk, self._tree and self._tree.root) if root]
        wanted = min(objective, self.incumbent.bar)
        reached, root = max(((min(root.proven(), wanted), root) for root in roots), key=lambda pair: pair[0])
        steps = list(root.steps_to(reached))
        used = {number for step in steps if step.entry[0] == "refine" for number in step.entry[1]}
        work = sum(step.work for step in steps) + sum(self.pool.refinement_steps[number] for number in used)
        values = sum(len(s.entry) + sum(len(part) for part in s.entry if isinstance(part, list)) + 3 for s in steps)
        work += _STEPS_AN_ITEM * len(self.pool.roots)
        return Proof([step.entry for step in steps], reached, work, values + _VALUES_A_REFINEMENT * len(used))
