"""System failure as a union of disjoint events, found by asking about one subsystem at a time.

A path is a bit mask of subsystems. A remainder is the set of minimal paths that the answers so far leave open.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import reduce
from operator import or_
from typing import Any, TypeVar

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.proof.effort import Effort

UP, DOWN, ROOT = 0, 1, 2
Question = tuple[int, int, int, int]
Chance = TypeVar("Chance", arb, fmpq)


def absorbed(paths: Collection[int], by: Collection[int], effort: Effort) -> frozenset[int]:
    """``paths``, less each that strictly contains one of ``by``."""
    longest = max((path.bit_count() for path in paths), default=0)
    inner = [path for path in by if path.bit_count() < longest]
    effort.spend(len(paths) * len(inner) * (1 + max(paths, default=0).bit_length() // 500) / 20)
    return frozenset(path for path in paths if not any(path & other == other != path for other in inner))


class Diagram:
    """Questions (subsystem, remainder, remainder if up, remainder if down), each after all that lead to it."""

    def __init__(self, paths: frozenset[int], order: Sequence[int], effort: Effort) -> None:
        """``paths`` are minimal, and ``order`` lists every subsystem once. Remainders are known by their numbers."""
        self.questions: list[Question] = []
        # For each remainder not yet asked about: its number, and the subsystems that it holds.
        waiting = {frozenset([0]): (UP, 0), frozenset(): (DOWN, 0), paths: (ROOT, reduce(or_, paths))}
        for subsystem in order:
            bit = 1 << subsystem
            effort.spend(len(waiting) / 10)
            for remainder in [remainder for remainder, (_, held) in waiting.items() if held & bit]:
                effort.spend(10 + len(remainder))
                shortened = frozenset(path ^ bit for path in remainder if path & bit)
                if_down = frozenset(path for path in remainder if not path & bit)
                if_up = shortened | absorbed(if_down, shortened, effort)
                for child in (if_up, if_down):
                    if child not in waiting:
                        waiting[child] = (len(self.questions) + len(waiting), reduce(or_, child))
                self.questions.append((subsystem, waiting.pop(remainder)[0], waiting[if_up][0], waiting[if_down][0]))
                caps.require_within(len(self.questions), 2 * caps.STRUCTURE_NODES, "decision nodes")

    def failure_chances(self, down: Sequence[Chance]) -> list[Chance]:
        """For each remainder, the chance that none of its paths is up."""
        zero: Any = 0 * down[0]  # a ball or a rational, as the chances are
        chances: list[Any] = [zero, *[zero + 1] * (1 + len(self.questions))]
        up = [1 - chance for chance in down]
        for i, remainder, if_up, if_down in reversed(self.questions):
            chances[remainder] = up[i] * chances[if_up] + down[i] * chances[if_down]
        return chances

    def unavailability(self, down: Sequence[Chance]) -> Chance:
        return self.failure_chances(down)[ROOT]

    def shares(self, down: Sequence[Chance]) -> tuple[Chance, list[Chance], list[Chance]]:
        """U, and for each subsystem the shares of U whose events say that it is down (α) and that it is up (β)."""
        chances = self.failure_chances(down)
        zero = chances[UP]
        reach, alpha, beta = [zero] * len(chances), [zero] * len(down), [zero] * len(down)
        reach[ROOT] = 1 / chances[ROOT]
        up = [1 - chance for chance in down]
        for i, remainder, if_up, if_down in self.questions:
            failing, working = reach[remainder] * down[i], reach[remainder] * up[i]
            reach[if_down] += failing
            reach[if_up] += working
            alpha[i] += failing * chances[if_down]
            beta[i] += working * chances[if_up]
        return chances[ROOT], alpha, beta


class Questions(Diagram):
    """A diagram whose questions are given."""

    def __init__(self, questions: list[Question]) -> None:
        self.questions = questions
