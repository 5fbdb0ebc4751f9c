"""March down a front from the limit: each point is found just below the last, with a bound on all that lies there."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Context, Decimal
from functools import cached_property

from flint import fmpq

from arap_verify.designs.feasibility import cheapest_design, exact_model, general_record
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import Evaluation, evaluate
from arap_verify.problem.instance import Instance
from arap_verify.proof import Point, PointReader, Rejected, exact
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.tradeoff.by_search import BySearch
from arap_verify.solvers.tradeoff.by_tables import ByTables
from arap_verify.solvers.tradeoff.next_point import Found, Stretch
from arap_verify.solvers.tradeoff.probes import FEW_BLOCKS, NOTHING_FEASIBLE, AnySearch, pooled_search

_EDGES = (2e-11, 5e-10, 1e-6, 1e-4)  # how far below a point, relatively, to look if nothing nearer can be settled
# The share of the time before the gap may be widened to finish within the rest. Completeness is worth a longer try.
_AT_FULL_DETAIL, _WHILE_COMPLETE = 0.25, 0.75
_WIDEST = 0.5


@dataclass(frozen=True)
class Step:
    """A point, with the ``bound`` that ``stretch`` proves of all designs below ``until``, the next point's edge."""

    design: Design
    record: dict[str, object]
    point: Point
    until: float | None
    bound: fmpq
    stretch: Stretch

    @property
    def gap(self) -> float:
        return max(float(1 - self.bound / self.point.unavailability), 0.0)


