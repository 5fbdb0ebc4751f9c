"""Nested modules: merges that are checked against the diagram, without listing any of their combinations."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from arap_verify.proof.diagram import Diagram
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import require
from arap_verify.proof.search.modules import State, as_module


class Gate(NamedTuple):
    """The parts that one merge joins, and the states of theirs in which the module is down."""

    members: list[int]
    failing: list[State]

    def table(self, last: int) -> list[int]:
        """1 for each failing state, in the order that counts through the member in place ``last`` the fastest."""
        states = itertools.product((False, True), repeat=len(self.members))
        failing = set(self.failing)
        return [int((*state[:last], state[-1], *state[last:-1]) in failing) for state in states]


class Nesting:
    """A *part* is a block, or the module that a merge makes. They are numbered with the blocks first.

    ``tops`` has the part that each block which is left stands for.
    """

    def __init__(self, diagram: Diagram, blocks: int, effort: Effort) -> None:
        self.diagram, self.blocks, self.effort = diagram, blocks, effort
        self.gates: dict[int, Gate] = {}
        self.tops = {block: block for block in range(blocks)}

    def merge(self, members: Sequence[int]) -> None:
        require(len(set(members)) == len(members) and set(members) <= self.tops.keys(), "a merge names no blocks")
        failing, self.diagram = as_module(self.diagram, members, self.effort)
        part = self.blocks + len(self.gates)
        self.gates[part] = Gate([self.tops[block] for block in members], failing)
        self.tops[members[0]] = part
        for block in members[1:]:
            del self.tops[block]

    @property
    def is_series(self) -> bool:
        return self.diagram.is_series

    @property
    def matters(self) -> set[int]:
        """The places in ``tops`` of the blocks that the diagram asks about."""
        asked = self.diagram.asked
        return {place for place, block in enumerate(self.tops) if block in asked}
