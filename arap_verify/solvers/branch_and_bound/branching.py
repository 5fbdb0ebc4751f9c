"""Where to split a node: guess each split's worth from the relaxed point, try the likeliest, and learn from them."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.relaxation import OpenNode, Relaxation, Relaxed
from arap_verify.solvers.branch_and_bound.tree import Branch

TRIALS = 2


class Candidate(NamedTuple):
    """Split a block on a column of the table, at about ``middle``. ``guess`` is the rise in the bound to expect."""

    guess: float
    block: int
    column: int
    middle: float


class Split(NamedTuple):
    entry: list[object]
    children: tuple[OpenNode, OpenNode]


class Brancher:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.pool = relaxation, relaxation.pool
        # For each block and column: the running mean of log(rise seen / rise guessed).
        self.corrections: dict[tuple[int, int], float] = defaultdict(float)

    def best_split(self, node: OpenNode, relaxed: Relaxed, trials: int) -> Split | None:
        """With the children's cuts found, but not recorded. None if no block has two items that differ."""
        table = self.pool.table[node.rows]
        blocks = table[:, columns.BLOCK].astype(np.int64)
        shortfall = max(self.relaxation.incumbent.bar - relaxed.bound, 1e-300)
        ranked = sorted(
            self._fractional(node, relaxed, table, blocks),
            key=lambda c: -c.guess * math.exp(self.corrections[c.block, c.column]),
        )
        best, best_score = None, -1.0
        for candidates in (ranked, None):
            for candidate in self._widest(relaxed, table, blocks) if candidates is None else candidates:
                if (split := self._try(node, candidate, table, blocks, shortfall)) is None:
                    continue
                rises = [min(max(child.value - relaxed.bound, shortfall / 1000), shortfall) for child in split.children]
                score = math.sqrt(rises[0] / shortfall * rises[1] / shortfall)
                if candidates is not None and candidate.guess > 0:
                    key = candidate.block, candidate.column
                    self.corrections[key] += 0.2 * (
                        math.log(score * shortfall / min(candidate.guess, shortfall)) - self.corrections[key]
                    )
                if score > best_score:
                    best, best_score = split, score
                trials -= 1
                if trials <= 0 or score == 1:
                    break
            if best_score > 0.002:
                break
            trials = 1
        return best

    def _fractional(self, node: OpenNode, relaxed: Relaxed, table: Floats, blocks: Ints) -> list[Candidate]:
        """Blending items hides the curvature of U in a block's chance, and lets a block use part of a component."""
        pool, weights = self.pool, relaxed.weights

        def moments(values: Floats) -> tuple[Floats, Floats]:
            mean = np.bincount(blocks, weights * values)
            return np.asarray(mean, float), np.asarray(
                np.bincount(blocks, weights * (values - mean[blocks]) ** 2), float
            )

        level, spread = moments(table[:, columns.FIRST_LOG])
        prices = node.point[pool.size :] / np.maximum(self.relaxation.capacities, 1)
        if pool.series:
            guesses = np.bincount(blocks, weights * table[:, columns.FIRST_OTHER]) * np.minimum(spread, 2) / 4
        else:
            guesses = relaxed.alpha * np.maximum(1 - relaxed.alpha, 0.1) * np.minimum(spread, 4) / 2
        found = [Candidate(guesses[k], k, columns.FIRST_LOG, level[k]) for k in np.flatnonzero(spread > 1e-18).tolist()]
        if not pool.is_discrete:
            option, option_spread = moments(table[:, columns.OPTION])
            torn = np.bincount(blocks, weights * (table[:, columns.OPTION] > option[blocks]))
            fixed = table[:, columns.USE :] @ np.where(np.arange(len(prices)) == pool.rate_resource, 0, prices)
            guesses = (
                guesses * 2 + np.sqrt(moments(fixed)[1]) * torn * (1 - torn) / 4 + node.temperature * torn * (1 - torn)
            )
            found += [
                Candidate(guesses[k], k, columns.OPTION, option[k])
                for k in np.flatnonzero(option_spread > 1e-6).tolist()
            ]
        elif pool.series or not found:
            for r in np.flatnonzero(prices).tolist():
                use, use_spread = moments(table[:, columns.USE + r] * prices[r] / node.temperature)
                found += [
                    Candidate(
                        math.sqrt(use_spread[k]) * node.temperature / 20,
                        k,
                        columns.USE + r,
                        use[k] * node.temperature / prices[r],
                    )
                    for k in np.flatnonzero(use_spread > 1).tolist()
                ]
        return found

    def _widest(self, relaxed: Relaxed, table: Floats, blocks: Ints) -> list[Candidate]:
        """Where the relaxed point is no guide: the blocks whose items differ most in what they do to U."""
        starts = np.flatnonzero(np.diff(blocks, prepend=-1))
        found = []
        for column in (columns.FIRST_LOG, columns.OPTION, *range(columns.USE, table.shape[1])):
            low, high = np.minimum.reduceat(table[:, column], starts), np.maximum.reduceat(table[:, column], starts)
            worth = np.zeros(len(starts))
            if column == columns.FIRST_LOG:
                worth = np.exp(high) - np.exp(low) if self.pool.series else (relaxed.alpha + 1e-9) * (high - low)
            found += [
                Candidate(worth[k], k, column, (low[k] + high[k]) / 2) for k in np.flatnonzero(low < high).tolist()
            ]
        return sorted(found, key=lambda candidate: -candidate.guess)

    def _try(self, node: OpenNode, candidate: Candidate, table: Floats, blocks: Ints, shortfall: float) -> Split | None:
        own = blocks == candidate.block
        first: Bools = own & (table[:, candidate.column] <= candidate.middle)
        if not first.any() or not (second := own & ~first).any():
            return None
        key: str | int = {columns.FIRST_LOG: "log_down", columns.OPTION: "option"}.get(
            candidate.column, candidate.column - columns.USE
        )
        # The threshold lies midway between the two sides, so that the last bits of an item can't move it across.
        nearest = (
            node.rows[first][table[first, candidate.column].argmax()],
            node.rows[second][table[second, candidate.column].argmin()],
        )
        low, high = (
            item.use[key] if isinstance(key, int) else getattr(item, key)
            for item in map(self.pool.items.__getitem__, nearest)
        )
        children = []
        for dropped in (second, first):
            child = OpenNode(Branch(node.branch.bound), node.rows[~dropped], node.point, node.temperature)
            self.relaxation.drop_unaffordable(child)
            self.relaxation.drop_out_of_order(child)
            if len(child.rows):
                self.relaxation.optimise(child, max(node.temperature, min(candidate.guess, shortfall) / 4))
            else:
                child.value = math.inf
            children.append(child)
        return Split(["split", candidate.block, key, (low + high) // 2], (children[0], children[1]))
