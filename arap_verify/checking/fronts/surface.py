"""The points of a front over two resources, each judged at both of its totals. One proof serves them all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from arap_verify.checking.fronts.points import is_standing, required_total, scored_unavailability, total_span
from arap_verify.checking.fronts.rounds import Limits, Rounds
from arap_verify.checking.fronts.scores import ScoredSurfacePoint, score_points
from arap_verify.checking.judgement import Judgement
from arap_verify.checking.pipeline import Progress, Settings
from arap_verify.checking.result import CheckResult
from arap_verify.checking.rounding import ULPS
from arap_verify.errors import InputError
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

    rounds = _SurfaceRounds(instance, proven or prove(instance), settings, progress)
    judged = rounds.first_round(given, rounds.as_printed)
    short = [k for k, (_, judgement) in enumerate(judged) if judgement.verdict != "optimal"]
    judged = rounds.kindest(judged, {k: rounds.other_budgets(*judged[k]) for k in short})
    scored = [rounds.scored(claim, own) for claim, own in judged if is_standing(own)]
    widest = rounds.widened_to(scored)
    reference = rounds.proven if proven or widest is instance else prove(widest)
    return rounds.result(judged, score_points(reference, scored, len(judged) - len(scored)))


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


class _SurfaceRounds(Rounds):
    def __init__(self, instance: Instance, proven: Surface, settings: Settings, progress: Progress | None) -> None:
        settings = replace(settings, known_optimum=partial(_optimum_on, proven, settings.gap))
        super().__init__(instance, proven.resources, settings, progress)
        self.proven = proven

    def as_printed(self, claim: Claim) -> Limits:
        """Raises InputError for a claim that is no point."""
        if claim.target or claim.limits or claim.budget is not None or claim.statistics_of:
            raise InputError(
                "a front's points share the instance's limits, and have no target; judge it with --no-front"
            )
        return {name: float(required_total(claim, name)) for name in self.traded}

    def other_budgets(self, claim: Claim, judgement: Judgement) -> Iterator[Limits]:
        """The optimum only improves with the budgets. So a point does best at the least with which it is reached."""
        lows, highs = zip(*self._spans(claim), strict=True)
        likely: list[Budgets] = []
        if used := self._used(claim, judgement):
            likely = [used, tuple(min(use * (1 + 2 * ULPS), high) for use, high in zip(used, highs, strict=True))]
        elif judgement.claimed is not None:
            most_down, figures = self.rounding.downs(judgement.claimed)[1], self.proven.figures
            reaching = figures[(figures <= (*highs, most_down)).all(axis=1), :2]
            last_bits = 2 * ULPS if self.proven.use_gap else 0
            corners: list[Budgets] = list(map(tuple, np.maximum(reaching * (1 + last_bits), lows).tolist()))
            likely = [max(corners, key=lambda corner: self.proven.bound_at(*corner), default=lows)]
        if not is_standing(judgement):
            likely.append(highs)
        for budgets in dict.fromkeys(likely):
            if (limits := dict(zip(self.traded, budgets, strict=True))) != self.as_printed(claim):
                yield limits

    def scored(self, claim: Claim, judgement: Judgement) -> ScoredSurfacePoint:
        budgets = judgement.budget, judgement.limits[self.traded[1]]
        first, second = self._used(claim, judgement) or budgets
        return ScoredSurfacePoint(first, second, scored_unavailability(judgement, self.proven.bound_at(*budgets)))

    def _spans(self, claim: Claim) -> list[tuple[float, float]]:
        return [total_span(required_total(claim, name), self.rounding) for name in self.traded]

    def _used(self, claim: Claim, judgement: Judgement) -> Budgets | None:
        """Recomputed from the design, as far as the printed totals allow."""
        uses = [judgement.design.use[name] for name in self.traded] if judgement.design else [None]
        if None in uses:
            return None
        return tuple(min(max(use or 0.0, low), high) for use, (low, high) in zip(uses, self._spans(claim), strict=True))
