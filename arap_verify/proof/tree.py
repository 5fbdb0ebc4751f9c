"""The tree of a certificate. Each split has two children that meet, so its leaves cover every design (Lemma 6)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.floors import Region
from arap_verify.proof.reading import exact, items, require, whole
from arap_verify.proof.system import System

Cell = tuple[int, int, int]  # what a node leaves one subsystem: its region, its least count, its greatest count


def leaves(system: System, tree: list[Any], regions: list[Region]) -> Iterator[tuple[int, list[Any], list[Cell]]]:
    """Yield the position, entry and cells of each leaf of a tree listed in preorder. ``regions`` grows on the way."""
    size = len(system.parts)
    regions += [Region(i, part.failure_rates, part.repair_rates) for i, part in enumerate(system.parts)]
    twins = defaultdict(list)
    for i, part in enumerate(system.parts):
        twins[part.data if system.series else i].append(i)
    cells = [(i, *part.counts) for i, part in enumerate(system.parts)]
    # Each entry is a second child: the length of ``undo`` at its parent, and the cells that it changes.
    waiting: list[tuple[int, dict[int, Cell]]] = []
    undo: list[dict[int, Cell]] = []

    def enter(changes: dict[int, Cell]) -> None:
        undo.append({i: cells[i] for i in changes})
        for i, cell in changes.items():
            cells[i] = cell

    for position, node in enumerate(tree):
        place = f"tree[{position}]"
        kind = items(node, place, 1, 3)[0]
        if kind in ("bound", "empty"):
            yield position, node, cells
            if not waiting:
                require(position == len(tree) - 1, f"the tree is complete at {place}, yet goes on")
                return
            depth, changes = waiting.pop()
            while len(undo) > depth:
                for i, cell in undo.pop().items():
                    cells[i] = cell
            enter(changes)
            continue
        if kind not in ("count", "failure_rate", "repair_rate"):
            raise InputError(f"{place} is of the unknown kind {shown(kind)}")
        i = whole(items(node, place, 3, 3)[1], f"the subsystem at {place}", 0, size - 1)
        region, low, high = cells[i]
        if kind == "count":
            at = whole(node[2], f"the count at {place}", 0, caps.COUNT)
            require(low <= at < high, f"{place} splits outside the counts that are left")
            # Interchangeable subsystems can be sorted so that their counts never rise.
            alike = twins[system.parts[i].data if system.series else i]
            first = {j: (*cells[j][:2], at) for j in alike if j >= i and cells[j][2] > at}
            second = {j: (cells[j][0], at + 1, cells[j][2]) for j in alike if j <= i and cells[j][1] <= at}
        else:
            rate, (least, most) = exact(node[2], f"the rate at {place}"), getattr(regions[region], f"{kind}s")
            require(least < rate and rate < most, f"{place} splits outside the rates that are left")
            first, second = {i: (len(regions), low, high)}, {i: (len(regions) + 1, low, high)}
            regions += [regions[region]._replace(**{f"{kind}s": half}) for half in ((least, rate), (rate, most))]
        waiting.append((len(undo), second))
        enter(first)
    require(False, "the tree ends while a branch is still open, so it does not cover every design")
