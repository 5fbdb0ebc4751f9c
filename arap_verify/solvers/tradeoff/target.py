"""The least use of one resource that reaches a target availability, with its proof."""

from __future__ import annotations

import math
import time
from contextlib import suppress
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Any

from flint import fmpq

from arap_verify.designs.feasibility import exact_model, general_record
from arap_verify.errors import InputError, shown
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_from_dict, instance_to_dict
from arap_verify.proof import Point, PointReader, Rejected, exact, with_free_resource
from arap_verify.solvers.api import DEFAULT_GAP, DEFAULT_TIME_LIMIT, require_valid
from arap_verify.solvers.branch_and_bound.writer import document_text
from arap_verify.solvers.certified import suits_branch_and_cut
from arap_verify.solvers.clock import what_stops
from arap_verify.solvers.cross_check.recheck import objection_to
from arap_verify.solvers.doubles import rounded_down
from arap_verify.solvers.driver import in_exact_arithmetic
from arap_verify.solvers.first_use import compile_search
from arap_verify.solvers.method import FINEST_GAP
from arap_verify.solvers.protocol import Stopped
from arap_verify.solvers.tradeoff.bracket import Bracket
from arap_verify.solvers.tradeoff.least_use import LeastUse
from arap_verify.solvers.tradeoff.pooled_search import NOTHING_FEASIBLE
from arap_verify.solvers.tradeoff.probes import FastProber, GeneralProber, Probe, Prober
from arap_verify.solvers.tradeoff.rate_shift import shifted_to

_MOST_GUESSES = 20  # in a row, before the best design is put to the test
_ROUGH_GAP = 0.01  # on U, of a search that only places the next guess
_SEARCH_SHARE = 0.85  # of the time limit; the rest is for the check


def least_use(
    instance: Instance,
    target: float,
    *,
    over: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
) -> LeastUse:
    """The least use of one resource that reaches an availability. After Ctrl-C the result so far comes back.

    Args:
        instance: of either format. Its limit on ``over`` is set aside, and its other limits hold.
        target: the availability, read as its shortest decimal. A design that has exactly this one reaches it.
        over: the resource; by default cost, or else the first.
        gap: relative, on the use. The default is 1e-6.
        time_limit: in seconds, for all of it. The default is 60.

    Raises:
        InputError: for a target that is not between 0 and 1, an unknown resource, or a bad option.
    """
    if isinstance(target, bool) or not isinstance(target, Real | Decimal) or not 0 < float(target) < 1:
        raise InputError(f"the target is {shown(target)}; give an availability above 0 and below 1, such as 0.9999")
    require_valid(gap, time_limit)
    if instance.flow is None:  # the search of a system with a demand has no compiled loop
        compile_search()
    over, seconds = instance.budget_resource(over), time_limit or DEFAULT_TIME_LIMIT
    with in_exact_arithmetic(instance):
        search = _TargetSearch(instance, over, float(target), gap or DEFAULT_GAP, seconds)
        search.stopped = what_stops(search.run)
        return search.result()


