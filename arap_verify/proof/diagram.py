"""System failure as a union of disjoint events, found by asking about one subsystem at a time.

A path is a bit mask of subsystems. A remainder is the set of minimal paths that the answers so far leave open.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache

from flint import arb

from arap_verify import caps

Remainder = frozenset[int]
_UP: Remainder = frozenset([0])
_DOWN: Remainder = frozenset()
_COMPARISONS = 1_000 * caps.STRUCTURE_NODES


def minimal(paths: Collection[int], shortened: Collection[int] | None = None) -> Remainder:
    """Drop each path that contains another. Only a path in ``shortened``, if given, can be the contained one."""
    longest = max(path.bit_count() for path in paths)
    inner = [path for path in (paths if shortened is None else shortened) if path.bit_count() < longest]
    return frozenset(path for path in paths if not any(path & other == other != path for other in inner))


@dataclass(frozen=True)
class Diagram:
    """Questions (subsystem, remainder, remainder if up, remainder if down), each after all that lead to it."""

    questions: list[tuple[int, Remainder, Remainder, Remainder]]

    @staticmethod
    @lru_cache(maxsize=64)
    def of(paths: Remainder, order: tuple[int, ...]) -> Diagram:
        """``order`` lists every subsystem once."""
        questions, waiting, work = [], {paths}, 0
        for subsystem in order:
            bit = 1 << subsystem
            for remainder in [r for r in waiting if any(path & bit for path in r)]:
                shortened = {path ^ bit for path in remainder if path & bit}
                if_down = frozenset(path for path in remainder if not path & bit)
                work += 500 + len(shortened) * len(if_down)
                caps.require_within(work, _COMPARISONS, "steps to expand the structure")
                if_up = minimal(shortened | if_down, shortened)
                questions.append((subsystem, remainder, if_up, if_down))
                waiting.remove(remainder)
                waiting.update((if_up, if_down))
        return Diagram(questions)

    def failure_chances(self, down: Sequence[arb]) -> dict[Remainder, arb]:
        """For each remainder, the chance that none of its paths is up."""
        chances = {_UP: arb(0), _DOWN: arb(1)}
        for i, remainder, if_up, if_down in reversed(self.questions):
            chances[remainder] = (1 - down[i]) * chances[if_up] + down[i] * chances[if_down]
        return chances

    def shares(self, down: Sequence[arb]) -> tuple[arb, list[arb], list[arb]]:
        """U, and for each subsystem the shares of U whose events say that it is down (α) and that it is up (β)."""
        chances, root = self.failure_chances(down), self.questions[0][1]
        reach: dict[Remainder, arb] = defaultdict(arb, {root: 1 / chances[root]})
        alpha, beta = [arb(0)] * len(down), [arb(0)] * len(down)
        for i, remainder, if_up, if_down in self.questions:
            for share, child, chance in ((alpha, if_down, down[i]), (beta, if_up, 1 - down[i])):
                flow = reach[remainder] * chance
                reach[child] += flow
                share[i] += flow * chances[child]
        return chances[root], alpha, beta
