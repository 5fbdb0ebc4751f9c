"""Best-first branch and cut."""

from __future__ import annotations

import heapq
import itertools
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from arap_verify import caps
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.decomposition import branching
from arap_verify.solvers.decomposition.domain import Domain, Menu, Split, TallySplit
from arap_verify.solvers.decomposition.incumbent import Incumbent
from arap_verify.solvers.decomposition.relaxation import Relaxation
from arap_verify.solvers.decomposition.table import FLOOR, Multipliers, Table
from arap_verify.solvers.decomposition.tree import EMPTY, Node, Proof, trim

_TABLES = 8  # that a node passes to its children
_ROUNDS = 40
_TRIALS = 3  # levels in a row at which splits on overall tallies may lose before they are no longer tried
_TRIALS_FROM_SIZE = 15
_SMALLEST_UNAVAILABILITY = 1e-250


class OutOfTime(Exception):
    """The time left is needed to write and check the certificate."""


class _Relaxed(NamedTuple):
    """The relaxation of a node: its proof, what each option adds to the bound, and the mix of options."""

    proof: Proof
    extra: Floats
    mix: Floats


class Search:
    """``history`` holds, as each node is opened, the seconds to certify the tree so far and the bound that it has."""

    def __init__(self, menu: Menu, incumbent: Incumbent, tables: Sequence[Table], deadline: float) -> None:
        self.incumbent, self.deadline = incumbent, deadline
        self.instance, self.objective = incumbent.instance, incumbent.objective
        self.budget = self.instance.limits.cost
        self.relaxation = Relaxation(self.budget, digits=min(15, 2 + math.ceil(-math.log10(incumbent.gap))))
        self.domain = Domain(menu, menu.data.count_low, menu.data.count_high)
        self.tables = list(tables) or [self.objective.first_table(self.domain)]
        self.root = Node(Proof(-math.inf, Multipliers(((self.tables[0], 1.0),), np.zeros(2))))
        self.history: list[tuple[float, float]] = []
        self._open: list[tuple[float, int, Node, Domain, list[Table], int]] = []
        self._order = itertools.count()
        self._entries, self._floors = 1, 0
        self._leaned_on: set[Table] = set()
        self._beam_width = min(40 * self.instance.size, 10_000)

    @property
    def underflows(self) -> bool:
        return self.incumbent.best.unavailability < _SMALLEST_UNAVAILABILITY

    def run(self) -> None:
        """Returns when no node is left, or when the tree is as large as a certificate may be."""
        node, domain = trim(self.root, self.domain, branching.unaffordable(self.instance, self.domain))
        node, domain = self._improve_at_root(node, domain)
        self._push(node, domain, self.tables, _TRIALS if self.instance.size >= _TRIALS_FROM_SIZE else 0)
        widen_at = 50
        while self._open and self._open[0][0] < self.incumbent.target and not self.underflows:
            if 10 * self._entries + 3 * self._floors > caps.CERTIFICATE_VALUES:
                return
            bound, _, *work = heapq.heappop(self._open)
            self.history.append((self._seconds_to_certify(), bound))
            self._expand(*work)  # type: ignore[arg-type]
            if len(self.history) == widen_at:
                self._beam(node, domain, self.tables, min(100 * widen_at, 200_000))
                widen_at *= 4

    def _check_time(self) -> None:
        if time.monotonic() + self._seconds_to_certify() > self.deadline:
            raise OutOfTime

    def _seconds_to_certify(self) -> float:
        """An estimate, on the generous side, from the numbers of leaves, sets of multipliers and floors."""
        size = self.instance.size
        return self._entries / 2 * (2e-4 + 6e-7 * size) + len(self.history) * 8e-6 * size + self._floors * 7e-4

    def _improve_at_root(self, node: Node, domain: Domain) -> tuple[Node, Domain]:
        """Alternate bounds and designs while the design improves: each rules out more counts, and rescales the LP."""
        for _ in range(_ROUNDS):
            before = self.incumbent.best.unavailability
            relaxed = self._cut(node, domain, self.tables, patience=0.01)
            if relaxed.proof.bound >= self.incumbent.target or self.underflows:
                break
            rounded_down = np.minimum.reduceat(np.where(relaxed.mix > 0, domain.counts, caps.COUNT), domain.first)
            self._beam(node, domain, self.tables, self._beam_width)
            if self.incumbent.best.unavailability == before:
                self.incumbent.try_counts(domain, rounded_down, self.tables)
            if relaxed.proof.bound >= self.incumbent.target:
                break
            self.tables = _most_useful(self.tables, relaxed.proof)
            if not self.incumbent.best.unavailability < before * (1 - 1e-3):
                break
        return node, domain

    def _beam(self, node: Node, domain: Domain, tables: list[Table], width: int) -> None:
        assert node.proof.multipliers is not None
        bound, _, extra = node.proof.multipliers.bound(domain, self.budget)
        if bound < self.incumbent.target:
            self.incumbent.try_beam(domain, bound, extra, tables, width, self._check_time)

    def _expand(self, node: Node, domain: Domain, tables: list[Table], trials: int) -> None:
        if branching.is_empty(self.instance, domain):
            node.proof = EMPTY
            return
        node, domain = trim(node, domain, branching.unaffordable(self.instance, domain))
        relaxed = self._cut(node, domain, tables, patience=0.15)
        assert relaxed.proof.multipliers is not None
        fresh = {table for table, _ in relaxed.proof.multipliers.mix} - self._leaned_on
        self._leaned_on |= fresh
        self._floors += len(fresh) * len(domain.owner)
        if relaxed.proof.multipliers.sides and trials == _TRIALS:
            self._beam(node, domain, tables, self._beam_width)
        target = self.incumbent.target
        if relaxed.proof.bound >= target:
            return
        splits = self._splits(domain, relaxed, tables, overall=trials > 0)
        trims = list(branching.hopeless(domain, relaxed.proof, relaxed.extra, target))
        end, domain = trim(node, domain, trims)
        self._entries += 2 * len(trims) + 2
        tables = _most_useful(tables, relaxed.proof)
        if splits := [split for split in splits if domain.can_split(split)]:
            split = splits[0] if len(splits) == 1 else max(splits, key=partial(self._promise, end, domain, tables))
            trials = _TRIALS if split is not splits[0] else trials - 1
            for child, first in zip(end.split(split, end.proof, end.proof), (True, False), strict=True):
                self._push(child, domain.child(split, first), tables, trials)
        elif end is not node:
            self._push(end, domain, tables, trials)

    def _promise(self, node: Node, domain: Domain, tables: list[Table], split: Split | TallySplit) -> float:
        """The product of the shares of the node's gap that the two children's relaxations close."""
        assert node.proof.multipliers is not None
        gap, promise = self.incumbent.target - node.proof.bound, 1.0
        for child in (domain.child(split, first) for first in (True, False)):
            base = child.best_options(node.proof.multipliers.bound(child, self.budget)[2])
            solved = self.relaxation.solve(child, tables, base, gap)
            rise = solved[0].bound(child, self.budget)[0] - node.proof.bound if solved else 0
            promise *= min(max(rise / gap, 1e-4), 1)
        return promise

    def _push(self, node: Node, domain: Domain, tables: list[Table], trials: int) -> None:
        """The copy of the domain drops its cached arrays, so an open node is small."""
        entry = (node.proof.bound, -next(self._order), node, replace(domain), list(tables), trials)
        heapq.heappush(self._open, entry)

    def _cut(self, node: Node, domain: Domain, tables: list[Table], patience: float) -> _Relaxed:
        """Add to ``tables`` while a new one promises to close at least ``patience`` of the node's gap."""
        assert node.proof.multipliers is not None
        bound, _, extra = node.proof.multipliers.bound(domain, self.budget)
        node.proof, mix = Proof(bound, node.proof.multipliers), np.zeros(len(extra))
        for _ in range(_ROUNDS):
            self._check_time()
            if (gap := self.incumbent.target - node.proof.bound) <= 0:
                break
            base = domain.best_options(extra)
            if (solved := self.relaxation.solve(domain, tables, base, min(gap, 1e3))) is None:
                mix = np.bincount(base, minlength=len(extra)).astype(float)
                break
            multipliers, mix = solved
            bound, _, rises = multipliers.bound(domain, self.budget)
            if bound >= node.proof.bound:
                node.proof, extra = Proof(bound, multipliers), rises
            if (gap := self.incumbent.target - node.proof.bound) <= 0:
                break
            if (table := self._new_table(domain, mix, tables, patience * gap)) is None:
                break
            tables.append(table)
        return _Relaxed(node.proof, extra, mix)

    def _new_table(self, domain: Domain, mix: Floats, tables: list[Table], gain: float) -> Table | None:
        counts = _whole_counts(domain, mix)
        settled = None if counts is None else self.incumbent.try_counts(domain, counts, tables)
        table = settled.table if settled else self.objective.cut(domain, mix, tables, self.budget, gain)
        return None if table in tables else table

    def _splits(
        self, domain: Domain, relaxed: _Relaxed, tables: list[Table], overall: bool
    ) -> list[Split | TallySplit]:
        assert relaxed.proof.multipliers is not None
        stakes = sum(share * table.at(domain)[FLOOR] for table, share in relaxed.proof.multipliers.mix)
        if splits := branching.count_splits(domain, relaxed.mix, np.asarray(stakes), overall):
            return splits
        split, counts = None, _whole_counts(domain, relaxed.mix)
        if counts is not None and (settled := self.incumbent.try_counts(domain, counts, tables)):
            split = branching.rate_split(domain.pinned(counts), settled, self.incumbent.target - relaxed.proof.bound)
        return [split] if (split := split or branching.any_count_split(domain)) else []


def _whole_counts(domain: Domain, mix: Floats) -> Ints | None:
    counts = domain.counts[mix >= 1 - 1e-6]
    return counts if len(counts) == len(domain.low) else None


def _most_useful(tables: Sequence[Table], proof: Proof) -> list[Table]:
    """The tables that gave the bound, and the latest others."""
    used = [table for table, _ in proof.multipliers.mix] if proof.multipliers else []
    return [table for table in tables if table not in used][-max(2, _TABLES - len(used)) :] + used
