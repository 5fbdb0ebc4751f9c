"""Components of one type that work together."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq


class Group(NamedTuple):
    """n components, of which ``spares`` wait and ``needed`` must be up."""

    n: int
    spares: int
    needed: int
    crews: int
    switch: fmpq
    each_changeover: bool
    dormancy: fmpq
    common_cause: fmpq

    def fatal_failures(self) -> list[tuple[int, fmpq]]:
        """Each number of changeovers that may succeed before the group is lost, with its chance if that is not 0."""
        chances, survived = [], fmpq(1)
        for changeovers in range(self.spares if self.each_changeover else 1):
            chances.append((changeovers, survived * (1 - self.switch)))
            survived *= self.switch
        return [(changeovers, chance) for changeovers, chance in [*chances, (self.spares, survived)] if chance > 0]