class _TargetSearch:
    """``best`` is the cheapest design known to reach the target. ``ruled_out`` are budgets below which none does."""

    def __init__(self, instance: Instance, over: str, target: float, gap: float, time_limit: float) -> None:
        self.instance, self.over, self.target, self.gap = instance, over, target, gap
        self.started = time.monotonic()
        self.deadline = self.started + _SEARCH_SHARE * time_limit
        self.allowed = 1 - exact(target, "the target")
        self.prober = _prober_for(instance, over, self.deadline, float(self.allowed))
        self.bracket = Bracket()
        self.best: tuple[Design, Point] | None = None
        self.ruled_out: list[tuple[float, Probe]] = []
        self.unlimited: Probe | None = None
        self.starts: list[Design] = []
        self.stopped: Stopped = None

    def run(self) -> None:
        first = self.instance.budget(self.over) or 1.0
        self._probe(first, _ROUGH_GAP)
        if self.best is None and self.bracket.guess() < 3 * first:
            self._probe(self.bracket.guess(), _ROUGH_GAP)
        if self.best is None:
            self._solve_unlimited()
        guesses = 0
        while self.best is not None:
            guesses += 1
            if guesses % _MOST_GUESSES and (guess := self._worth_trying(self.best[1])) is not None:
                self._probe(guess, min(max(self.bracket.distance / 30, 1e-5), _ROUGH_GAP))  # finer as it nears
            elif self._settle():
                return

    def _worth_trying(self, best: Point) -> float | None:
        """A budget well below the best design's use, unless that design may well be the answer."""
        use, guess, bracket = float(best.use), float(f"{self.bracket.guess():.9g}"), self.bracket
        if best.unavailability > self.allowed * (1 - fmpq(1, 10**6)):  # its rates have been traded down to the target
            return guess if guess < 0.99 * use and bracket.distance > 0.02 and len(self.starts) > 1 else None
        is_hemmed_in = bracket.just_missed and bracket.highest_miss > 0.985 * use
        return None if is_hemmed_in or guess >= use * (1 - 10 * self.gap) else guess

    def _settle(self) -> bool:
        """Look just below the best design. Returns False if that finds a cheaper one, and otherwise ends the search."""
        assert self.best is not None
        before = self.best
        for budget, gap in self._last_questions(before[1]):
            probe = self._probe(budget, gap, cutoff=float(self.allowed) * (1 + max(gap, 1e-9)))
            if probe.bound > self.allowed:
                return True
            if self.best[1].use < exact(budget, "a budget"):
                return False
        return True

    def _last_questions(self, best: Point) -> list[tuple[float, float]]:
        """Budgets, each with a gap on U. The later ones are for designs that miss the target very narrowly."""
        digits = min(3 + math.ceil(-math.log10(self.gap)), 15)
        just_below = rounded_down(float(best.use) * (1 - 0.9 * max(self.gap, 1e-12)), digits)
        if self.instance.is_discrete:
            gaps = [1e-9, 0.0]
        else:
            gaps = [min(max(gap, FINEST_GAP), _ROUGH_GAP) for gap in (self.gap / 4, self.gap / 200, FINEST_GAP)]
        budgets = [just_below]
        is_short = isinstance(best.use, fmpq) and best.use == exact(float(f"{float(best.use):.12g}"), "a use")
        if is_short and self.prober.is_strict and self.over != self.instance.rate_resource and self.gap <= DEFAULT_GAP:
            budgets.insert(0, float(best.use))  # to rule out all that use less leaves no gap at all
        return [(budget, gap) for budget in budgets for gap in gaps]

    def _probe(self, budget: float, gap: float, cutoff: float = math.inf) -> Probe:
        if budget == 0:  # which only a strict search can rule out
            self.prober = GeneralProber(self.instance, self.over, self.deadline)
        # A hard search far from the answer is cut short: its design will bring the next one nearer.
        probe = self.prober.probe(budget, gap, cutoff, self.starts[-3:], 0.2 if cutoff == math.inf else 0.9)
        if probe.bound > self.allowed:
            self.ruled_out.append((budget, probe))
        self._learn(budget, probe.design)
        if cutoff < math.inf:
            self.bracket.distrust_secant()
        return probe

    def _learn(self, budget: float, design: Design | None) -> None:
        if design is None:
            self.bracket.add(budget, math.inf, hit=False)
            return
        self.starts.append(design)
        point = self._offer(design)
        hit = bool(point.unavailability <= self.allowed)
        self.bracket.add(float(point.use) if hit else budget, float(point.unavailability / self.allowed), hit)
        if self.over == self.instance.rate_resource:
            with suppress(Rejected):
                if shifted := shifted_to(self.instance, design, float(self.allowed), 1e-12):
                    self._offer(shifted)

    def _offer(self, design: Design) -> Point:
        model = exact_model(self.instance)
        point = PointReader(model, model.resources.index(self.over)).read(general_record(self.instance, design))
        if point.unavailability <= self.allowed and (self.best is None or point.use < self.best[1].use):
            self.best = design, point
        return point

    def _solve_unlimited(self) -> None:
        """The best design of all, whatever it uses. It is sought ever more closely while it just misses the target."""
        free = instance_from_dict(with_free_resource(instance_to_dict(self.instance), self.over))
        prober = _prober_for(free, self.over, self.deadline)
        asked = max(self.gap, FINEST_GAP)
        for gap in (min(asked, 1e-9), 0.0) if free.is_discrete else (asked, FINEST_GAP):
            self.unlimited = probe = prober.probe(1.0, gap, math.inf, self.starts[-1:], 0.9)
            if probe.design is not None:
                self._learn(math.inf, probe.design)
            if self.best or probe.bound > self.allowed:
                return

    def result(self) -> LeastUse:
        found: dict[str, Any] = self._least() if self.best else self._out_of_reach()
        asked = partial(LeastUse, instance=self.instance, over=self.over, target=self.target, target_gap=self.gap)
        return asked(seconds=time.monotonic() - self.started, **{"stopped": self.stopped, **found})

    def _least(self) -> dict[str, Any]:
        """With the highest bound that the checker passes."""
        assert self.best is not None
        (design, point), message = self.best, ""
        found = {"design": design, "reached": True}
        for budget, probe in sorted(self.ruled_out, key=lambda pair: -pair[0]):
            claim = {"status": "least", "least": float(point.use), "least_bound": budget}
            try:
                text, objection = self._checked(claim, design, probe.proof())
            except KeyboardInterrupt:
                return found | {"stopped": "interrupt"}
            if not objection:
                found |= {"least_bound": budget, "certificate": text}
                if budget >= float(point.use) * (1 - self.gap):
                    return found | {"stopped": None}
                break
            message = message or f"the checker did not pass the proof of a higher bound: {objection}"
        stopped = self._why_stopped()
        narrow = "a cheaper design may miss the target by less than the search can tell in double precision"
        return found | {"stopped": stopped, "message": message or ("" if stopped else narrow)}

    def _out_of_reach(self) -> dict[str, Any]:
        probe = self.unlimited
        design = probe.design if probe and probe.design else next(reversed(self.starts), None)
        if probe is None or not probe.bound > self.allowed or (design is None and probe.bound != NOTHING_FEASIBLE):
            stopped = self._why_stopped()
            message = "no design was found that reaches the target, and none was ruled out"
            return {"design": design, "message": message, "stopped": stopped}
        claim: dict[str, Any] = {"status": "unreachable"}
        bound, reason = None, "no design meets the other limits"
        if design is not None:
            bound, reason = float(probe.bound) * (1 - 1e-13), f"no amount of {self.over} reaches the target"
            claim |= {"unavailability": float(self._offer(design).unavailability), "unavailability_bound": bound}
        try:
            text, objection = self._checked(claim, design, {"proof": probe.proof()["proof"]})
        except KeyboardInterrupt:
            return {"design": design, "stopped": "interrupt"}
        if objection:
            return {"design": design, "message": f"the checker did not pass the proof that none does: {objection}"}
        return {"design": design, "unavailability_bound": bound, "certificate": text, "message": reason}

    def _why_stopped(self) -> Stopped:
        """A probe gives up well before the deadline, so any end in the second half is put down to the time."""
        is_late = time.monotonic() > (self.started + self.deadline) / 2
        return self.stopped or ("time limit" if is_late else None)

    def _checked(self, claim: dict[str, Any], design: Design | None, proof: dict[str, Any]) -> tuple[str, str]:
        """The certificate, and the checker's objection if it has one."""
        head: dict[str, Any] = {"claim": {"status": claim["status"], "over": self.over, "target": self.target} | claim}
        if design is not None:
            head["design"] = general_record(self.instance, design)
        text = document_text({**head, "instance": instance_to_dict(self.instance), **proof})
        try:
            if "working_limit" in proof:
                return text, objection_to(self.instance.with_budget(proof["working_limit"], self.over), text)
            return text, objection_to(self.instance, text, free=self.over)
        except InputError as refusal:  # past a limit on size or work
            return text, str(refusal)


def _prober_for(instance: Instance, over: str, deadline: float, aim: float = 0.0) -> Prober:
    if suits_branch_and_cut(instance):
        return FastProber(instance, over, deadline)
    return GeneralProber(instance, over, deadline, aim)
