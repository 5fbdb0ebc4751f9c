"""A tree of cuts and splits for a series system with no free rate, written so as to be quick to check (Lemma 14)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import mul, sub
from typing import Any, NamedTuple

from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import items, require
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.objectives import SeriesLoss
from arap_verify.proof.search.replay import Replay

LEAF = -1
STEPS_A_NODE, STEPS_A_POINT = 8, 0.7  # the work of a cut, by which the solver plans a tree that is quick to check
_LARGEST = 10**30

# Its loss, its uses, and last its chance of being down, which the shorter lists of weights and of room leave out.
Point = tuple[Any, ...]


class _Branch(NamedTuple):
    """The points of every block; the blocks that have not been settled on one; and the room that is left for those."""

    points: list[list[Point]]
    unsettled: Sequence[int]
    room: Sequence[int]


def branches_step(replay: Replay, listed: object, price_list: object, weights: object, splits: object) -> None:
    """Reject the proof unless no design in the node beats the bound."""
    order, prices = replay.read_order(listed), replay.read_prices(price_list)
    node, objective, bound = replay.node, replay.series_loss(), replay.bound
    node.require_no_free_rate("branches")
    all_weights, all_splits = _whole_numbers(weights, "weights", 0), _whole_numbers(splits, "splits", -_LARGEST)
    units, effort, leaves = (1, *prices), node.effort, 0
    waiting: list[_Branch | None] = [_root(node, objective, order)]  # None is a branch that is already closed
    while waiting:
        factors = list(map(mul, units, _take(all_weights, len(units))))
        branch = waiting.pop()
        branch = branch and _cut(branch, factors, effort)
        (resource,) = _take(all_splits, 1)
        if resource == LEAF:
            require(branch is None or _is_one_loser(branch, bound, effort), "a leaf of the branches is not closed")
            leaves += 1
            continue
        low, high, first, middle, last = _take(all_splits, 5)
        require(0 <= resource < len(prices) and 0 <= first <= middle <= last < len(order), "a split names no blocks")
        if branch is None:
            waiting += [None, None]
            continue
        effort.spend(len(order) / 100 + (last - first) * len(branch.points[first]))
        alike = all(own == branch.points[first] for own in branch.points[first + 1 : last + 1])
        require(alike, "a split treats blocks as alike that are not")
        inside = [point for point in branch.points[middle] if low <= point[1 + resource] <= high]
        outside = [point for point in branch.points[middle] if not low <= point[1 + resource] <= high]
        waiting += [_narrowed(branch, middle, last, outside), _narrowed(branch, first, middle, inside)]
    require(next(all_weights, None) is None and next(all_splits, None) is None, "the branches are complete, yet go on")
    replay.close(leaves)


def _root(node: Node, objective: SeriesLoss, order: Sequence[int]) -> _Branch:
    """The loss is one more resource, of which a design that beats the bound has less than ``needed``."""
    node.effort.spend(sum(map(len, node.entries)) * (1 + len(node.capacities) / 4))
    points: list[list[Point]] = [
        [(*entry.first, entry.item.down if block in objective.counted else 0) for entry in node.entries[block]]
        for block in order
    ]
    room = [objective.needed - 1]
    for k, capacity in enumerate(node.capacities, 1):
        # Any two designs' uses differ by a multiple of this step, so the capacity may be lowered to such a use.
        step = math.gcd(*(point[k] - own[0][k] for own in points for point in own))
        one_use = sum(own[0][k] for own in points)
        room.append(capacity - (capacity - one_use) % step if step else min(capacity, one_use))
    return _Branch(points, range(len(points)), room)


def _cut(branch: _Branch, factors: list[int], effort: Effort) -> _Branch | None:
    """Drop each point that overfills the weighted sum of the rooms, with every other block at its least."""
    points, unsettled, room = branch
    scores = [[sum(map(mul, factors, point)) for point in points[block]] for block in unsettled]
    effort.spend(STEPS_A_NODE + STEPS_A_POINT * sum(map(len, scores)))
    least = list(map(min, scores))
    spare = sum(map(mul, factors, room)) - sum(least)
    if spare < 0:
        return None
    still_unsettled = []
    for block, own, low in zip(unsettled, scores, least, strict=True):
        if max(own) > (most := low + spare):
            points[block] = [point for point, score in zip(points[block], own, strict=True) if score <= most]
        if len(points[block]) == 1:
            room = list(map(sub, room, points[block][0]))
        else:
            still_unsettled.append(block)
    return _Branch(points, still_unsettled, room)


def _narrowed(branch: _Branch, first: int, last: int, kept: list[Point]) -> _Branch | None:
    """A copy in which the blocks from ``first`` to ``last`` have only ``kept``."""
    if not kept:
        return None
    points = branch.points.copy()
    points[first : last + 1] = [kept] * (last + 1 - first)
    return _Branch(points, branch.unsettled, branch.room)


def _is_one_loser(branch: _Branch, bound: fmpq | None, effort: Effort) -> bool:
    """Whether only one design is left, which breaks a limit or doesn't beat the bound. Fractions decide a tie."""
    if branch.unsettled:
        return False
    if min(branch.room) < 0:
        return True
    ups = [fmpq(1) - own[0][-1] for own in branch.points]
    effort.spend(len(ups) * (3 + sum(int(up.height_bits()) for up in ups) / 200) ** 1.5)
    return bound is not None and 1 - math.prod(ups) >= bound


def _whole_numbers(value: object, what: str, least: int) -> Iterator[int]:
    numbers = items(value, f"the {what} of the branches", 1)
    if set(map(type, numbers)) != {int} or min(numbers) < least or max(numbers) > _LARGEST:
        raise InputError(f"the {what} of the branches must be whole numbers from {least} to {_LARGEST}")
    return iter(numbers)


def _take(numbers: Iterator[int], count: int) -> list[int]:
    taken = list(islice(numbers, count))
    require(len(taken) == count, "the branches end while one is still open, so they do not cover every design")
    return taken
