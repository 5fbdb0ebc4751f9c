"""The trade-off between availability and two resources at once, with its proof."""

from __future__ import annotations

import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from flint import fmpq

from arap_verify.designs.feasibility import general_record
from arap_verify.errors import InputError, shown
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof import (
    TIED_UNAVAILABILITY,
    TIED_USE,
    Chain,
    Figures,
    Merger,
    Model,
    Number,
    PointReader,
    Rejected,
    exact,
    unbeaten_designs,
    unbeaten_points,
    undominated,
)
from arap_verify.solvers.api import solve
from arap_verify.solvers.branch_and_bound.modules import merge_modules
from arap_verify.solvers.branch_and_bound.ordering import good_order
from arap_verify.solvers.branch_and_bound.pool import design_of
from arap_verify.solvers.branch_and_bound.writer import document_text
from arap_verify.solvers.clock import Clock, what_stops
from arap_verify.solvers.cross_check.recheck import objection_to
from arap_verify.solvers.driver import in_exact_arithmetic
from arap_verify.solvers.flow.pool import chain_order
from arap_verify.solvers.method import NO_DESIGN
from arap_verify.solvers.tradeoff.proven_front import Front
from arap_verify.solvers.tradeoff.proven_surface import Surface, SurfacePoint

_STAGE = "the front: its designs, their figures, and the check"
_AnyFront = TypeVar("_AnyFront", bound=Front)


class _Candidate(NamedTuple):
    design: Design
    record: dict[str, Any]
    totals: list[Number]
    figures: Figures


def traded_pair(instance: Instance, over: str | Sequence[str] | None) -> tuple[str, str] | None:
    """The two resources that ``over`` names, as in "cost,weight"; None for one. Raises InputError for any other."""
    if over is None or (isinstance(over, str) and (over in instance.resources or "," not in over)):
        return None
    names = [name.strip() for name in over.split(",")] if isinstance(over, str) else list(over)
    if len(names) != 2 or names[0] == names[1] or not all(names):
        raise InputError(f"the front is over {shown(over)}; name one resource, or two different ones as in cost,weight")
    return instance.budget_resource(names[0]), instance.budget_resource(names[1])


def require_no_free_rate(instance: Instance) -> None:
    for model in instance.models if not instance.is_discrete else ():
        if any(model.free):
            raise InputError(
                f"subsystem {shown(model.name)} has a range of rates, and a front over two resources needs every rate "
                "fixed; give it one rate or a catalogue of types, or name one resource in --over"
            )


def surface(
    instance: Instance,
    resources: tuple[str, str],
    gap: float,
    seconds: float,
    progress: Callable[[str, int, int], None] | None = None,
) -> Surface:
    """See ``front``. A ``gap`` of 0 asks for the complete front."""
    require_no_free_rate(instance)
    clock = Clock(time.monotonic() + seconds)
    search = _Search(instance, resources, gap, clock)
    report = partial(progress, _STAGE) if progress else lambda done, total: None
    with in_exact_arithmetic(instance):
        stopped = what_stops(lambda: search.run(report))
    if stopped:
        cause = "the proof was not checked" if search.result.points else "not every design had been ruled on"
        search.result = replace(search.result, stopped=stopped, message=f"{cause}, so no bound is claimed")
    return replace(search.result, seconds=seconds - clock.seconds_left)


def explain_empty(front: _AnyFront, clock: Clock) -> _AnyFront:
    """A front with no point, and the proof that no design is feasible if a solve gives one."""
    if front.stopped != "interrupt":
        solution = solve(front.instance, time_limit=max(clock.seconds_left, 0.5))
        if solution.infeasible:
            return replace(front, stopped=None, certificate=solution.certificate, message=solution.message)
        if solution.stopped == "interrupt":
            front = replace(front, stopped="interrupt")
    return replace(front, message=NO_DESIGN)


