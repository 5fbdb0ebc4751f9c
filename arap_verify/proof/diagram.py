"""System failure as a union of disjoint events, found by asking about one subsystem at a time.

A *remainder* is what the answers so far leave to be asked. Each has a number: UP and DOWN are the two verdicts.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

from flint import arb, fmpq

UP, DOWN, ROOT = 0, 1, 2
Question = tuple[int, int, int, int]
Chance = TypeVar("Chance", arb, fmpq)


class Diagram:
    """Questions (subsystem, remainder, remainder if up, remainder if down), each after all that lead to it."""

    def __init__(self, questions: list[Question]) -> None:
        self.questions = questions

    @property
    def asked(self) -> set[int]:
        """The subsystems that matter."""
        return {subsystem for subsystem, *_ in self.questions}

    @property
    def is_series(self) -> bool:
        """Whether the system is down as soon as one of those is."""
        return all(if_down == DOWN for *_, if_down in self.questions)

    def failure_chances(self, down: Sequence[Chance]) -> list[Chance]:
        """For each remainder, the chance that it ends in DOWN."""
        zero: Any = 0 * down[0]  # a ball or a rational, as the chances are
        chances: list[Any] = [zero, *[zero + 1] * (1 + len(self.questions))]
        up = [1 - chance for chance in down]
        for i, remainder, if_up, if_down in reversed(self.questions):
            chances[remainder] = up[i] * chances[if_up] + down[i] * chances[if_down]
        return chances

    def unavailability(self, down: Sequence[Chance]) -> Chance:
        return self.failure_chances(down)[ROOT]
