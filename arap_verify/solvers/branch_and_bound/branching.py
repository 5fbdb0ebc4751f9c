"""Where to split a node: guess each split's worth from the relaxed point, try the likeliest, and learn from them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Bools, Floats, Ints
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.relaxation import OpenNode, Relaxation, Relaxed
from arap_verify.solvers.branch_and_bound.tree import Branch

_TRIALS = 2  # splits that are tried at a node. Each costs two cuts, and more would make a smaller tree
_LEARNING_RATE = 0.2  # the weight of the latest trial in a correction
_POOR_SCORE = 0.002  # twice that of a split that raises neither side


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

    def best_split(self, node: OpenNode, relaxed: Relaxed) -> Split | None:
        """With the children's cuts found, but not recorded. None if no block has two items that differ."""
        table = self.pool.table[node.rows]
        blocks = columns.blocks_of(table)
        shortfall = max(self.relaxation.incumbent.bar - relaxed.bound, 1e-300)

        def trials(candidates: list[Candidate]) -> Iterator[tuple[Candidate, Split, float]]:
            """A split's score is the geometric mean of the shares of the shortfall that its two sides close."""
            for candidate in candidates:
                if split := self._try(node, candidate, table, blocks, shortfall):
                    rises = (max(side.value - relaxed.bound, shortfall / 1000) for side in split.children)
                    first, second = (min(rise, shortfall) for rise in rises)
                    yield candidate, split, math.sqrt(first / shortfall * second / shortfall)

        likeliest = sorted(
            self._fractional(node, relaxed, table, blocks),
            key=lambda c: -c.guess * math.exp(self.corrections[c.block, c.column]),
        )
        best, best_score = None, -1.0
        for candidate, split, score in islice(trials(likeliest), _TRIALS):
            if candidate.guess > 0:
                key = candidate.block, candidate.column
                seen = math.log(score * shortfall / min(candidate.guess, shortfall))
                self.corrections[key] += _LEARNING_RATE * (seen - self.corrections[key])
            if score > best_score:
                best, best_score = split, score
            if score == 1:
                break
        if not best_score > _POOR_SCORE:
            for _, split, score in islice(trials(self._widest(relaxed, table, blocks)), 1):
                best = split if score > best_score else best
        return best

    def _fractional(self, node: OpenNode, relaxed: Relaxed, table: Floats, blocks: Ints) -> list[Candidate]:
        """Blending items hides the curvature of U in a block's chance, and lets a block use part of a component.

        The factors in the guesses need only be rough, since ``corrections`` learns the rest.
        """
        pool, weights = self.pool, relaxed.weights

        def mean_and_variance(values: Floats) -> tuple[Floats, Floats]:
            mean = np.asarray(np.bincount(blocks, weights * values), float)
            return mean, np.asarray(np.bincount(blocks, weights * (values - mean[blocks]) ** 2), float)

        def on(column: int, guesses: Floats, middles: Floats, is_blended: Bools) -> list[Candidate]:
            return [Candidate(guesses[k], k, column, middles[k]) for k in np.flatnonzero(is_blended).tolist()]

        level, variance = mean_and_variance(table[:, columns.FIRST_LOG])
        prices = node.point[pool.size :] / np.maximum(self.relaxation.capacities, 1)
        if pool.series:
            by_chance = np.bincount(blocks, weights * table[:, columns.FIRST_OTHER]) * np.minimum(variance, 2) / 4
        else:
            by_chance = relaxed.alpha * np.maximum(1 - relaxed.alpha, 0.1) * np.minimum(variance, 4) / 2
        found = on(columns.FIRST_LOG, by_chance, level, variance > 1e-18)
        if not pool.is_discrete:
            option, variance = mean_and_variance(table[:, columns.OPTION])
            later = np.bincount(blocks, weights * (table[:, columns.OPTION] > option[blocks]))  # the far side's share
            fixed_uses = table[:, columns.USE :] @ np.where(np.arange(len(prices)) == pool.rate_resource, 0, prices)
            by_uses = np.sqrt(mean_and_variance(fixed_uses)[1]) * later * (1 - later) / 4
            guesses = by_chance * 2 + by_uses + node.temperature * later * (1 - later)
            found += on(columns.OPTION, guesses, option, variance > 1e-6)
        elif pool.series or not found:
            for r in np.flatnonzero(prices).tolist():
                use, variance = mean_and_variance(table[:, columns.USE + r] * prices[r] / node.temperature)
                guesses = np.sqrt(variance) * node.temperature / 20
                found += on(columns.USE + r, guesses, use * node.temperature / prices[r], variance > 1)
        return found

    def _widest(self, relaxed: Relaxed, table: Floats, blocks: Ints) -> list[Candidate]:
        """Where the relaxed point is no guide: the blocks whose items differ most in what they do to U."""
        starts = columns.block_starts(blocks)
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
        in_block = blocks == candidate.block
        first: Bools = in_block & (table[:, candidate.column] <= candidate.middle)
        if not first.any() or not (second := in_block & ~first).any():
            return None
        named = {columns.FIRST_LOG: "log_down", columns.OPTION: "option"}
        key: str | int = named.get(candidate.column, candidate.column - columns.USE)  # or else a resource's number
        # The threshold lies midway between the two sides, so that the last bits of an item can't move it across.
        below = self.pool.items[node.rows[first][table[first, candidate.column].argmax()]]
        above = self.pool.items[node.rows[second][table[second, candidate.column].argmin()]]
        low, high = (item.use[key] if isinstance(key, int) else getattr(item, key) for item in (below, above))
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
