"""A structure that is given by its paths, each a bit mask of subsystems, and its decision diagram."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from operator import or_

from arap_verify import caps
from arap_verify.proof.diagram import DOWN, ROOT, UP, Diagram, Question
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import items, require

Paths = frozenset[int]


def read_paths(value: object, index: Mapping[str, int], effort: Effort) -> Paths:
    """The minimal ones. ``index`` has the number of each subsystem's name."""
    paths = [items(path, "a path", 1) for path in items(value, "paths", 1, caps.PATHS)]
    require(all(isinstance(name, str) and name in index for path in paths for name in path), "unknown name in paths")
    masks = {sum(1 << index[name] for name in set(path)) for path in paths}
    return _absorbed(masks, masks, effort)


def diagram_of_paths(paths: Paths, order: Sequence[int], effort: Effort) -> Diagram:
    """``order`` lists every subsystem once. A remainder is the set of minimal paths that are still open."""
    questions: list[Question] = []
    # For each remainder not yet asked about: its number, and the subsystems that it holds.
    waiting = {frozenset([0]): (UP, 0), frozenset(): (DOWN, 0), paths: (ROOT, reduce(or_, paths))}
    for subsystem in order:
        bit = 1 << subsystem
        effort.spend(len(waiting) / 10)
        for remainder in [remainder for remainder, (_, held) in waiting.items() if held & bit]:
            effort.spend(10 + len(remainder))
            shortened = frozenset(path ^ bit for path in remainder if path & bit)
            if_down = frozenset(path for path in remainder if not path & bit)
            if_up = shortened | _absorbed(if_down, shortened, effort)
            for child in (if_up, if_down):
                if child not in waiting:
                    waiting[child] = (len(questions) + len(waiting), reduce(or_, child))
            questions.append((subsystem, waiting.pop(remainder)[0], waiting[if_up][0], waiting[if_down][0]))
            caps.require_within(len(questions), 2 * caps.STRUCTURE_NODES, "decision nodes")
    return Diagram(questions)


def _absorbed(paths: Collection[int], by: Collection[int], effort: Effort) -> Paths:
    """``paths``, less each that strictly contains one of ``by``."""
    longest = max((path.bit_count() for path in paths), default=0)
    inner = [path for path in by if path.bit_count() < longest]
    effort.spend(len(paths) * len(inner) * (1 + max(paths, default=0).bit_length() // 500) / 20)
    return frozenset(path for path in paths if not any(path & other == other != path for other in inner))
