"""A node of the tree: for each block, the items that a design better than the bound could still be using."""

from __future__ import annotations

from collections.abc import Sequence
from operator import add, gt, le
from typing import Any, NamedTuple

from flint import arb, fmpq

from arap_verify.proof.diagram import ROOT, Chance, Question
from arap_verify.proof.effort import Effort
from arap_verify.proof.search.items import Item, log_below
from arap_verify.proof.units import Units

Vertex = tuple[int, ...]  # an end of an item, as the whole numbers that a cut multiplies


class Entry(NamedTuple):
    """An item, with its one or two ends as vertices."""

    item: Item
    first: Vertex
    last: Vertex | None


class Node:
    """``closed`` once no such design is left. Each block's entries rise in their chance of being down."""

    def __init__(self, entries: Sequence[list[Entry]], capacities: Units, effort: Effort) -> None:
        self.capacities, self.effort, self.closed = capacities, effort, False
        self.entries = list(entries)
        self.least: list[Units] = [capacities] * len(entries)
        self.most: list[Units] = [capacities] * len(entries)
        for block, own in enumerate(entries):
            self.keep(block, own)

    def copy(self) -> Node:
        other = Node([], self.capacities, self.effort)
        other.entries, other.least, other.most = list(self.entries), list(self.least), list(self.most)
        other.closed = self.closed
        return other

    def keep(self, block: int, entries: list[Entry]) -> None:
        self.entries[block] = entries
        if not entries:
            self.closed = True
            return
        self.effort.spend(2 + len(entries) / 2)
        columns = list(zip(*[entry.item.use for entry in entries], strict=True))
        self.least[block], self.most[block] = tuple(map(min, columns)), tuple(map(max, columns))

    def drop_unaffordable(self) -> None:
        """Drop each item that breaks a limit with every other block at its least use, until none does."""
        changed = True
        while changed and not self.closed:
            changed = False
            self.effort.spend(2 * len(self.entries))
            spare = [limit - sum(column) for limit, *column in zip(self.capacities, *self.least, strict=True)]
            for block, entries in enumerate(self.entries):
                room = tuple(map(add, spare, self.least[block]))
                if any(map(gt, self.most[block], room)):
                    self.keep(block, [entry for entry in entries if all(map(le, entry.item.use, room))])
                    changed = True
                    if self.closed:
                        return

    def drop_hopeless(self, questions: list[Question], bound: fmpq) -> None:
        """Lemma 9: close the node, or drop the items that can't beat ``bound`` with every other block at its best."""
        self.effort.spend(3 * len(questions) + 6 * len(self.entries))
        best = [entries[0].item.down for entries in self.entries]
        down = list(map(arb, best))
        chances = _failure_chances(questions, down)
        shortfall = bound - chances[ROOT]
        if not shortfall > 0:
            if not shortfall <= 0:  # a tie, which only rationals can decide
                self.effort.spend(len(questions) * (3 + sum(int(q.height_bits()) for q in best) / 200) ** 1.5)
            self.closed = bool(shortfall <= 0 or _failure_chances(questions, best)[ROOT] >= bound)
            return
        zero = arb(0)
        reach, slopes = [zero] * len(chances), [zero] * len(down)
        reach[ROOT] = arb(1)
        for block, remainder, if_up, if_down in questions:
            here = reach[remainder]
            failing = here * down[block]
            reach[if_down] += failing
            reach[if_up] += here - failing
            slopes[block] += here * (chances[if_down] - chances[if_up])
        for block, entries in enumerate(self.entries):
            # U is linear in one block's chance, and reaches the bound at this one.
            if len(entries) > 1 and slopes[block] > 0 and 0 < (fatal := down[block] + shortfall / slopes[block]) < 1:
                log_fatal = -log_below(-fatal.log())
                if entries[-1].item.log_down >= log_fatal:
                    self.keep(block, [entry for entry in entries if entry.item.log_down < log_fatal])


def _failure_chances(questions: list[Question], down: Sequence[Chance]) -> list[Chance]:
    kind: Any = type(down[0])
    chances: list[Any] = [kind(0), *[kind(1)] * (1 + len(questions))]
    for block, remainder, if_up, if_down in reversed(questions):
        working = chances[if_up]
        chances[remainder] = working + down[block] * (chances[if_down] - working)
    return chances
