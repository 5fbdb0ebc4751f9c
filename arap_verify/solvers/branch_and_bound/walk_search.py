"""The search for networks whose links may be left out. It takes the checker's own walk, to one bound after another."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator
from operator import mul, sub

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.proof import MOST_FLOORS, Node, Prefix, Walk, exact
from arap_verify.solvers.branch_and_bound.incumbent import Incumbent
from arap_verify.solvers.branch_and_bound.pool import Pool
from arap_verify.solvers.branch_and_bound.tree import END, Step

# From the networks of benchmarks/links.py: finer grains prune hardly more, and this beam mostly finds the best.
_GRAINS_A_BLOCK, _BEAM = 6, 30
_SPARE_BITS = 64  # below the least U, so that rounding takes less than 1e-13 of any floor
_WEIGHT = 10**30  # over a resource's spare units, of which there are under 1e15
_CHEAP_PASS = 200_000  # steps; a pass that is dearer should be followed by one that is about _GROWTH times as dear
_GROWTH = 5.0
_TIED = 1e-11  # far more than rounding takes from a floor
_HIGHEST_BOUND = 1 - 1e-11  # floors are rounded down, so at 1 the walk would pass through every design that is never up


def suits_a_walk(pool: Pool) -> bool:
    return pool.is_discrete and not pool.series and pool.instance.network is not None


class WalkSearch:
    """Any call may raise ``OutOfTime`` by the pool's clock, and leaves a valid proof. ``node`` is the open root."""

    def __init__(self, incumbent: Incumbent, node: Node) -> None:
        self.incumbent, self.pool, self.clock = incumbent, incumbent.pool, incumbent.pool.clock
        place = {first: block for block, first in enumerate(self.pool.space.firsts)}
        order = [place[i] for i in self.pool.order if i in place]
        least = self.pool.space.diagram.unavailability([arb(entries[0].item.down) for entries in node.entries])
        bits = _SPARE_BITS + min(math.ceil(-float(least.log()) / math.log(2)), 1000)

        def with_its_work(ruler: tuple[list[int], int]) -> tuple[Walk, float]:
            spent = self.clock.spent
            return Walk(node, self.pool.space.diagram, order, *ruler, bits), self.clock.spent - spent

        walks = map(with_its_work, _rulers(node, len(self.pool.questions) * (1 + bits // 500)))
        self.walk, self._floors_work = max(walks, key=lambda pair: pair[0].root.floor)
        self.entry = ["walk", order, self.walk.weights, self.walk.grain, bits]
        root = float(fmpq(self.walk.root.floor) / 4**bits)
        self._passes = [(root, self._floors_work)]  # each bound on U that was reached, and the work of checking it
        self._rise, self._trial, self._work = 2.0, 0.0, 0.0  # the factor from one trial bound to the next
        self._pending: list[Prefix] = []
        self._has_dived = self.gave_up = False
        self.spent = 0.0  # steps, in all passes

    @property
    def work(self) -> float:
        return self._passes[-1][1]

    def run(self, should_stop: Callable[[], bool]) -> bool:
        """Whether it closed. If not, it was stopped or it ``gave_up``."""
        if not self._has_dived:
            self._dive()
            self._has_dived, self.gave_up = True, self.incumbent.design is None
        while not self.gave_up and self._passes[-1][0] < self._bar():
            if not self._pending:
                self._trial, self._work = self._next_trial(), self._floors_work
                self._pending = [self.walk.root]
            if not self._finish_pass(should_stop):
                return False
            self._passes.append((min(self._trial, self._bar()), self._work))
        return not self.gave_up

    def proven(self) -> float:
        reached, bar = self._passes[-1][0], self.incumbent.bar
        return bar if reached >= self.pool.unavailability(bar) else self.pool.objective(reached)

    def steps_to(self, objective: float) -> Iterator[Step]:
        bound = min(self.pool.unavailability(objective), self._passes[-1][0])
        yield Step(self.entry, objective, next(work for reached, work in self._passes if reached >= bound))
        yield END

    def _bar(self) -> float:
        return min(self.pool.unavailability(self.incumbent.bar), _HIGHEST_BOUND)

    def _dive(self) -> None:
        """A beam search, for a design to start from."""
        beam, anything = [self.walk.root], self.walk.threshold(fmpq(2))
        for _ in self.walk.order:
            longer = (own for prefix in beam for own in self.walk.extended(prefix, anything))
            beam = heapq.nsmallest(_BEAM, longer, key=lambda prefix: prefix.floor)
        for design in beam[:1]:
            self.incumbent.offer_points(design.items())

    def _next_trial(self) -> float:
        """The passes before the last give a bound to fall back on, and together cost a fraction of the last."""
        reached, work = self._passes[-1]
        if len(self._passes) > 1 and work - self._floors_work > _CHEAP_PASS:
            growth = (work - self._floors_work) / max(self._passes[-2][1] - self._floors_work, 1)
            self._rise = min(max(self._rise ** (math.log(_GROWTH) / math.log(max(growth, 1.5))), 1.05), 2.0)
        is_near = reached * self._rise**1.5 >= self._bar() or not reached
        return self._bar() if is_near else reached * self._rise

    def _finish_pass(self, should_stop: Callable[[], bool]) -> bool:
        walk, pending, threshold = self.walk, self._pending, self._threshold()
        while pending:
            self.gave_up = self._work > 0.9 * caps.SEARCH_CERTIFICATE_STEPS
            if self.gave_up or should_stop():
                return False
            prefix, spent, longer = pending[-1], self.clock.spent, []
            if prefix.floor < threshold and prefix.depth == len(walk.order):
                self.incumbent.offer_points(prefix.items())
                threshold, best = self._threshold(), exact(self.incumbent.unavailability * (1 - _TIED), "a bound")
                if prefix.floor < min(threshold, walk.threshold(best)):  # over a limit by less than a unit
                    self.gave_up = True
                    return False
            elif prefix.floor < threshold:
                longer = sorted(walk.extended(prefix, threshold), key=lambda own: -own.floor)
            pending[-1:] = longer  # only now, so that nothing is lost if the time runs out above
            self._work += self.clock.spent - spent
            self.spent += self.clock.spent - spent
        return True

    def _threshold(self) -> int:
        return self.walk.threshold(exact(min(self._trial, self._bar()), "a bound"))


def _rulers(node: Node, size: int) -> Iterator[tuple[list[int], int]]:
    """Weights and a grain: for each limit that could bind, and for all of them together."""
    least, most = ([sum(column) for column in zip(*uses, strict=True)] for uses in (node.least, node.most))
    spare = list(map(sub, node.capacities, least))
    binding = [k for k, capacity in enumerate(node.capacities) if most[k] > capacity]
    candidates = [[int(k == own) for k in range(len(spare))] for own in binding]
    if len(binding) != 1:
        candidates.append([_WEIGHT // max(room, 1) * (k in binding) for k, room in enumerate(spare)])
    most_grains = max(min(_GRAINS_A_BLOCK * len(node.entries), MOST_FLOORS // (size + 6) - 2), 1)
    extras = [tuple(map(sub, e.item.use, low)) for own, low in zip(node.entries, node.least, strict=True) for e in own]
    for weights in candidates:
        common = math.gcd(*(sum(map(mul, weights, extra)) for extra in extras)) or 1
        # A whole number of the uses' common divisor; where one will do, nothing is rounded.
        yield weights, common * (sum(map(mul, weights, spare)) // common // (most_grains + 1) + 1)
