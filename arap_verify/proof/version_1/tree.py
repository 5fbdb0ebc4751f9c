"""The tree of a certificate. Each split has two children that meet, so its leaves cover every design (Lemma 6)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.reading import Rejected, exact, items, record, require, whole
from arap_verify.proof.version_1.floors import Region
from arap_verify.proof.version_1.system import CountSystem

Cell = tuple[int, int, int]  # what a node leaves one subsystem: its region, its least count, its greatest count
_LARGEST = 10**15


class Tally(NamedTuple):
    """A whole number that every design has: the sum of ``units[i]`` over the subsystems i with a count ``above``."""

    above: int
    units: dict[int, int]

    @staticmethod
    def read(system: CountSystem, value: object, place: str) -> Tally:
        data = record(value, place, ("above", "units"))
        pairs = [items(pair, f"a unit of {place}", 2, 2) for pair in items(data["units"], place, 1, len(system.parts))]
        units = {whole(i, place, 0, len(system.parts) - 1): whole(unit, place, 1, _LARGEST) for i, unit in pairs}
        return Tally(whole(data["above"], f"{place}.above", 1, caps.COUNT), units)


class Tree:
    """While a leaf is being visited, ``cells`` and ``spans`` say which designs it holds.

    ``changes`` lists a subsystem each time that its cell changes.
    """

    def __init__(self, system: CountSystem, tallies: list[Tally]) -> None:
        self.regions = [Region(i, part.failure_rates, part.repair_rates) for i, part in enumerate(system.parts)]
        self.cells: list[Cell] = [(i, *part.counts) for i, part in enumerate(system.parts)]
        self.spans: list[Cell] = [(j, 0, sum(tally.units.values())) for j, tally in enumerate(tallies)]
        self.changes: list[int] = []

    def leaves(self, nodes: list[Any]) -> Iterator[tuple[str, list[Any]]]:
        """The place and entry of each leaf of a tree that is listed in preorder."""
        # For each split above the current node: what it changed, its second child if still to come, and the parent.
        above: list[tuple[list[Cell], int, Cell | None, Cell]] = []
        for position, node in enumerate(nodes):
            place = f"tree[{position}]"
            if items(node, place, 1, 3)[0] not in ("bound", "empty"):
                state = self.spans if node[0] == "tally" else self.cells
                i = whole(items(node, place, 3, 3)[1], f"the index at {place}", 0, len(state) - 1)
                first, second = self._children(node[0], state[i], node[2], place)
                above.append((state, i, second, state[i]))
                self._put(state, i, first)
                continue
            yield place, node
            while above:
                state, i, waiting, parent = above.pop()
                self._put(state, i, waiting or parent)
                if waiting:
                    above.append((state, i, None, parent))
                    break
            else:
                require(position == len(nodes) - 1, f"the tree is complete at {place}, yet goes on")
                return
        raise Rejected("the tree ends while a branch is still open, so it does not cover every design")

    def _put(self, state: list[Cell], i: int, cell: Cell) -> None:
        state[i] = cell
        if state is self.cells:
            self.changes.append(i)

    def _children(self, kind: object, cell: Cell, value: object, place: str) -> tuple[Cell, Cell]:
        label, low, high = cell
        if kind in ("count", "tally"):
            at = whole(value, f"the value at {place}", -_LARGEST, _LARGEST)
            require(low <= at < high, f"{place} splits outside the range that is left")
            return (label, low, at), (label, at + 1, high)
        if kind not in ("failure_rate", "repair_rate"):
            raise InputError(f"{place} is of the unknown kind {shown(kind)}")
        subsystem, failure, repair = self.regions[label]
        rate, (least, most) = exact(value, f"the rate at {place}"), failure if kind == "failure_rate" else repair
        require(least < rate and rate < most, f"{place} splits outside the range that is left")
        for half in ((least, rate), (rate, most)):
            self.regions.append(Region(subsystem, *((half, repair) if kind == "failure_rate" else (failure, half))))
        return (len(self.regions) - 2, low, high), (len(self.regions) - 1, low, high)