class _Search:
    """``result`` says no more than has been checked, at every moment."""

    def __init__(self, instance: Instance, resources: tuple[str, str], gap: float, clock: Clock) -> None:
        self.instance, self.gap, self.clock = instance, gap, clock
        self.first, self.second = map(instance.resources.index, resources)
        self.result = Surface(
            instance=instance,
            over=",".join(resources),
            resources=resources,
            target_gap=gap or TIED_UNAVAILABILITY,
            seconds=0.0,
        )

    def run(self, progress: Callable[[int, int], None]) -> None:
        progress(0, 3)
        model = Model(instance_to_dict(self.instance), self.clock)
        space: dict[str, Any]
        if model.demand:
            space = {"order": chain_order(self.instance, model)}
            list_designs = Chain(model, space["order"], [None] * len(model.names)).unbeaten_designs
        else:
            merger = Merger(model, good_order(model))
            space = {"order": list(merger.order), "merges": merge_modules(merger)}
            list_designs = partial(unbeaten_designs, merger)
        try:
            designs = list_designs()
        except InputError as refusal:
            advice = "lower the limits or the counts, or find fronts over one resource"
            self.result = replace(self.result, message=f"there are {refusal}; {advice}")
            return
        progress(1, 3)
        traded = undominated([(down, (use[self.first], use[self.second]), made) for down, use, made in designs])
        reader = PointReader(model, self.first)
        candidates = [candidate for *_, made in traded if (candidate := self._candidate(reader, made))]
        if not candidates:
            self.result = explain_empty(self.result, self.clock)
            return
        kept = [candidates[k] for k in unbeaten_points([candidate.figures for candidate in candidates], self.clock)]
        kept.sort(key=lambda candidate: (float(candidate.figures[1]), float(candidate.figures[2])))
        if self.gap:
            kept = _thinned(kept, self.gap)
        self.result = replace(self.result, points=tuple(map(self._point, kept)))
        progress(2, 3)
        self._prove(model, space, kept)
        progress(3, 3)

    def _candidate(self, reader: PointReader, made: Any) -> _Candidate | None:
        """None if it is over a limit by less than the units can tell."""
        design = design_of(self.instance, [made])
        record = general_record(self.instance, design)
        try:
            totals, down = reader.figures(record)
        except Rejected:
            return None
        if not totals[self.first] <= reader.model.limits[self.first]:
            return None
        return _Candidate(design, record, totals, (down, totals[self.first], totals[self.second]))

    def _point(self, candidate: _Candidate) -> SurfacePoint:
        design, _, totals, (down, amount, _) = candidate
        use = dict(zip(self.instance.resources, map(float, totals), strict=True))
        return SurfacePoint(self.instance, design, float(amount), float(down), use)

    def _prove(self, model: Model, space: dict[str, Any], kept: list[_Candidate]) -> None:
        """The strongest claim that the checker passes. Figures that are not exact need the allowance for ties."""
        scales = model.scales[self.first], model.scales[self.second]
        uses = [(use, scale) for candidate in kept for use, scale in zip(candidate.figures[1:], scales, strict=True)]
        are_short = all(isinstance(use, fmpq) and (use * scale).q == 1 for use, scale in uses)
        are_rational = all(isinstance(candidate.figures[0], fmpq) for candidate in kept)
        claims = [(False, self.gap or TIED_UNAVAILABILITY, TIED_USE)]
        if not self.gap:
            claims.insert(0, (True, 0.0 if are_rational else TIED_UNAVAILABILITY, 0.0 if are_short else TIED_USE))
        elif are_short:
            claims.insert(0, (False, self.gap, 0.0))
        points = [
            {"use": [float(one), float(other)], "unavailability": float(down), "design": record}
            for _, record, _, (down, one, other) in kept
        ]
        for complete, gap, use_gap in claims:
            figures: dict[str, Any] = {"complete": complete, "gap": gap, "use_gap": use_gap}
            claim = {"status": "front", "over": list(self.result.resources), **figures}
            parts = {"claim": claim, "points": points, "instance": instance_to_dict(self.instance), "space": space}
            text = document_text(parts)
            try:
                objection = objection_to(self.instance, text, self.clock.until(self.clock.deadline))
            except InputError as refusal:  # past a limit on size or work
                objection = f"{refusal}; lower the limits or the counts"
                break
            if not objection:
                self.result = replace(self.result, **figures, covers_range=True, certificate=text)
                return
        self.result = replace(self.result, message=f"no bound is claimed, since the checker rejected it: {objection}")


def _thinned(candidates: list[_Candidate], gap: float) -> list[_Candidate]:
    """Leave out each point that an earlier one, with no more of the second resource, comes within ``gap`` of."""
    share = 1 - exact(gap, "the gap") * fmpq(999, 1000)  # which leaves the checker room for its balls
    kept: list[_Candidate] = []
    # Of the points kept, the best within each amount of the second resource: ``amounts`` rise, and ``downs`` fall.
    amounts: list[float] = []
    downs: list[Number] = []
    for candidate in candidates:
        down, amount = candidate.figures[0], float(candidate.figures[2])
        place = bisect_right(amounts, amount)
        if place and downs[place - 1] * share <= down:
            continue
        kept.append(candidate)
        start = end = bisect_left(amounts, amount)
        while end < len(downs) and downs[end] >= down:
            end += 1
        amounts[start:end], downs[start:end] = [amount], [down]
    return kept
