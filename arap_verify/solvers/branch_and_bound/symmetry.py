"""Search only one order of the choices of interchangeable blocks."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from arap_verify.problem.arrays import Bools, Floats
from arap_verify.proof import NO_RATES, Space, are_interchangeable
from arap_verify.solvers.branch_and_bound import columns

_MOST_TRIED = 8  # groups that a block is compared with; where more have the same items, they are seldom symmetric


def interchangeable_groups(space: Space) -> list[list[int]]:
    """Each of two blocks or more, in rising order."""
    by_items: dict[object, list[list[int]]] = defaultdict(list)
    for block, items in enumerate(space.items):
        groups = by_items[tuple((item.log_down, item.use) for item in items)]
        for group in groups[-_MOST_TRIED:]:
            if are_interchangeable(space, group[-1], block):
                group.append(block)
                break
        else:
            groups.append([block])
    return [group for groups in by_items.values() for group in groups if len(group) > 1]


def in_order(table: Floats, group: list[int]) -> Bools:
    """Which of a node's items the checker's ``keep_in_order`` keeps, or a few more."""
    blocks, options = table[:, columns.BLOCK], table[:, columns.OPTION]
    # A point's log chance is below every option's number, so one number serves as the checker's rank.
    ranks = np.where(options == NO_RATES, table[:, columns.FIRST_LOG], options)
    kept = np.ones(len(table), dtype=bool)
    spans = np.searchsorted(blocks, np.add(group, [[0], [1]])).T.tolist()
    for sign, ordered in ((1, spans), (-1, spans[::-1])):
        least = -np.inf
        for start, end in ordered:
            kept[start:end] &= sign * ranks[start:end] >= least
            least = np.min(sign * ranks[start:end], where=kept[start:end], initial=np.inf)
    return kept
