"""The "refine" step: an item that stands for a range of rates gives way to shorter pieces of it (Lemma 8)."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

from arap_verify.proof.reading import LARGEST_WHOLE, items, require, whole
from arap_verify.proof.search.curves import Piece
from arap_verify.proof.search.items import Item
from arap_verify.proof.search.node import Entry
from arap_verify.proof.search.objectives import Objective, entry_of
from arap_verify.proof.search.replay import Replay
from arap_verify.proof.search.space import Space

_LEAST_LOG_DOWN = -(2**90)  # in steps of 2^-50; it only keeps the numbers short


class Refinement(NamedTuple):
    """Items that cover v from ``start`` to ``end``, for one option of one block."""

    block: int
    option: int
    start: int
    end: int
    items: list[Item]


class Refinements:
    """Those that a certificate lists. Each is proved the first time that a step names it."""

    def __init__(self, space: Space, listed: list[Any], by_edges: bool) -> None:
        self.space, self.listed, self.by_edges = space, listed, by_edges
        self._proven: dict[int, Refinement] = {}
        self._objective: Objective | None = None
        self._entries: dict[int, list[Entry]] = {}  # under that objective

    @property
    def pieces(self) -> int:
        return sum(len(refinement.items) for refinement in self._proven.values())

    def refine_step(self, replay: Replay, value: object) -> None:
        """Replace each item whose span a refinement covers by that refinement's items."""
        offered: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))  # by block, then by option
        for entry in items(value, replay.place, 1):
            number = whole(entry, replay.place, 0, len(self.listed) - 1)
            if number not in self._proven:
                self._proven[number] = self._prove(self.listed[number], f"refinements[{number}]")
            offered[self._proven[number].block][self._proven[number].option].append(number)
        for block, of_option in offered.items():
            kept, used = [], set()
            for entry in replay.node.entries[block]:
                covering = self._covering(entry.item, of_option.get(entry.item.option, []))
                if covering is None:
                    kept.append(entry)
                else:
                    used.add(covering)
            added = [entry for number in sorted(used) for entry in self._entries_of(number, replay.objective)]
            self.space.effort.spend(2 * len(added))
            replay.node.keep(block, sorted(kept + added, key=lambda entry: entry.item.down))

    def _covering(self, item: Item, numbers: list[int]) -> int | None:
        self.space.effort.spend(1 + len(numbers) / 4)
        first, last = item.span
        return next((n for n in numbers if self._proven[n].start <= first and last <= self._proven[n].end), None)

    def _entries_of(self, number: int, objective: Objective) -> list[Entry]:
        if objective is not self._objective:
            self._objective, self._entries = objective, {}
        if number not in self._entries:
            refinement = self._proven[number]
            self._entries[number] = [entry_of(objective, refinement.block, item) for item in refinement.items]
        return self._entries[number]

    def _prove(self, value: object, place: str) -> Refinement:
        """It is written as the block, the option, the first v, and then each piece's last v and two uses."""
        block, option, start, *written = items(value, place, 4)
        curves = self.space.curves[whole(block, f"the block of {place}", 0, len(self.space.curves) - 1)]
        curve = curves[whole(option, f"the option of {place}", 0, len(curves) - 1)]
        rows = [[whole(n, place, -LARGEST_WHOLE, LARGEST_WHOLE) for n in items(row, place, 3, 3)] for row in written]
        cuts = [whole(v, place, _LEAST_LOG_DOWN, 0) for v in (start, *(row[0] for row in rows))]
        pieces = [Piece(*span, *row[1:]) for span, row in zip(pairwise(cuts), rows, strict=True)]
        holds = all(curve.holds(piece, by_edges=self.by_edges) for piece in pieces)
        require(holds, f"a piece of {place} is not shown to lie under its curve")
        return Refinement(block, option, cuts[0], cuts[-1], [curve.item(piece) for piece in pieces])
