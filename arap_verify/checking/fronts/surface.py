"""The points of a front over two resources, each judged at both of its totals. One proof serves them all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from arap_verify import caps
from arap_verify.checking.fronts.points import is_standing, require_point, total_of, total_span, with_limit
from arap_verify.checking.fronts.scores import ScoredSurfacePoint, score_points
from arap_verify.checking.gap_split import with_splits
from arap_verify.checking.judgement import Judgement
from arap_verify.checking.pipeline import Judging, Progress, Settings
from arap_verify.checking.result import CheckResult
from arap_verify.checking.rounding import ULPS, Rounding
from arap_verify.errors import InputError, in_full
from arap_verify.files.claims import Claim, Unreadable
from arap_verify.problem.instance import Instance
from arap_verify.solvers.api import DEFAULT_TIME_LIMIT
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.proven_surface import Surface
from arap_verify.solvers.tradeoff.surface import surface

Budgets = tuple[float, ...]  # one for each of the two resources


def check_surface(
    instance: Instance,
    given: Sequence[Claim | Unreadable],
    resources: tuple[str, str],
    proven: Surface | None,
    settings: Settings,
    progress: Progress | None,
) -> CheckResult:
    """See ``check_front``. Where the proven front doesn't settle a pair of budgets, they get a solve of their own."""

    def prove(within: Instance) -> Surface:
        found = surface(within, resources, 0.0, settings.time_limit or DEFAULT_TIME_LIMIT, progress)
        if found.stopped == "interrupt":
            raise KeyboardInterrupt
        return found

    judge = _SurfaceJudge(instance, proven or prove(instance), settings, progress)
    judged = judge.kindest([judge.checked(point) for point in given])
    scored = [judge.scored(claim, own) for claim, own in judged if is_standing(own)]
    notes = [f"these claims are read as a front, so each is judged at the {' and '.join(resources)} that it uses"]
    widest = instance
    for k, name in enumerate(resources):
        if beyond := [point[k] for point in scored if point[k] > instance.budget(name) * (1 + 1e-12)]:
            limit, widest = in_full(instance.budget(name)), widest.with_budget(max(beyond), name)
            notes.append(f"{len(beyond):,} of the points use more {name} than its limit, {limit}, which is set aside")
    reference = judge.proven if proven or widest is instance else prove(widest)
    return CheckResult(
        instance=instance,
        source="",
        exact=settings.exact,
        target_gap=settings.gap,
        claims=tuple(own for _, own in judged),
        unreadable=tuple(judge.unreadable),
        optima=tuple(judge.optima),
        notes=tuple(notes),
        front=score_points(reference, scored, len(judged) - len(scored)),
        over=resources[0],
    )


def _optimum_on(proven: Surface, gap: float, instance: Instance) -> Solution | None:
    """What the front proves of an instance that has other limits on its two resources; None if that leaves a gap."""
    budgets = [instance.budget(name) for name in proven.resources]
    bound = proven.bound_at(*budgets)
    # A use that is no short decimal may be a last bit above the double that stands for it.
    point = proven.best_within(*(budget * (1 - ULPS * bool(proven.use_gap)) for budget in budgets))
    found = partial(Solution, instance=instance, solver="front", seconds=0.0, target_gap=gap, evidence="certificate")
    if point is None:
        return found(infeasible=True, message="the proven front has no point within them") if bound == 1 else None
    # The solution's own figure is computed in doubles, and must not come out below the bound.
    bound *= 1 - 1e-12
    return found(design=point.design, unavailability_bound=bound) if bound >= point.unavailability * (1 - gap) else None


