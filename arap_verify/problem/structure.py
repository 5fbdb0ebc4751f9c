"""Which subsystems must be up for the system to be up, as a binary decision diagram."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.problem.arrays import Floats

SYSTEM_UP, SYSTEM_DOWN = 0, 1
_WORK = 50 * caps.STRUCTURE_NODES  # comparisons of paths, eight to a unit. A choice of how long to try before refusing
Value = TypeVar("Value")
_Paths = frozenset[int]


class Node(NamedTuple):
    """Ask whether ``subsystem`` is up. Children are SYSTEM_UP, SYSTEM_DOWN, or 2 + the index of an earlier node."""

    subsystem: int
    if_up: int
    if_down: int


def node_adder(nodes: list[Node]) -> Callable[[int, int, int], int]:
    """Gives the place of the node with those fields, which is added to ``nodes`` if it is new and decides anything."""

    @cache
    def place_of(subsystem: int, if_up: int, if_down: int) -> int:
        if if_up == if_down:
            return if_up
        nodes.append(Node(subsystem, if_up, if_down))
        return len(nodes) + 1

    return place_of


@dataclass(frozen=True)
class Structure:
    """The last of ``nodes`` is the root. A subsystem that no node asks about doesn't matter."""

    size: int
    nodes: tuple[Node, ...]
    given_paths: tuple[tuple[int, ...], ...] | None = None

    @cached_property
    def is_series(self) -> bool:
        return len(self.nodes) == self.size and all(node.if_down == SYSTEM_DOWN for node in self.nodes)

    @cached_property
    def paths(self) -> tuple[tuple[int, ...], ...]:
        """The minimal paths, as subsystem indices. Raises InputError if a block diagram has too many to list."""
        if self.given_paths is not None:
            return self.given_paths
        found: list[list[int]] = [[0], []]
        for subsystem, if_up, if_down in self.nodes:
            through = [path | 1 << subsystem for path in found[if_up] if not self._is_up(if_down, path)]
            found.append(through + found[if_down])
            caps.require_within(len(found[-1]), caps.PATHS, "paths")
        return tuple(map(_members, found[-1]))

    def _is_up(self, place: int, working: int) -> bool:
        while place > SYSTEM_DOWN:
            subsystem, if_up, if_down = self.nodes[place - 2]
            place = if_up if working >> subsystem & 1 else if_down
        return place == SYSTEM_UP

    def fold(self, down: Sequence[Value]) -> Value:
        """The chance that the system is down, in any arithmetic: floats, arrays or Pyomo expressions.

        It is a sum of disjoint failure terms, so nothing cancels however small it is.
        """
        chances: list[object] = [0, 1]
        for subsystem, if_up, if_down in self.nodes:
            chance = down[subsystem]
            chances.append((1 - chance) * chances[if_up] + chance * chances[if_down])  # type: ignore[operator]
        return chances[-1]  # type: ignore[return-value]

    def unavailability(self, down: Floats) -> Floats:
        """Eq. 9 as 1 − A, from each subsystem's chance of being down along the last axis."""
        if self.is_series:
            with np.errstate(divide="ignore"):
                return np.asarray(0.0 - np.expm1(np.log1p(-down).sum(axis=-1)))
        return np.asarray(self.fold(list(np.moveaxis(down, -1, 0))))

    def importance(self, down: Floats) -> Floats:
        """Birnbaum's importance: how fast U rises with each subsystem's chance of being down, for one design."""
        chance, fails = down.tolist(), [0.0, 1.0]
        for i, if_up, if_down in self.nodes:
            fails.append((1 - chance[i]) * fails[if_up] + chance[i] * fails[if_down])
        reached, slopes = [0.0] * (len(fails) - 1) + [1.0], np.zeros(self.size)
        for place, (i, if_up, if_down) in reversed(list(enumerate(self.nodes, 2))):
            slopes[i] += reached[place] * (fails[if_down] - fails[if_up])
            reached[if_up] += reached[place] * (1 - chance[i])
            reached[if_down] += reached[place] * chance[i]
        return slopes


def build_structure(size: int, paths: Iterable[Iterable[int]]) -> Structure:
    """Expand on the lowest subsystem left, sharing each remainder that is met twice. Paths are held as bit masks."""
    work = 0

    def absorb(masks: Iterable[int], by: Sequence[int]) -> list[int]:
        """Those that hold no shorter path of ``by``."""
        nonlocal work
        kept = []
        for mask in masks:
            work += 1 + len(by) // 8
            if work > _WORK or len(place_of) > caps.STRUCTURE_NODES:
                raise InputError(
                    f"the structure is too tangled (the limit is {caps.STRUCTURE_NODES:,} decision nodes); "
                    "list subsystems that share paths next to each other, or split the system"
                )
            if not any(mask & other == other and mask != other for other in by):
                kept.append(mask)
        return kept

    place_of: dict[_Paths, int] = {frozenset([0]): SYSTEM_UP, frozenset(): SYSTEM_DOWN}
    given = list(dict.fromkeys(sum(1 << i for i in set(path)) for path in paths))
    longest = max(mask.bit_count() for mask in given)
    minimal = absorb(given, [mask for mask in given if mask.bit_count() < longest])
    nodes: list[Node] = []
    # A remainder comes up twice: first to be split, and again with its split once both sides have their places.
    pending: list[tuple[_Paths, tuple[int, _Paths, _Paths] | None]] = [(frozenset(minimal), None)]
    while pending:
        remainder, split = pending.pop()
        if remainder in place_of:
            continue
        if split is not None:
            place_of[remainder] = 2 + len(nodes)
            subsystem, with_it, without = split
            nodes.append(Node(subsystem, place_of[with_it], place_of[without]))
            continue
        bit = min(mask & -mask for mask in remainder)  # the lowest bit of any
        shortened = [mask ^ bit for mask in remainder if mask & bit]
        without = frozenset(mask for mask in remainder if not mask & bit)
        with_it = frozenset(shortened + absorb(without, shortened))
        pending += [(remainder, (bit.bit_length() - 1, with_it, without)), (with_it, None), (without, None)]
    return Structure(size, tuple(nodes), tuple(_members(mask) for mask in minimal))


def _members(mask: int) -> tuple[int, ...]:
    return tuple(i for i, digit in enumerate(reversed(f"{mask:b}")) if digit == "1")
