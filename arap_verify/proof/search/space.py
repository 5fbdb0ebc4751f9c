"""What a search starts from: blocks, each a subsystem or a merged module, with their items and their diagram."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from operator import attrgetter
from typing import Any

from arap_verify.proof.diagram import Diagram
from arap_verify.proof.model import Model
from arap_verify.proof.reading import items, require, whole
from arap_verify.proof.search.curves import Curve
from arap_verify.proof.search.items import Choice, Item, point
from arap_verify.proof.search.modules import as_module, merged_choices
from arap_verify.proof.units import Units, left_of

_LARGEST_MODULE = 8  # members; each of their 2^8 states is tried


class Merger:
    """Blocks while they are being merged. A block has the number of its first subsystem."""

    def __init__(self, model: Model, order: Sequence[int]) -> None:
        self.model, self.order, self.diagram = model, order, model.diagram(order)
        self.choices: dict[int, list[Choice]] = {
            i: [(option.down, option.use, (i, option)) for option in options]
            for i, options in enumerate(model.options())
        }
        self.curves = [[Curve(model, i, j) for j in range(len(own))] for i, own in enumerate(model.rated_options())]
        self.wholes = [[curve.whole() for curve in own] for own in self.curves]
        self.least = {i: self._least(i) for i in self.choices}
        model.effort.note(self)

    def merge(self, members: Sequence[int]) -> None:
        require(len(set(members)) == len(members) and set(members) <= self.choices.keys(), "a merge names no blocks")
        require(not any(self.curves[i] for i in members), "a merge has a member with free rates")
        effort = self.model.effort
        failing, self.diagram = as_module(self.diagram, members, effort)
        effort.spend(len(self.least))
        others = [least for i, least in self.least.items() if i not in members]
        room = left_of(self.model.capacities, others)
        self.choices[members[0]] = merged_choices([self.choices[i] for i in members], failing, room, effort)
        for i in members[1:]:
            del self.choices[i], self.least[i]
        self.least[members[0]] = self._least(members[0])

    def _least(self, i: int) -> Units:
        """With nothing to choose no design exists, and any value will do."""
        uses = [use for _, use, _ in self.choices[i]] + [item.use for item in self.wholes[i]]
        return tuple(map(min, zip(*uses, strict=True))) or (0,) * len(self.model.capacities)


class Space:
    """The blocks that are left, numbered afresh in the order of their first subsystems."""

    def __init__(self, merger: Merger) -> None:
        self.model, self.effort, self.firsts = merger.model, merger.model.effort, sorted(merger.choices)
        self.curves = [merger.curves[i] for i in self.firsts]
        self._fill(merger.diagram, {i: (merger.choices[i], merger.wholes[i]) for i in self.firsts})

    def regrouped(self, diagram: Diagram, choices: dict[int, list[Choice]]) -> Space:
        """After further merges, where no rate is free. They have left this diagram, and these blocks' choices."""
        other = copy(self)
        other.firsts, other.curves = [self.firsts[block] for block in choices], [[] for _ in choices]
        other._fill(diagram, {block: (own, []) for block, own in choices.items()})
        return other

    def _fill(self, diagram: Diagram, blocks: dict[int, tuple[list[Choice], list[Item]]]) -> None:
        place = {block: k for k, block in enumerate(blocks)}
        self.diagram = Diagram([(place[i], own, if_up, if_down) for i, own, if_up, if_down in diagram.questions])
        self.matters, self.series = self.diagram.asked, self.diagram.is_series
        self.interchangeable: set[tuple[int, int]] = set()  # the pairs of blocks that have been shown to be
        self.items: list[list[Item]] = []
        for choices, wholes in blocks.values():
            self.effort.spend(15 * len(choices))
            points = [point(*choice) for choice in choices]
            self.items.append(sorted(points + wholes, key=attrgetter("down", "log_down")))


def merger_of(model: Model, space: dict[str, Any]) -> Merger:
    """The blocks that are left after the merges of a certificate's "space"."""
    size = len(model.names)
    merger = Merger(model, [whole(i, "the order", 0, size - 1) for i in items(space["order"], "order", size, size)])
    for members in read_merges(space["merges"], size):
        merger.merge(members)
    return merger


def read_merges(value: object, size: int) -> list[list[int]]:
    return [
        [whole(i, "a merge", 0, size - 1) for i in items(members, "a merge", 2, _LARGEST_MODULE)]
        for members in items(value, "merges", 0, size)
    ]