class _SurfaceJudge:
    def __init__(self, instance: Instance, proven: Surface, settings: Settings, progress: Progress | None) -> None:
        self.instance, self.proven, self.progress = instance, proven, progress
        self.settings = replace(settings, known_optimum=partial(_optimum_on, proven, settings.gap))
        self.rounding = Rounding.of(instance.size, settings.exact)
        self.unreadable: list[Unreadable] = []
        self.optima: list[Solution] = []

    def checked(self, claim: Claim | Unreadable) -> Claim | Unreadable:
        require_point(claim)
        if isinstance(claim, Unreadable):
            return claim
        fault = None
        for name in self.proven.resources:
            if (total := total_of(claim, name)) is None:
                fault = f"a point of this front needs its {name}; add a column of that name"
            elif total.value < 0:
                fault = f"its {name} is {total}; it must be 0 or more"
        if claim.target or claim.limits or claim.budget is not None or claim.statistics_of:
            fault = "a front's points share the instance's limits, and have no target; judge it with --no-front"
        return Unreadable(label=claim.label, place=claim.place, message=fault) if fault else claim

    def kindest(self, points: Sequence[Claim | Unreadable]) -> list[tuple[Claim, Judgement]]:
        """Each point at its totals as printed; and, until it is optimal, at others that their digits allow."""
        self.unreadable += [point for point in points if isinstance(point, Unreadable)]
        claims = [point for point in points if isinstance(point, Claim)]
        if len({(claim.label, claim.place) for claim in claims}) < len(claims):
            raise InputError("two points have the same label and place; give each its own")
        first = self._judged([(claim, self._as_printed(claim)) for claim in claims])
        judged = [(claim, first[key]) for claim in claims if (key := (claim.label, claim.place)) in first]
        waiting = {k: self._other_budgets(*pair) for k, pair in enumerate(judged) if pair[1].verdict != "optimal"}
        while turn := {k: budgets for k, rest in waiting.items() if (budgets := next(rest, None))}:
            again = self._judged([(judged[k][0], budgets) for k, budgets in turn.items()])
            for k in turn:
                claim, before = judged[k]
                judged[k] = claim, max(before, again[claim.label, claim.place], key=_kindness)
            waiting = {k: waiting[k] for k in turn if judged[k][1].verdict != "optimal"}
        return judged

    def scored(self, claim: Claim, judgement: Judgement) -> ScoredSurfacePoint:
        """Rounding may print a point a little beyond what is possible, which earns it nothing."""
        first, second = budgets = judgement.budget, judgement.limits[self.proven.resources[1]]
        down = judgement.unavailability
        if down is None:
            assert judgement.claimed is not None
            down = float(1 - judgement.claimed.value)
        down = max(down, min(self.proven.bound_at(first, second), 1 - 1e-16))
        first, second = self._used(claim, judgement) or budgets
        return ScoredSurfacePoint(first, second, down)

    def _spans(self, claim: Claim) -> list[tuple[float, float]]:
        totals = filter(None, (total_of(claim, name) for name in self.proven.resources))
        return [total_span(total, self.rounding) for total in totals]

    def _as_printed(self, claim: Claim) -> Budgets:
        return tuple(map(float, filter(None, (total_of(claim, name) for name in self.proven.resources))))

    def _used(self, claim: Claim, judgement: Judgement) -> Budgets | None:
        """Recomputed from the design, as far as the printed totals allow."""
        uses = [judgement.design.use[name] for name in self.proven.resources] if judgement.design else [None]
        if None in uses:
            return None
        return tuple(min(max(use or 0.0, low), high) for use, (low, high) in zip(uses, self._spans(claim), strict=True))

    def _other_budgets(self, claim: Claim, judgement: Judgement) -> Iterator[Budgets]:
        """The optimum only improves with the budgets. So a point does best at the least with which it is reached."""
        lows, highs = zip(*self._spans(claim), strict=True)
        likely: list[Budgets] = []
        if used := self._used(claim, judgement):
            likely = [used, tuple(min(use * (1 + 2 * ULPS), high) for use, high in zip(used, highs, strict=True))]
        elif judgement.claimed is not None:
            most_down, figures = self.rounding.downs(judgement.claimed)[1], self.proven.figures
            reaching = figures[(figures <= (*highs, most_down)).all(axis=1), :2] * (
                1 + 2 * ULPS * bool(self.proven.use_gap)
            )
            corners: list[Budgets] = list(map(tuple, np.maximum(reaching, lows).tolist()))
            likely = [max(corners, key=lambda corner: self.proven.bound_at(*corner), default=lows)]
        likely += [highs] * (not is_standing(judgement))
        yield from (budgets for budgets in dict.fromkeys(likely) if budgets != self._as_printed(claim))

    def _judged(self, placed: Sequence[tuple[Claim, Budgets]]) -> dict[tuple[str, str], Judgement]:
        """By label and place. One judging takes only so many budgets."""
        claims = []
        for claim, budgets in placed:
            for name, budget in zip(self.proven.resources, budgets, strict=True):
                claim = with_limit(claim, self.instance, name, budget)
            claims.append(claim)
        judgements: list[Judgement] = []
        for start in range(0, len(claims), caps.BUDGETS):
            judging = Judging(self.instance, claims[start : start + caps.BUDGETS], self.settings, self.progress)
            judgements += with_splits(judging.judged, judging.rates)
            self.unreadable += judging.unreadable
            self.optima += judging.optima
        return {(own.label, own.place): own for own in judgements}


def _kindness(judgement: Judgement) -> int:
    """A point that may be optimal is undecided, and not suboptimal. Of refutations, that of the first judging stays."""
    return ("suboptimal", "undecided", "optimal").index(judgement.verdict) if not judgement.refuted else -1
