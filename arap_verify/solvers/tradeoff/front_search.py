"""Work down a front from the limit: each point is found just below the last, with a bound on all that lies there."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq

from arap_verify.designs.feasibility import cheapest_design, exact_model, general_record
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import Evaluation, evaluate
from arap_verify.problem.instance import Instance
from arap_verify.proof import Point, PointReader, Rejected, exact
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.doubles import rounded_down
from arap_verify.solvers.tradeoff.by_search import BySearch
from arap_verify.solvers.tradeoff.by_tables import ByTables
from arap_verify.solvers.tradeoff.next_point import NextPoint, StepProof
from arap_verify.solvers.tradeoff.pooled_search import FEW_BLOCKS, NOTHING_FEASIBLE, AnySearch, pooled_search

_EDGES = (2e-11, 5e-10, 1e-6, 1e-4)  # how far below a point, relatively, to look if nothing nearer can be settled
# The share of the time before the gap may be widened to finish within the rest. Completeness is worth a longer try.
_AT_FULL_DETAIL, _WHILE_COMPLETE = 0.25, 0.75
WIDEST_GAP = 0.5
# In a hurry, the steps are planned to take this share of the time that is left, and the gap is this many times the rise
# in log U that each must then make. That allows for the third or so of a gap that a search keeps for its bound.
_PLANNED_SHARE, _GAP_A_RISE = 0.8, 1.6
_RECENT_STEPS = 12  # from which the cost of a hurried step is estimated


@dataclass(frozen=True)
class Step:
    """A point, with the ``bound`` that ``proof`` shows of all designs below ``until``, the next point's edge."""

    design: Design
    record: dict[str, object]
    point: Point
    until: float | None
    bound: fmpq
    proof: StepProof

    @property
    def gap(self) -> float:
        return max(float(1 - self.bound / self.point.unavailability), 0.0)


class FrontSearch:
    """``steps`` go from the dearest point down, and prove a front at every moment. Use it inside ``precision()``.

    Once nothing is shown to be cheaper than the last of them, ``nothing_cheaper`` holds that edge and its proof.
    """

    def __init__(
        self, instance: Instance, over: str, gap: float, seconds: float, effort: int = 0, fine: bool = False
    ) -> None:
        self.instance, self.over, self.gap, self.seconds = instance, over, gap, seconds
        self.started, self.clock = time.monotonic(), Clock(time.monotonic() + seconds)
        self.deadline = self.clock.deadline
        self.reader = PointReader(exact_model(instance), instance.resources.index(over))
        self.steps: list[Step] = []
        self.nothing_cheaper: tuple[float | None, StepProof] | None = None
        self.was_hurried = False
        self.effort, self.fine = effort, fine
        self._recent: deque[float] = deque(maxlen=_RECENT_STEPS)  # when each was taken, plus all checks so far
        self.tables: ByTables | None = None
        self._check_seconds, self._taken, self._pace_from = 0.0, 0, self.started

    @cached_property
    def pooled(self) -> AnySearch:
        search = pooled_search(self.instance, self.over, self.clock, self.fine, for_front=True)
        self._check_seconds += search.pool.setup_seconds
        return search

    @property
    def needs_fine_units(self) -> bool:
        """Whether a design that misses a limit by a hair has held some bound down."""
        return "pooled" in vars(self) and self.pooled.needs_fine_units

    @cached_property
    def _by_search(self) -> BySearch:
        return BySearch(self.pooled)

    def run(self, start: float, progress: Callable[[float], None]) -> None:
        """Until a point uses at most ``start``, or is the cheapest, or no more can be shown."""
        instance = self.instance
        # A front's certificate can hold tables for format 1 alone.
        if instance.format == 1 and instance.structure.is_series and self.over == instance.rate_resource:
            self.tables = ByTables(instance, self.clock, self.effort)
        while self.nothing_cheaper is None and not (start and self.steps and float(self.steps[-1].point.use) <= start):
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
                    self.nothing_cheaper = edge, found.proof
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

    def _answers(self, edge: float | None, gap: float) -> Iterator[NextPoint]:
        quick = self.tables or self.pooled.stages
        # On a large system a rough bound is far cheaper than the exact optimum, which the stages always find.
        is_rough = not self.tables and gap > 1e-4 and self.pooled.size > FEW_BLOCKS
        if quick and not is_rough and (found := quick.below(edge, gap)):
            yield found
        yield self._by_search.below(edge, gap)

    def _edges(self) -> Iterator[float | None]:
        if not self.steps:
            yield None
            return
        use = self.steps[-1].point.use
        amount = float(use)
        is_exact = isinstance(use, fmpq) and use == exact(amount, "a use")
        # Where rates are paid for, other designs come as near to any use above 0 as one likes.
        if is_exact and (self.over != self.instance.rate_resource or not use):
            yield amount
        for share in _EDGES if amount else ():
            yield rounded_down(amount * (1 - share), 13)

    def _step(self, found: NextPoint, edge: float | None) -> Step | None:
        """None unless the design is feasible, and cheaper than the last point."""
        if found.design is None:
            return None
        record, reader, started = general_record(self.instance, found.design), self.reader, time.monotonic()
        try:
            point = reader.read(record)
        except Rejected:
            return None
        self._check_seconds += time.monotonic() - started
        limit = reader.model.limits[reader.resource]
        is_new = point.use < self.steps[-1].point.use if self.steps else point.use <= limit
        bound = fmpq(1) if found.bound >= reader.model.never_up_from else found.bound
        return Step(found.design, record, point, edge, bound, found.proof) if is_new else None

    def _take(self, step: Step) -> None:
        """A point that is no more available than this cheaper one gives way to it."""
        if not self.steps or step.proof is not self.steps[-1].proof:
            self._check_seconds += step.proof.seconds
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
        seconds_a_step = (now - self._pace_from + self._check_seconds) / self._taken
        if self.was_hurried and len(self._recent) > 2:  # a wider step has another cost
            seconds_a_step = (now + self._check_seconds - self._recent[0]) / (len(self._recent) - 1)
        steps_left = max(_PLANNED_SHARE * (self.deadline - now - self._check_seconds) / seconds_a_step, 1)
        first, here = (max(float(self.steps[k].point.unavailability), 1e-300) for k in (0, -1))
        rise_so_far = math.log(here / first)
        rise_left = max(math.log(max(self._frugal.unavailability, 1e-300) / here), 0.05)
        if not self.was_hurried and rise_left / steps_left <= rise_so_far / self._taken:
            return self.gap  # the pace so far will do
        wider = min(float(f"{_GAP_A_RISE * rise_left / steps_left:.2g}"), WIDEST_GAP)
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
