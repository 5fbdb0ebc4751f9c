"""Counting work. It can stop a check with an error, but has no say in whether a proof holds."""

from __future__ import annotations

import math

from flint import fmpq

from arap_verify.errors import InputError


class Effort:
    """An allowance of work, in steps of about a microsecond, so that a small file can't ask for a long check.

    The figures in each call of ``spend`` are rough estimates of that time. A reviewer of proofs may skip those lines.
    """

    def __init__(self, steps: float = math.inf) -> None:
        self.left = steps
        self.subjects: list[object] | None = None

    def note(self, subject: object) -> None:
        """A solver that sets ``subjects`` to a list is told what each proof starts from, so that it can test that."""
        if self.subjects is not None:
            self.subjects.append(subject)

    def spend(self, steps: float) -> None:
        self.left -= steps
        if self.left < 0:
            raise InputError("checking it takes more work than is allowed for a file of its size")


def height_of(value: object) -> int:
    """The bits of a rational's longer part. A ball has a fixed size, and counts as 0."""
    height = value.height_bits() if isinstance(value, fmpq) else 0
    return int(height)


def spend_on_rationals(effort: Effort, operations: float, height: int) -> None:
    """Exact arithmetic slows as its numbers grow."""
    effort.spend(operations * (1 + (height / 500) ** 1.5))
