"""The best few combinations of each module at given prices, from convex hulls in doubles. It only steers."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.proof import Gate, Nesting, lower_hull

_MOST_COMBINATIONS = 4_000_000  # 32 MB for each array


class Combinations(NamedTuple):
    """Choices for one part, each with the rows of its blocks' items."""

    downs: Floats
    costs: Floats
    rows: Ints


def best_combinations(nesting: Nesting, blocks: Ints, downs: Floats, costs: Floats, count: int) -> list[Combinations]:
    """For each top, up to ``count`` with a low loss plus cost, the lowest first. Arrays have a row for each item."""
    tops, matters = {part: place for place, part in enumerate(nesting.tops.values())}, nesting.matters

    def worth_keeping(part: int, downs: Floats, costs: Floats) -> Ints:
        if part not in tops:
            return _corners(downs, costs)
        scores = costs + losses_of(downs) * (tops[part] in matters)
        best = np.argpartition(scores, min(count, len(scores)) - 1)[:count]
        return best[np.argsort(scores[best])]

    parts = []
    for block, rows in enumerate(np.split(np.arange(len(blocks)), np.flatnonzero(np.diff(blocks)) + 1)):
        rows = rows[worth_keeping(block, downs[rows], costs[rows])]
        parts.append(Combinations(downs[rows], costs[rows], rows[:, None]))
    for part, gate in nesting.gates.items():
        members = _thinned([parts[member] for member in gate.members])
        all_downs, all_costs = _combined(gate, members)
        kept = worth_keeping(part, all_downs, all_costs)
        picks = np.unravel_index(kept, [len(member.downs) for member in members])
        rows = np.hstack([member.rows[pick] for member, pick in zip(members, picks, strict=True)])
        parts.append(Combinations(all_downs[kept], all_costs[kept], rows))
    return [parts[part] for part in tops]


def losses_of(downs: Floats) -> Floats:
    return -np.log1p(-np.minimum(downs, 1 - 1e-15))


def _thinned(members: list[Combinations]) -> list[Combinations]:
    """With every other corner left out, for as long as their combinations are too many to hold."""
    while math.prod(len(member.downs) for member in members) > _MOST_COMBINATIONS:
        place = max(range(len(members)), key=lambda place: len(members[place].downs))
        downs, costs, rows = members[place]
        members[place] = Combinations(downs[::2], costs[::2], rows[::2])
    return members


def _combined(gate: Gate, members: list[Combinations]) -> tuple[Floats, Floats]:
    """The chance and the cost of every combination, counting through the last member the fastest."""
    table, costs = np.array([gate.table(len(members) - 1)], dtype=float), np.zeros(1)
    for member in members:
        half = table.shape[1] // 2
        up, failed = table[:, None, :half], table[:, None, half:]
        table = (up + member.downs[:, None] * (failed - up)).reshape(-1, half)
        costs = (costs[:, None] + member.costs).ravel()
    return table.ravel(), costs


def _corners(downs: Floats, costs: Floats) -> Ints:
    order = downs.argsort()
    order = order[costs[order] <= np.minimum.accumulate(costs[order])]
    scaled = costs[order] / (abs(costs[order[0]]) or 1.0)  # or products of tiny numbers would vanish
    points = zip(downs[order].tolist(), scaled.tolist(), order.tolist(), strict=True)
    return np.array([row for _, _, row in lower_hull(points)])
