"""Find merges that turn a diagram of nested modules into a series, for the checker's "nest" step."""

from __future__ import annotations

import math
from typing import NamedTuple

from arap_verify.proof import Merger, Nesting, failing_states
from arap_verify.solvers.branch_and_bound.modules import LARGEST_WINDOW, series_and_parallel_groups
from arap_verify.solvers.clock import Clock

_MOST_CORNERS = 3_000_000  # of one merge's members, multiplied: about a tenth of a second at each set of prices
_SMALL_NETWORK = 12  # subsystems; one that is a single vote or bridge is quicker in the tree search


class NestingPlan(NamedTuple):
    nesting: Nesting
    merges: list[list[int]]
    work: float  # of checking the merges
    combinations: float  # that the modules have in all, if none is ever dropped


def plan_nesting(merger: Merger, clock: Clock) -> NestingPlan | None:
    """None if the diagram is a series already, or has a part that is no small vote or bridge of modules."""
    nesting = Nesting(merger.diagram, len(merger.choices), clock)
    merges: list[list[int]] = []
    tried: set[tuple[int, ...]] = set()
    # A subsystem's hull has about the root of its number of options as corners, and a module's about their sum.
    corners, work = {block: math.sqrt(len(choices)) for block, choices in merger.choices.items()}, 0.0
    combinations = {block: float(len(choices)) for block, choices in merger.choices.items()}
    while not nesting.is_series:
        vital, groups = series_and_parallel_groups(nesting.diagram, list(nesting.tops))
        # One block is added at a time: a long list of choices then only ever meets a short one.
        batch = [[group[0], block] for group in groups if group[0] not in vital for block in group[1:]]
        if not (batch := batch or _votes_and_bridges(nesting, merger, vital, corners, tried)):
            return None
        spent = clock.spent
        for first, *others in batch:
            nesting.merge([first, *others])
            for block in others:
                corners[first] += corners.pop(block)
                combinations[first] *= combinations.pop(block)
        merges, work = merges + batch, work + clock.spent - spent
    total = sum(count for block, count in combinations.items() if nesting.tops[block] in nesting.gates)
    return NestingPlan(nesting, merges, work, total) if merges else None


def _votes_and_bridges(
    nesting: Nesting, merger: Merger, vital: set[int], corners: dict[int, float], tried: set[tuple[int, ...]]
) -> list[list[int]]:
    """The smallest that there are, among blocks that the diagram asks about one after another.

    Parts that are no module never become one, so those in ``tried`` are passed over.
    """
    asked = {block for block, *_ in nesting.diagram.questions}
    blocks = [block for block in merger.order if block in asked and block not in vital]
    largest = min(LARGEST_WINDOW, len(asked) - (len(merger.order) <= _SMALL_NETWORK))
    found: list[list[int]] = []
    for size in range(3, largest + 1):
        start = 0
        while len(members := blocks[start : start + size]) == size:
            product = math.prod(1 + corners[block] for block in members)
            parts = tuple(nesting.tops[block] for block in members)
            is_worth_a_test = parts not in tried and product <= _MOST_CORNERS
            if is_worth_a_test and failing_states(nesting.diagram, members, nesting.effort):
                found.append(members)
                start += size
            else:
                tried.add(parts)
                start += 1
        if found:
            break
    return found