class March:
    """``steps`` go from the dearest point down, and prove a front at every moment. Use it inside ``precision()``.

    Once nothing is shown to be cheaper than the last of them, ``floor`` holds that edge and its proof.
    """

    def __init__(
        self, instance: Instance, over: str, gap: float, seconds: float, effort: int = 0, fine: bool = False
    ) -> None:
        self.instance, self.over, self.gap, self.seconds = instance, over, gap, seconds
        self.started, self.clock = time.monotonic(), Clock(time.monotonic() + seconds)
        self.deadline = self.clock.deadline
        self.reader = PointReader(exact_model(instance), instance.resources.index(over))
        self.steps: list[Step] = []
        self.floor: tuple[float | None, Stretch] | None = None
        self.was_hurried = False
        self.effort, self.fine = effort, fine
        self._recent: deque[float] = deque(maxlen=12)  # when the last hurried steps were taken, with their checks
        self.tables: ByTables | None = None
        self._check_seconds, self._taken, self._pace_from = 0.0, 0, self.started

    @cached_property
    def search(self) -> AnySearch:
        search = pooled_search(self.instance, self.over, self.clock, self.fine, for_front=True)
        self._check_seconds += search.pool.setup_seconds
        return search

    @property
    def needs_fine_units(self) -> bool:
        """Whether a design that misses a limit by a hair has held some bound down."""
        return "search" in vars(self) and self.search.needs_fine_units

    @cached_property
    def _by_search(self) -> BySearch:
        return BySearch(self.search)

    def run(self, start: float, progress: Callable[[float], None]) -> None:
        """Until a point uses at most ``start``, or is the cheapest, or no more can be shown."""
        instance = self.instance
        if instance.format == 1 and instance.structure.is_series and self.over == instance.rate_resource:
            self.tables = ByTables(instance, self.clock, self.effort)
        while self.floor is None and not (start and self.steps and float(self.steps[-1].point.use) <= start):
            self.clock.deadline = self.deadline - self._check_seconds
            self.clock.require_time()
            if not self._advance(self._affordable_gap()):
                return
            if self.steps:
                progress(float(self.steps[-1].point.use))

    def _advance(self, gap: float) -> bool:
        """Take the first answer that is within the gap, and otherwise the best of them."""
        candidates: list[Step] = []
        for edge in self._edges():
            for found in self._answers(edge, gap):
                if found.bound == NOTHING_FEASIBLE:
                    self.floor = edge, found.stretch
                    return True
                if step := self._step(found, edge):
                    candidates.append(step)
                    if step.gap <= max(gap, 1e-25):
                        self._take(step)
                        return True
            if candidates and (gap or len(candidates) > 2):  # only a tie is mended by looking lower
                break
        if candidates:
            self._take(min(candidates, key=lambda step: step.gap))
        return bool(candidates)

    def _answers(self, edge: float | None, gap: float) -> Iterator[Found]:
        quick = self.tables or self.search.stages
        # On a large system a rough bound is far cheaper than the exact optimum, which the stages always find.
        is_rough = not self.tables and gap > 1e-4 and self.search.size > FEW_BLOCKS
        if quick and not is_rough and (found := quick.below(edge, gap)):
            yield found
        yield self._by_search.below(edge, gap)

    def _edges(self) -> Iterator[float | None]:
        if not self.steps:
            yield None
            return
        use = self.steps[-1].point.use
        amount = float(use)
        if (
            isinstance(use, fmpq)
            and use == exact(amount, "a use")
            and (self.over != self.instance.rate_resource or not use)
        ):
            yield amount
        for share in _EDGES if amount else ():
            yield float(Context(prec=13, rounding=ROUND_FLOOR).plus(Decimal(amount * (1 - share))))

    def _step(self, found: Found, edge: float | None) -> Step | None:
        """None unless the design is feasible, and cheaper than the last point."""
        if found.design is None:
            return None
        record, reader, started = general_record(self.instance, found.design), self.reader, time.monotonic()
        try:
            point = reader.read(record)
        except Rejected:
            return None
        self._check_seconds += time.monotonic() - started
        is_new = (
            point.use < self.steps[-1].point.use if self.steps else point.use <= reader.model.limits[reader.resource]
        )
        bound = fmpq(1) if found.bound >= reader.model.never_up_from else found.bound
        return Step(found.design, record, point, edge, bound, found.stretch) if is_new else None

    def _take(self, step: Step) -> None:
        """A point that is no more available than this cheaper one gives way to it."""
        if not self.steps or step.stretch is not self.steps[-1].stretch:
            self._check_seconds += step.stretch.seconds
        kept = len(self.steps)
        while kept and not step.point.unavailability > self.steps[kept - 1].point.unavailability:
            kept -= 1
            step = replace(self.steps[kept], design=step.design, record=step.record, point=step.point)
        self.steps[kept:] = [step]
        self._taken += 1
        if self.was_hurried:
            self._recent.append(time.monotonic() + self._check_seconds)
        if self._taken == 1:  # the first search pays for compiling, and for the first pieces of every curve
            self._pace_from = time.monotonic()

    def _affordable_gap(self) -> float:
        """The gap that was asked for, or the least with which the steps that there is time for reach the cheap end."""
        if not self.steps:
            return self.gap / 20  # the dearest point should be the best design, very nearly
        now = time.monotonic()
        share = _AT_FULL_DETAIL if self.gap or self._is_hopeless(now) else _WHILE_COMPLETE
        if self._taken < 3 or now + self._check_seconds < self.started + share * self.seconds:
            return self.gap
        each = (now - self._pace_from + self._check_seconds) / self._taken
        if self.was_hurried and len(self._recent) > 2:  # a wider step has another cost
            each = (now + self._check_seconds - self._recent[0]) / (len(self._recent) - 1)
        affordable = max(0.8 * (self.deadline - now - self._check_seconds) / each, 1)
        here, first = float(self.steps[-1].point.unavailability), float(self.steps[0].point.unavailability)
        ahead = max(math.log(max(self._frugal.unavailability, 1e-300) / max(here, 1e-300)), 0.05)
        if (
            ahead / affordable <= math.log(max(here, 1e-300) / max(first, 1e-300)) / self._taken
            and not self.was_hurried
        ):
            return self.gap  # the pace so far will do
        wider = min(float(f"{1.6 * ahead / affordable:.2g}"), _WIDEST)
        self.was_hurried |= wider > self.gap
        return max(wider, self.gap)

    def _is_hopeless(self, now: float) -> bool:
        """Whether the rest of the range would take several times too long, at the pace so far."""
        first, here = (float(self.steps[k].point.use) for k in (0, -1))
        spent = now - self._pace_from + self._check_seconds
        if self.was_hurried or spent < _AT_FULL_DETAIL * self.seconds / 2:
            return self.was_hurried
        return spent * (here - self._frugal.use[self.over]) > 3 * self.seconds * (first - here)

    @cached_property
    def _frugal(self) -> Evaluation:
        return evaluate(self.instance, cheapest_design(self.instance))
