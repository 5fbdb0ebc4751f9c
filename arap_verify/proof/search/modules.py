"""Modules: sets of blocks that act on the system only together, and so can be merged into one block (Lemma 7)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from operator import add, le

from flint import fmpq

from arap_verify import caps
from arap_verify.proof.diagram import DOWN, ROOT, UP, Diagram
from arap_verify.proof.dominance import undominated
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import Rejected, require
from arap_verify.proof.search.items import Choice
from arap_verify.proof.units import Units

State = tuple[bool, ...]  # whether each member is down


class Restrictions:
    """A diagram with some answers fixed. Equal remainders get equal numbers, so numbers can be compared."""

    def __init__(self, diagram: Diagram, effort: Effort) -> None:
        self.diagram, self.effort = diagram, effort
        self.numbers: dict[tuple[int, int, int], int] = {}

    def given(self, down: Mapping[int, bool]) -> int:
        """The number of what remains to be asked when the blocks in ``down`` have those states."""
        self.effort.spend(len(self.diagram.questions))
        new = {UP: UP, DOWN: DOWN}
        for block, remainder, if_up, if_down in reversed(self.diagram.questions):
            if block in down:
                new[remainder] = new[if_down if down[block] else if_up]
            elif new[if_up] == new[if_down]:
                new[remainder] = new[if_up]
            else:
                new[remainder] = self.numbers.setdefault((block, new[if_up], new[if_down]), ROOT + len(self.numbers))
        return new[ROOT]

    def diagram_given(self, down: Mapping[int, bool]) -> Diagram:
        root = self.given(down)
        require(root >= ROOT, "a merge leaves nothing to ask")
        reached, kept = {root}, []
        for (block, if_up, if_down), number in reversed(self.numbers.items()):
            if number in reached:
                reached.update((if_up, if_down))
                kept.append((block, number, if_up, if_down))
        place = {UP: UP, DOWN: DOWN} | {question[1]: k for k, question in enumerate(kept, ROOT)}
        return Diagram([(block, place[own], place[up], place[down]) for block, own, up, down in kept])


def failing_states(diagram: Diagram, members: Sequence[int], effort: Effort) -> list[State] | None:
    """The states of the members in which their module is down; None if they are not a module that matters."""
    restrictions = Restrictions(diagram, effort)
    working, failed = (restrictions.given(dict.fromkeys(members, state)) for state in (False, True))
    failing = []
    for state in itertools.product((False, True), repeat=len(members)):
        remainder = restrictions.given(dict(zip(members, state, strict=True)))
        if remainder not in (working, failed) or working == failed:
            return None
        if remainder == failed:
            failing.append(state)
    return failing


def as_module(diagram: Diagram, members: Sequence[int], effort: Effort) -> tuple[list[State], Diagram]:
    """The failing states, and a diagram in which the others are fixed so that the first member decides."""
    failing = failing_states(diagram, members, effort)
    if failing is None:
        raise Rejected(f"the blocks {list(members)} are not a module")
    deciding = [state for state in failing if state[0] and (False, *state[1:]) not in failing]
    require(bool(deciding), "the first member of a module never matters")
    return failing, Restrictions(diagram, effort).diagram_given(dict(zip(members[1:], deciding[0][1:], strict=True)))


def merged_choices(lists: Sequence[list[Choice]], failing: list[State], room: Units, effort: Effort) -> list[Choice]:
    """Every way to choose for all members within ``room``, less those that another matches or beats."""
    caps.require_within(math.prod(map(len, lists)), caps.CERTIFICATE_STATES, "combinations in a module")
    # For each way to choose so far: the module's chance of being down, given each state of the members still to come.
    table = [fmpq(state in failing) for state in itertools.product((False, True), repeat=len(lists))]
    partial: list[tuple[list[fmpq], Units, tuple[object, ...]]] = [(table, (0,) * len(room), ())]
    for choices in lists[:-1]:
        half = len(partial[0][0]) // 2 if partial else 0
        effort.spend(len(partial) * len(choices) * half * _steps(choices))
        partial = [
            (
                [up + down * (failed - up) for up, failed in zip(chances[:half], chances[half:], strict=True)],
                _sum(used, use),
                (*made, origin),
            )
            for chances, used, made in partial
            for down, use, origin in choices
        ]
    effort.spend(len(partial) * len(lists[-1]) * max(map(_steps, lists)))
    combined: list[Choice] = []
    for (if_up, if_down), used, made in partial:
        rise = if_down - if_up
        for down, use, origin in lists[-1]:
            if all(map(le, total := _sum(used, use), room)):
                combined.append((if_up + down * rise, total, (*made, origin)))
    return undominated(combined, effort)


def _sum(a: Units, b: Units) -> Units:
    return tuple(map(add, a, b))


def _steps(choices: list[Choice]) -> float:
    """The work of one operation on these rationals, whose digits add up with each merge."""
    return 3 + math.pow(max((int(down.height_bits()) for down, _, _ in choices), default=0) / 200, 1.5)
