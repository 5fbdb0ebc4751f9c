"""Blocks that can exchange their choices, so that only one order of those choices need be searched (Lemma 17)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from arap_verify.proof.diagram import DOWN, ROOT, UP
from arap_verify.proof.reading import items, require, whole
from arap_verify.proof.search.items import NO_RATES, Item
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.replay import Replay
from arap_verify.proof.search.space import Space


def ordered_step(replay: Replay, listed: object) -> None:
    place, size = replay.place, len(replay.node.entries)
    blocks = [whole(k, f"a block of {place}", 0, size - 1) for k in items(listed, place, 2, size)]
    for before, after in pairwise(blocks):
        require(before < after, f"the blocks of {place} are not in rising order")
        if (before, after) not in replay.space.interchangeable:
            is_shown = are_interchangeable(replay.space, before, after)
            require(is_shown, f"the blocks of {place} are not shown to be interchangeable")
            replay.space.interchangeable.add((before, after))
    keep_in_order(replay.node, blocks)


def rank_of(item: Item) -> tuple[int, int]:
    """It is the same for every piece of one option, so refining doesn't change it."""
    return item.option, item.log_down if item.option == NO_RATES else 0


def are_interchangeable(space: Space, first: int, second: int) -> bool:
    """Whether the two have the same choices, and exchanging their states never changes the system's."""
    space.effort.spend(5 + len(space.items[first]))
    one, other = ([(item.down, item.use, item.option) for item in space.items[k]] for k in (first, second))
    if one != other:
        return False
    if space.curves[first] and space.model.facts[space.firsts[first]] != space.model.facts[space.firsts[second]]:
        return False
    if space.series:
        return (first in space.matters) == (second in space.matters)
    return _is_symmetric(space, first, second)


def keep_in_order(node: Node, blocks: Sequence[int]) -> None:
    """Drop each item that can't be in a choice whose ranks don't fall along ``blocks``."""
    for before, after in pairwise(blocks):
        if not node.closed:
            least = min(rank_of(entry.item) for entry in node.entries[before])
            node.keep(after, [entry for entry in node.entries[after] if rank_of(entry.item) >= least])
    for after, before in pairwise(reversed(blocks)):
        if not node.closed:
            most = max(rank_of(entry.item) for entry in node.entries[after])
            node.keep(before, [entry for entry in node.entries[before] if rank_of(entry.item) <= most])


def _is_symmetric(space: Space, first: int, second: int) -> bool:
    """Walk the diagram twice in step: with only the first of the two up, and with only the second up."""
    questions = {remainder: (block, if_up, if_down) for block, remainder, if_up, if_down in space.diagram.questions}
    asked_at = {remainder: place for place, remainder in enumerate(questions)}
    space.effort.spend(len(questions))

    def past_the_two(remainder: int, up: int) -> int:
        while remainder in questions and (block := questions[remainder][0]) in (first, second):
            remainder = questions[remainder][1 if block == up else 2]
        return remainder

    pending, seen = [(ROOT, ROOT)], set()
    while pending:
        space.effort.spend(3)
        left, right = pending.pop()
        left, right = past_the_two(left, first), past_the_two(right, second)
        if {left, right} == {UP, DOWN}:
            return False
        undecided = [side for side in (left, right) if side in questions]
        if undecided and (left, right) not in seen:
            seen.add((left, right))
            # The two agree if they do for each answer about any one block. The earliest asked makes the fewest pairs.
            block = questions[min(undecided, key=asked_at.__getitem__)][0]
            answers = [
                questions[side][1:] if side in undecided and questions[side][0] == block else (side, side)
                for side in (left, right)
            ]
            pending += zip(*answers, strict=True)
    return True
