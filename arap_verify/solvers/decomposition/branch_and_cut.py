"""Best-first branch and cut."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from arap_verify import caps
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.clock import Clock, OutOfTime
from arap_verify.solvers.decomposition import branching
from arap_verify.solvers.decomposition.core_search import MOST_VARIABLES, CoreSearch
from arap_verify.solvers.decomposition.count_options import CountOptions
from arap_verify.solvers.decomposition.cuts import FLOOR, LagrangianCut, Multipliers
from arap_verify.solvers.decomposition.domain import Domain, Split, TallySplit
from arap_verify.solvers.decomposition.incumbent import Incumbent
from arap_verify.solvers.decomposition.master_lp import MasterLP
from arap_verify.solvers.decomposition.tree import EMPTY, DualBound, Node, apply_fixings
from arap_verify.solvers.method import SMALLEST

_CUTS = 8  # that a node passes to its children
_ROUNDS = 40  # of adding cuts at one node, and of improving the root, at most
_ROOT_GAIN, _NODE_GAIN = 0.01, 0.15  # the share of a gap that a new cut must promise to close. The root's serve all
_TRIALS = 3  # levels in a row at which splits on overall tallies may lose before they are no longer tried
_TRIALS_FROM_SIZE, _CORE_FROM_SIZE = 15, 60  # subsystems, from which those splits and the core are tried
_FIRST_WIDENING = 50  # nodes, after which a wider beam and the core are tried; and again at four times as many
_CORE_NODES = 200  # for each node of the main tree, which gives the core search most of the time


class _Relaxed(NamedTuple):
    """The relaxation of a node: its bound, what each option adds to the bound, and the mix of options."""

    dual: DualBound
    reduced_costs: Floats
    mix: Floats


class _CoreAttempt(NamedTuple):
    """A second tree, which replaces the main one if the search of its ``end`` closes. It was begun at ``target``."""

    root: Node
    end: Node
    search: CoreSearch
    target: float


class BranchAndCut:
    """The leaves under ``root`` bound the optimum at every moment, and a search that was stopped can go on."""

    def __init__(
        self, all_options: CountOptions, incumbent: Incumbent, cuts: Sequence[LagrangianCut], clock: Clock
    ) -> None:
        self.incumbent, self.clock = incumbent, clock
        self.instance, self.objective = incumbent.instance, incumbent.objective
        self.budget = incumbent.budget
        self.master = MasterLP(self.budget, digits=min(15, 2 + math.ceil(-math.log10(incumbent.gap))))
        self.domain = Domain(all_options, all_options.count_low, all_options.count_high)
        self.cuts = list(cuts) or [self.objective.first_cut(self.domain)]
        self.root = Node(DualBound(-math.inf, Multipliers(((self.cuts[0], 1.0),), np.zeros(len(all_options.limits)))))
        self.nodes, self._widen_at = 0, _FIRST_WIDENING
        self._top = apply_fixings(self.root, self.domain, branching.fixed_by_limits(self.instance, self.domain))
        self.at_root = True
        self._core: _CoreAttempt | None = None
        self._open: list[tuple[float, int, Node, Domain, list[LagrangianCut], int]] = []
        self._order = itertools.count()
        self._entries, self._floors = 1, 0
        self._leaned_on: set[LagrangianCut] = set()
        self._beam_width = min(40 * self.instance.size, 10_000)

    @property
    def underflows(self) -> bool:
        return self.incumbent.best.unavailability < SMALLEST

    @property
    def is_full(self) -> bool:
        """Whether the tree is as large as a certificate may be, at about 10 values an entry and 3 a floor."""
        return 10 * self._entries + 3 * self._floors > caps.CERTIFICATE_VALUES

    def solve_root(self) -> None:
        """Raises OutOfTime at the clock's deadline."""
        if self.at_root:
            self._improve_at_root(*self._top)
            self._push(*self._top, self.cuts, _TRIALS if self.instance.size >= _TRIALS_FROM_SIZE else 0)
            self.at_root = False

    def run(self) -> None:
        """Returns when no node is left, or when the tree is full. Raises OutOfTime at the clock's deadline."""
        self.solve_root()
        while self._open and self._open[0][0] < self.incumbent.target and not self.underflows and not self.is_full:
            if self.nodes == self._widen_at:
                self._beam(*self._top, self.cuts, min(100 * self.nodes, 200_000))
                self._search_core(_CORE_NODES * self.nodes)
                self._widen_at *= 4
                continue
            entry = heapq.heappop(self._open)
            try:
                self._expand(*entry[2:])
            except OutOfTime:
                heapq.heappush(self._open, entry)
                raise
            self.nodes += 1

    def _search_core(self, most_nodes: int) -> None:
        if not self.instance.structure.is_series or self.instance.size < _CORE_FROM_SIZE:
            return
        # A better design makes a much smaller tree, so it is worth a new start.
        if self._core is None or self.incumbent.target < self._core.target:
            self._core = self._core_attempt()
        if self._core is not None:
            self._core.search.run(most_nodes, self.clock.require_time)
            self._core = self._core._replace(target=self.incumbent.target)
            if self._core.search.core:
                self._core.end.core = self._core.search.core
                self.root, self._open = self._core.root, []

    def _core_attempt(self) -> _CoreAttempt | None:
        """Fix all the counts that the incumbent's own cut can, and make ready to search the rest."""
        design, target, (node, domain) = self.incumbent.best.design, self.incumbent.target, self._top
        assert design is not None
        assert node.dual.multipliers is not None
        if (optimised := self.incumbent.try_counts(domain, np.array(design.counts), self.cuts)) is None:
            return None
        bound, _, reduced_costs = node.dual.multipliers.bound(domain, self.budget)
        base = domain.best_options(reduced_costs)
        if bound >= target or not (solved := self.master.solve(domain, [optimised.cut], base, target - bound)):
            return None
        bound, _, reduced_costs = solved[0].bound(domain, self.budget)
        dual = DualBound(bound, solved[0])
        root = Node(DualBound(-math.inf, solved[0]))
        end, domain = apply_fixings(root, self.domain, branching.fixed_by_limits(self.instance, self.domain))
        end.dual = dual
        end, domain = apply_fixings(end, domain, branching.fixed_by_reduced_cost(domain, dual, reduced_costs, target))
        if bound >= target or (domain.sizes - 1).sum() > MOST_VARIABLES:
            return None
        return _CoreAttempt(root, end, CoreSearch(domain, solved[0], self.incumbent), target)

    def _improve_at_root(self, node: Node, domain: Domain) -> None:
        """Alternate bounds and designs while the design improves: each rules out more counts, and rescales the LP."""
        for _ in range(_ROUNDS):
            before = self.incumbent.best.unavailability
            relaxed = self._relax(node, domain, self.cuts, _ROOT_GAIN)
            if relaxed.dual.bound >= self.incumbent.target or self.underflows:
                break
            rounded_down = np.minimum.reduceat(np.where(relaxed.mix > 0, domain.counts, caps.COUNT), domain.first)
            self._beam(node, domain, self.cuts, self._beam_width)
            if self.incumbent.best.unavailability == before:
                self.incumbent.try_counts(domain, rounded_down, self.cuts)
            if relaxed.dual.bound >= self.incumbent.target:
                break
            self.cuts = _most_useful(self.cuts, relaxed.dual)
            if not self.incumbent.best.unavailability < before * (1 - 1e-3):
                break

    def _beam(self, node: Node, domain: Domain, cuts: list[LagrangianCut], width: int) -> None:
        assert node.dual.multipliers is not None
        bound, _, reduced_costs = node.dual.multipliers.bound(domain, self.budget)
        if bound < self.incumbent.target:
            self.incumbent.try_beam(domain, bound, reduced_costs, cuts, width, self.clock.require_time)

    def _expand(self, node: Node, domain: Domain, cuts: list[LagrangianCut], trials: int) -> None:
        node.fixed = None  # left from an expansion that the clock cut short
        if branching.is_empty(self.instance, domain):
            node.dual = EMPTY
            return
        node, domain = apply_fixings(node, domain, branching.fixed_by_limits(self.instance, domain))
        relaxed = self._relax(node, domain, cuts, _NODE_GAIN)
        assert relaxed.dual.multipliers is not None
        fresh = {cut for cut, _ in relaxed.dual.multipliers.mix} - self._leaned_on
        self._leaned_on |= fresh
        self._floors += len(fresh) * len(domain.owner)
        if relaxed.dual.multipliers.sides and trials == _TRIALS:
            self._beam(node, domain, cuts, self._beam_width)
        target = self.incumbent.target
        if relaxed.dual.bound >= target:
            return
        splits = self._splits(domain, relaxed, cuts, overall=trials > 0)
        fixings = list(branching.fixed_by_reduced_cost(domain, relaxed.dual, relaxed.reduced_costs, target))
        end, domain = apply_fixings(node, domain, fixings)
        self._entries += 2 * len(fixings) + 2
        cuts = _most_useful(cuts, relaxed.dual)
        if splits := [split for split in splits if domain.can_split(split)]:
            split = splits[0] if len(splits) == 1 else max(splits, key=partial(self._promise, end, domain, cuts))
            trials = _TRIALS if split is not splits[0] else trials - 1
            for child, first in zip(end.split(split), (True, False), strict=True):
                self._push(child, domain.child(split, first), cuts, trials)
        elif end is not node:
            self._push(end, domain, cuts, trials)

    def _promise(self, node: Node, domain: Domain, cuts: list[LagrangianCut], split: Split | TallySplit) -> float:
        """The product of the shares of the node's gap that the two children's relaxations close."""
        assert node.dual.multipliers is not None
        gap, promise = self.incumbent.target - node.dual.bound, 1.0
        for child in (domain.child(split, first) for first in (True, False)):
            base = child.best_options(node.dual.multipliers.bound(child, self.budget)[2])
            solved = self.master.solve(child, cuts, base, gap)
            rise = solved[0].bound(child, self.budget)[0] - node.dual.bound if solved else 0
            promise *= min(max(rise / gap, 1e-4), 1)
        return promise

    def _push(self, node: Node, domain: Domain, cuts: list[LagrangianCut], trials: int) -> None:
        """The copy of the domain drops its cached arrays, so an open node is small."""
        entry = (node.dual.bound, -next(self._order), node, replace(domain), list(cuts), trials)
        heapq.heappush(self._open, entry)

    def _relax(self, node: Node, domain: Domain, cuts: list[LagrangianCut], least_gain: float) -> _Relaxed:
        """Add to ``cuts`` while a new one promises to close at least ``least_gain`` of the node's gap."""
        assert node.dual.multipliers is not None
        bound, _, reduced_costs = node.dual.multipliers.bound(domain, self.budget)
        node.dual, mix = DualBound(bound, node.dual.multipliers), np.zeros(len(reduced_costs))
        for _ in range(_ROUNDS):
            self.clock.require_time()
            if (gap := self.incumbent.target - node.dual.bound) <= 0:
                break
            base = domain.best_options(reduced_costs)
            if (solved := self.master.solve(domain, cuts, base, min(gap, 1e3))) is None:
                mix = np.bincount(base, minlength=len(reduced_costs)).astype(float)
                break
            multipliers, mix = solved
            bound, _, rises = multipliers.bound(domain, self.budget)
            if bound >= node.dual.bound:
                node.dual, reduced_costs = DualBound(bound, multipliers), rises
            if (gap := self.incumbent.target - node.dual.bound) <= 0:
                break
            if (cut := self._new_cut(domain, mix, cuts, least_gain * gap)) is None:
                break
            cuts.append(cut)
        return _Relaxed(node.dual, reduced_costs, mix)

    def _new_cut(self, domain: Domain, mix: Floats, cuts: list[LagrangianCut], gain: float) -> LagrangianCut | None:
        counts = _whole_counts(domain, mix)
        optimised = None if counts is None else self.incumbent.try_counts(domain, counts, cuts)
        cut = optimised.cut if optimised else self.objective.separate(domain, mix, cuts, self.budget, gain)
        return None if cut in cuts else cut

    def _splits(
        self, domain: Domain, relaxed: _Relaxed, cuts: list[LagrangianCut], overall: bool
    ) -> list[Split | TallySplit]:
        assert relaxed.dual.multipliers is not None
        stakes = sum(share * cut.at(domain)[FLOOR] for cut, share in relaxed.dual.multipliers.mix)
        if splits := branching.count_splits(domain, relaxed.mix, np.asarray(stakes), overall):
            return splits
        split, counts = None, _whole_counts(domain, relaxed.mix)
        if counts is not None and (optimised := self.incumbent.try_counts(domain, counts, cuts)):
            split = branching.rate_split(domain.pinned(counts), optimised, self.incumbent.target - relaxed.dual.bound)
        return [split] if (split := split or branching.any_count_split(domain)) else []


def _whole_counts(domain: Domain, mix: Floats) -> Ints | None:
    counts = domain.counts[mix >= 1 - 1e-6]
    return counts if len(counts) == len(domain.low) else None


def _most_useful(cuts: Sequence[LagrangianCut], proof: DualBound) -> list[LagrangianCut]:
    """The cuts that gave the bound, and the latest others."""
    used = [cut for cut, _ in proof.multipliers.mix] if proof.multipliers else []
    return [cut for cut in cuts if cut not in used][-max(2, _CUTS - len(used)) :] + used
