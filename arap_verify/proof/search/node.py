"""A node of the tree: for each block, the items that a design better than the bound could still be using."""

from __future__ import annotations

from collections.abc import Sequence
from operator import add, gt, le
from typing import NamedTuple

from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import require
from arap_verify.proof.search.items import NO_RATES, Item
from arap_verify.proof.units import Units, left_of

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

    def spare(self) -> Units:
        """What is left of each limit, with every block at its least use."""
        return left_of(self.capacities, self.least)

    def require_no_free_rate(self, step: str) -> None:
        is_discrete = all(entry.item.option == NO_RATES for entries in self.entries for entry in entries)
        require(is_discrete, f"{step} can't handle free rates")

    def drop_unaffordable(self) -> None:
        """Drop each item that breaks a limit with every other block at its least use, until none does."""
        changed = True
        while changed and not self.closed:
            changed = False
            self.effort.spend(2 * len(self.entries))
            spare = self.spare()
            for block, entries in enumerate(self.entries):
                room = tuple(map(add, spare, self.least[block]))
                if any(map(gt, self.most[block], room)):
                    self.keep(block, [entry for entry in entries if all(map(le, entry.item.use, room))])
                    changed = True
                    if self.closed:
                        return
