"""The tree that a search has built, and the part of it that proves a given bound."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple


class Step(NamedTuple):
    """An entry of the certificate's tree, the bound on the objective once it is done, and the checker's work on it."""

    entry: list[Any]
    bound: float
    work: float


class Branch:
    """The steps at one node. After them may come a split, whose two sides are the ``children``."""

    __slots__ = ("bound", "children", "split_step", "steps")

    def __init__(self, bound: float = -math.inf) -> None:
        self.bound = bound
        self.steps: list[Step] = []
        self.children: tuple[Branch, ...] = ()

    def add(self, entry: list[Any], bound: float, work: float) -> None:
        self.steps.append(Step(entry, max(self.bound, bound), work))
        self.bound = self.steps[-1].bound

    def split(self, entry: list[Any], children: list[Branch], work: float) -> None:
        self.split_step = Step(entry, self.bound, work)
        self.children = tuple(children)  # last, so that an interrupt leaves the node whole

    def proven(self) -> float:
        """The least bound of any leaf below."""
        least, pending = math.inf, [self]
        while pending:
            branch = pending.pop()
            pending += branch.children
            least = least if branch.children else min(least, branch.bound)
        return least

    def steps_to(self, bound: float) -> Iterator[Step]:
        """In preorder, with each branch ended as soon as it reaches ``bound``, which is at most ``proven()``."""
        pending = [self]
        while pending:
            branch = pending.pop()
            for step in branch.steps:
                yield step
                if step.bound >= bound:
                    break
            else:
                if branch.children:
                    yield branch.split_step
                    pending += reversed(branch.children)
                    continue
            yield END


END = Step(["end"], math.inf, 20)
