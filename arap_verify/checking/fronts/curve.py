"""The points of a front over one resource, each judged at the budget that it uses."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.designs.rate_box import BEST
from arap_verify.checking.findings import Finding
from arap_verify.checking.fronts.points import is_standing, required_total, scored_unavailability, total_of, total_span
from arap_verify.checking.fronts.rounds import Judged, Limits, Rounds
from arap_verify.checking.fronts.scores import ScoredPoint, score_points
from arap_verify.checking.judgement import Judgement
from arap_verify.checking.pipeline import Progress, Settings
from arap_verify.checking.result import CheckResult
from arap_verify.checking.rounding import ULPS
from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, Printed, Unreadable
from arap_verify.files.tables.directions import column_flag
from arap_verify.problem.instance import Instance
from arap_verify.proof import precision
from arap_verify.solvers.tradeoff.front import front
from arap_verify.solvers.tradeoff.proven_front import Front
from arap_verify.solvers.tradeoff.target import least_use

_IN_FULL = 1e-9  # a total whose digits leave less room than this, relatively, was not rounded by hand
_DIGITS_BY_HAND = 12  # with more, a total is a program's own sum, whose last bit may be below the true one
_PINNED = 1e-7  # budgets this near each other, relatively, are taken as one: it is a tenth of the default gap
_NO_TIME = Finding("no-proof", "it may be optimal at a lower total that its digits allow; raise --time-limit")


def check_curve(
    instance: Instance,
    given: Sequence[Claim | Unreadable],
    is_resource_guessed: bool,
    proven: Front | None,
    settings: Settings,
    progress: Progress | None,
) -> CheckResult:
    """See ``check_front``. If nobody said which resource is traded, any other total that is printed may be too."""
    rounds = _CurveRounds(instance, settings, progress)
    judged = rounds.at_their_totals(given)
    widest = rounds.widened_to([[rounds.use_of(claim, own)] for claim, own in judged if is_standing(own)])
    proven = proven or front(widest, over=settings.over, time_limit=settings.time_limit, progress=progress)
    if proven.stopped == "interrupt":
        raise KeyboardInterrupt
    judged = rounds.within_their_digits(judged, proven)
    scored = [rounds.scored(claim, own, proven) for claim, own in judged if is_standing(own)]
    if is_resource_guessed:
        judged = rounds.within_all_their_totals(judged)
    return rounds.result(judged, score_points(proven, scored, len(judged) - len(scored)))


class _CurveRounds(Rounds):
    def __init__(self, instance: Instance, settings: Settings, progress: Progress | None) -> None:
        super().__init__(instance, [settings.over], settings, progress)
        self.over, self.evaluator = settings.over, OptionEvaluator(instance)
        self._out_of_time: set[int] = set()  # the points whose search for a lower budget was cut short

    def at_their_totals(self, given: Sequence[Claim | Unreadable]) -> list[Judged]:
        """Each point at its total as printed. One that fails there is judged at the most that this may have been."""
        judged = self.first_round(given, self._as_printed)
        raised = {}
        for k, (claim, judgement) in enumerate(judged):
            most = self._span(claim)[1]
            if not is_standing(judgement) and self._own_budget(claim) is None and most > judgement.budget:
                raised[k] = claim, {self.over: most}
        for k, judgement in zip(raised, self.judge(list(raised.values())), strict=True):
            judged[k] = judged[k][0], judgement
        return judged

    def within_their_digits(self, judged: Sequence[Judged], proven: Front) -> list[Judged]:
        """A point that falls short may be optimal at a lower budget that its digits allow."""
        short = [k for k, (_, judgement) in enumerate(judged) if judgement.verdict == "suboptimal"]
        kept = self.kindest(judged, {k: self._lower_budgets(k, *judged[k], proven) for k in short})
        for k in self._out_of_time:
            claim, judgement = kept[k]
            if judgement.verdict == "suboptimal":
                kept[k] = claim, replace(judgement, verdict="undecided", findings=(*judgement.findings, _NO_TIME))
        return kept

    def within_all_their_totals(self, judged: Sequence[Judged]) -> list[Judged]:
        """A point stays suboptimal only if it is beaten within all the totals that it prints."""
        confined, kept = {}, list(judged)
        for k, (claim, judgement) in enumerate(judged):
            if judgement.verdict == "suboptimal" and (tighter := self._other_totals(claim)):
                confined[k] = claim, {self.over: judgement.budget, **tighter}
        for k, second in zip(confined, self.judge(list(confined.values())), strict=True):
            if second.verdict != "suboptimal":
                claim, first = judged[k]
                findings = (self._open_question(claim), *first.findings)
                kept[k] = claim, replace(first, verdict="undecided", findings=findings, gap=None)
        return kept

    def use_of(self, claim: Claim, judgement: Judgement) -> float:
        """Recomputed from the design, as far as the printed total allows; or else as printed."""
        total, (low, high) = total_of(claim, self.over), self._span(claim)
        recomputed = judgement.design.use[self.over] if judgement.design else None
        if recomputed is None:
            return high if total is None else float(total)
        return min(max(recomputed, low), high)

    def scored(self, claim: Claim, judgement: Judgement, proven: Front) -> ScoredPoint:
        """A point of a complete front doesn't lose by a total that was rounded up."""
        use = self.use_of(claim, judgement)
        if judgement.unavailability is None and judgement.verdict == "optimal" and proven.complete:
            same = proven.best_within(judgement.budget)
            if same and same.amount >= self._span(claim)[0]:
                use = same.amount
        return ScoredPoint(use, scored_unavailability(judgement, proven.bound_at(judgement.budget)))

    def _as_printed(self, claim: Claim) -> Limits:
        """Nothing for a point that gives a budget of its own. Raises InputError for a claim that is no point."""
        has_budget = self._own_budget(claim) is not None
        other_limits = len(claim.limits) + (claim.budget is not None) - has_budget
        if claim.target or other_limits or claim.statistics_of:
            raise InputError(
                "a front's points share the instance's other limits, and have no target; judge it with --no-front"
            )
        if has_budget:
            if total_of(claim, self.over) is not None:
                required_total(claim, self.over)  # which refuses a negative one
            return {}
        total = required_total(claim, self.over, ", or give --over")
        low, high = self._span(claim)
        is_summed = high - low <= _IN_FULL * high and len(total.value.normalize().as_tuple().digits) > _DIGITS_BY_HAND
        return {self.over: high if is_summed else float(total)}

    def _lower_budgets(self, k: int, claim: Claim, judgement: Judgement, proven: Front) -> Iterator[Limits]:
        """What the point's design uses, and the least that reaches its claimed value, as printed and at its lowest.

        The optimum only improves with the budget, so a value that is beaten at the last of these is beaten at all.
        """
        (low, high), design, claimed = self._span(claim), judgement.design, judgement.claimed
        if high - low <= _IN_FULL * high and not self.instance.is_discrete:
            return
        least_down = self.rounding.downs(claimed)[0] if claimed else 0.0
        if design is not None:
            least_down = max(least_down, design.unavailabilities[BEST])
            with precision():
                use = self.evaluator.use(design.options or (), design.box, self.over)
                low, high = max(low, use.least()), min(high, use.most())
        rival = proven.best_within(low)
        if rival is not None and rival.unavailability < least_down * (1 - self.settings.gap):
            return
        if design is not None and (used := self.use_of(claim, judgement) * (1 + 2 * ULPS)) < judgement.budget:
            yield {self.over: max(used, low)}
        if claimed is None or (design is not None and high - low <= _PINNED * high):
            return
        lowest = math.nextafter(float(self.rounding.computed(claimed).low), 1)
        for target in (target for target in (float(claimed), lowest) if 0 < target < 1):
            found = least_use(self.instance, target, over=self.over, time_limit=self.settings.time_limit)
            if found.stopped == "interrupt":
                raise KeyboardInterrupt
            if found.least is not None and found.least < judgement.budget:
                is_exact = found.least == found.least_bound
                yield {self.over: max(found.least if is_exact else math.nextafter(found.least, math.inf), low)}
            if found.stopped:
                self._out_of_time.add(k)

    def _other_totals(self, claim: Claim) -> Limits:
        """The most that the point may use of each other resource, where that is below the instance's limit."""
        found = {}
        for name, limit in self.instance.limits.items():
            total = None if name == self.over else total_of(claim, name)
            if total is not None and (most := total_span(total, self.rounding)[1]) < limit:
                found[name] = most
        return found

    def _open_question(self, claim: Claim) -> Finding:
        over = self.over
        others = [figure.resources[0] for figure in claim.totals if figure.resources != (over,)]
        if self.instance.is_discrete and len(others) == 1:
            flags = f"--over {over},{others[0]}"
        else:
            flags = " ".join(column_flag(figure.heading, f"{figure.resources[0]} limit") for figure in claim.totals)
        fact = f"it is beaten at its {over}, but perhaps only with more {' or '.join(others)}"
        return Finding("unsettled", f"{fact}; add --over {over} if the front is over that alone, or else {flags}")

    def _span(self, claim: Claim) -> tuple[float, float]:
        """The least and the most that the point may use."""
        if (total := total_of(claim, self.over)) is None:
            return 0.0, float(self._own_budget(claim) or 0)
        return total_span(total, self.rounding)

    def _own_budget(self, claim: Claim) -> Printed | None:
        if self.over == self.instance.budget_resource():
            return claim.budget
        return next((figure.value for figure in claim.limits if figure.resources == (self.over,)), None)
