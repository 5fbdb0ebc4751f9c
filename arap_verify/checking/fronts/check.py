"""``check_front``: judge each point at the budget that it uses, and score them all against the proven front."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, cast

from arap_verify import caps
from arap_verify.checking import CheckResult, Finding, Judgement, check_claims
from arap_verify.checking.check import settings_of
from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.designs.rate_box import BEST
from arap_verify.checking.fronts.other_totals import held_to_all_totals
from arap_verify.checking.fronts.points import (
    as_point,
    claim_of,
    is_standing,
    require_point,
    total_of,
    total_span,
    with_limit,
)
from arap_verify.checking.fronts.scores import ScoredPoint, score_points
from arap_verify.checking.fronts.surface import check_surface
from arap_verify.checking.rounding import ULPS, Rounding
from arap_verify.errors import InputError, in_full
from arap_verify.files.claims import Claim, Printed, Skipped, Unreadable, read_claims
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.proof import precision
from arap_verify.reading import Reading
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.front import front
from arap_verify.solvers.tradeoff.proven_front import Front
from arap_verify.solvers.tradeoff.proven_surface import Surface
from arap_verify.solvers.tradeoff.surface import require_no_free_rate, traded_pair
from arap_verify.solvers.tradeoff.target import least_use

_IN_FULL = 1e-9  # a total whose digits leave less room than this, relatively, was not rounded by hand
_NO_TIME = Finding("no-proof", "it may be optimal at a lower total that its digits allow; raise --time-limit")
_PINNED = 1e-7  # budgets this near each other, relatively, have optima within the default gap


def check_front(
    instance: Instance,
    points: str | Path | Iterable[Design | Claim | Unreadable],
    *,
    over: str | Sequence[str] | None = None,
    proven: Front | None = None,
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    extra_time: float | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[Any, str] | None = None,
) -> CheckResult:
    """Give each point of a front a verdict, and the front its hypervolume ratio and IGD+, in ``result.front``.

    Args:
        instance: of either format. A point may use more of ``over`` than its limit; the other limits hold.
        points: a table or JSON file with each point's total and availability or design; or Designs; or Claims.
        over: the resource that is traded; by default cost, or else the first. Or two, as in ``front``.
        proven: the front to score against. By default it is found, up to the limit or the dearest point that stands.
        exact, gap, time_limit, extra_time, progress, columns, rows: as in ``check_claims``.

    Raises:
        InputError: if the file can't be read, an argument is out of range, or ``proven`` is of another problem.
    """
    pair = traded_pair(instance, over)
    one = pair[0] if pair else cast("str | None", over)
    name = instance.budget_resource(one)
    traded = pair or (name,)
    if proven and (proven.traded != traded or _unlimited(proven.instance, traded) != _unlimited(instance, traded)):
        raise InputError(f"the proven front is of another problem, or is not over {' and '.join(traded)}; leave it out")
    if pair:
        require_no_free_rate(instance)
    source, notes, skipped, readings = "", list[str](), list[Skipped](), list[Reading]()
    if isinstance(points, str | os.PathLike):
        source = os.fspath(points)
        points = read_claims(
            points,
            instance,
            note=notes.append,
            skipped=skipped.append,
            columns=columns,
            over=one,
            rows=rows,
            reading=readings.append,
        )
    given = [claim_of(instance, p, traded, k) if isinstance(p, Design) else p for k, p in enumerate(points, 1)]
    given = [as_point(point, instance, traded) if isinstance(point, Claim) else point for point in given]
    as_read = partial(replace, source=source, skipped=tuple(skipped), reading=next(iter(readings), None))
    if pair:
        settings = settings_of(instance, exact, gap, time_limit, extra_time, name)
        result = check_surface(instance, given, pair, cast("Surface | None", proven), settings, progress)
        return as_read(result, notes=(*result.notes, *notes))
    options = {"exact": exact, "gap": gap, "time_limit": time_limit, "extra_time": extra_time, "progress": progress}
    check = partial(check_claims, instance, over=name, **options)  # type: ignore[arg-type]
    judge = _PointJudge(instance, name, exact, time_limit, check)
    result, judged = judge.at_their_totals(given)

    standing = [(claim, own) for claim, own in judged if is_standing(own)]
    uses, limit = [judge.use_of(*pair) for pair in standing], instance.budget(name)
    if beyond := sum(use > limit * (1 + 1e-12) for use in uses):
        notes.append(f"{beyond:,} of the points use more {name} than its limit, {in_full(limit)}, which is set aside")
    widest = instance.with_budget(max([limit, *uses]) if beyond else limit, name)
    proven = proven or front(widest, over=name, time_limit=time_limit, progress=progress)
    if proven.stopped == "interrupt":
        raise KeyboardInterrupt

    better, more = judge.within_their_digits(standing, proven)
    judged = [(claim, better.get(id(own), own)) for claim, own in judged]
    scored = [judge.scored(claim, own, proven) for claim, own in judged if is_standing(own)]
    judgements = [own for _, own in judged]
    if over is None and source:
        judgements = held_to_all_totals(judged, instance, name, judge.rounding, judge.in_batches)
    return as_read(
        result,
        claims=tuple(judgements),
        optima=(*result.optima, *more),
        notes=(f"these claims are read as a front, so each is judged at the {name} that it uses", *notes),
        front=score_points(proven, scored, len(judged) - len(scored)),
    )


def _unlimited(instance: Instance, traded: Sequence[str]) -> Instance:
    """With limits on those resources that say nothing of its own."""
    for name in traded:
        instance = instance.with_budget(1, name)
    return instance


class _PointJudge:
    def __init__(
        self,
        instance: Instance,
        over: str,
        exact: bool,
        seconds: float | None,
        check: Callable[[list[Claim | Unreadable]], CheckResult],
    ) -> None:
        self.instance, self.over, self.seconds, self.check = instance, over, seconds, check
        self.evaluator = OptionEvaluator(instance)
        self.rounding = Rounding.of(instance.size, exact)
        self._out_of_time: set[int] = set()  # the judgements whose search for a lower budget was cut short
        self._at_total: set[int] = set()  # the claims that gave no budget of their own

    def at_their_totals(self, given: Sequence[Claim | Unreadable]) -> tuple[CheckResult, list[tuple[Claim, Judgement]]]:
        """Each point at its total as printed. One that fails there is judged at the most that this may have been."""
        claims = [self._placed(claim) for claim in given]
        result = self.in_batches(claims)
        unread = {(row.label, row.place) for row in result.unreadable}
        read = [claim for claim in claims if isinstance(claim, Claim) and (claim.label, claim.place) not in unread]
        if len(read) != len(result.claims):
            raise InputError("two points have the same label and place; give each its own")
        judged = list(zip(read, result.claims, strict=True))
        tops = {k: self._span(claim)[1] for k, (claim, own) in enumerate(judged) if not is_standing(own)}
        again = [k for k, top in tops.items() if top > judged[k][1].budget and id(read[k]) in self._at_total]
        second = self.in_batches([self._at(read[k], tops[k]) for k in again])
        for k, own in zip(again, second.claims, strict=True):
            judged[k] = read[k], own
        return replace(result, optima=result.optima + second.optima), judged

    def within_their_digits(
        self, standing: Sequence[tuple[Claim, Judgement]], proven: Front
    ) -> tuple[dict[int, Judgement], list[Solution]]:
        """A point that falls short may be optimal at a lower budget that its digits allow.

        It is judged again at each likely one, until it is. If it may be at one of them, it is undecided.
        """
        waiting = [(claim, own, self._lower_budgets(claim, own, proven)) for claim, own in standing]
        better: dict[int, Judgement] = {}
        optima: list[Solution] = []
        while True:
            turn = [(claim, own, rest, budget) for claim, own, rest in waiting for budget in islice(rest, 1)]
            if not turn:
                break
            result = self.in_batches([self._at(claim, budget) for claim, _, _, budget in turn])
            optima += result.optima
            waiting = []
            for (claim, first, rest, _), second in zip(turn, result.claims, strict=True):
                if second.verdict in ("optimal", "undecided"):
                    better[id(first)] = second
                if second.verdict != "optimal":
                    waiting.append((claim, first, rest))
        for _, own in standing:
            if id(own) in self._out_of_time and id(own) not in better:
                better[id(own)] = replace(own, verdict="undecided", findings=(*own.findings, _NO_TIME))
        return better, optima

    def use_of(self, claim: Claim, judgement: Judgement) -> float:
        """Recomputed from the design, as far as the printed total allows; or else as printed."""
        total, (low, high) = total_of(claim, self.over), self._span(claim)
        recomputed = judgement.design.use[self.over] if judgement.design else None
        if recomputed is None:
            return high if total is None else float(total)
        return min(max(recomputed, low), high)

    def scored(self, claim: Claim, judgement: Judgement, proven: Front) -> ScoredPoint:
        """Rounding may print a point a little beyond what is possible, which earns it nothing.

        Nor does it lose by a total that was rounded up, where it is one of the points of a complete front.
        """
        use, down = self.use_of(claim, judgement), judgement.unavailability
        if down is None:
            assert judgement.claimed is not None
            down, same = float(1 - judgement.claimed.value), proven.best_within(judgement.budget)
            if judgement.verdict == "optimal" and proven.complete and same and same.amount >= self._span(claim)[0]:
                use = same.amount
        return ScoredPoint(use, max(down, min(proven.bound_at(judgement.budget), 1 - 1e-16)))

    def _lower_budgets(self, claim: Claim, judgement: Judgement, proven: Front) -> Iterator[float]:
        """What the point's design uses, and the least that reaches its claimed value, as printed and at its lowest.

        The optimum only improves with the budget, so a value that is beaten at the last of these is beaten at all.
        """
        (low, high), design, claimed = self._span(claim), judgement.design, judgement.claimed
        if judgement.verdict != "suboptimal" or (high - low <= _IN_FULL * high and not self.instance.is_discrete):
            return
        least_down = self.rounding.downs(claimed)[0] if claimed else 0.0
        if design is not None:
            least_down = max(least_down, design.unavailabilities[BEST])
            with precision():
                use = self.evaluator.use(design.options or (), design.box, self.over)
                low, high = max(low, use.least()), min(high, use.most())
        if (rival := proven.best_within(low)) is not None and rival.unavailability * (1 + ULPS) < least_down:
            return
        if design is not None and (used := self.use_of(claim, judgement) * (1 + 2 * ULPS)) < judgement.budget:
            yield max(used, low)
        if claimed is None or (design is not None and high - low <= _PINNED * high):
            return
        for target in (float(claimed), math.nextafter(float(self.rounding.computed(claimed).low), 1)):
            found = (
                least_use(self.instance, target, over=self.over, time_limit=self.seconds) if 0 < target < 1 else None
            )
            if found and found.stopped == "interrupt":
                raise KeyboardInterrupt
            if found and found.least is not None and found.least < judgement.budget:
                is_exact = found.least == found.least_bound
                yield max(found.least if is_exact else math.nextafter(found.least, math.inf), low)
            if found and found.stopped:
                self._out_of_time.add(id(judgement))

    def _placed(self, claim: Claim | Unreadable) -> Claim | Unreadable:
        require_point(claim)
        if isinstance(claim, Unreadable):
            return claim
        total, budget, fault = total_of(claim, self.over), self._own_budget(claim), None
        other_limits = len(claim.limits) + (claim.budget is not None) - (budget is not None)
        if claim.target or other_limits or claim.statistics_of:
            fault = "a front's points share the instance's other limits, and have no target; judge it with --no-front"
        elif total is None and budget is None:
            fault = f"a point of a front needs its {self.over}; add a column of that name, or give --over"
        elif total is not None and total.value < 0:
            fault = f"its {self.over} is {total}; it must be 0 or more"
        if fault:
            return Unreadable(label=claim.label, place=claim.place, message=fault)
        if total is None or budget is not None:
            return claim
        low, high = self._span(claim)
        is_summed = high - low <= _IN_FULL * high and len(total.value.normalize().as_tuple().digits) > 12
        placed = self._at(claim, high if is_summed else float(total))  # its last bit may be below the true total
        self._at_total.add(id(placed))
        return placed

    def _span(self, claim: Claim) -> tuple[float, float]:
        """The least and the most that the point may use."""
        if (total := total_of(claim, self.over)) is None:
            return 0.0, float(self._own_budget(claim) or 0)
        return total_span(total, self.rounding)

    def _at(self, claim: Claim, budget: float) -> Claim:
        return with_limit(claim, self.instance, self.over, budget)

    def _own_budget(self, claim: Claim) -> Printed | None:
        if self.over == self.instance.budget_resource():
            return claim.budget
        return next((figure.value for figure in claim.limits if figure.resources == (self.over,)), None)

    def in_batches(self, claims: list[Claim | Unreadable]) -> CheckResult:
        """Each point has a budget of its own, and one check takes only so many."""
        result = self.check(claims[: caps.BUDGETS])
        for start in range(caps.BUDGETS, len(claims), caps.BUDGETS):
            more = self.check(claims[start : start + caps.BUDGETS])
            joined = {key: getattr(result, key) + getattr(more, key) for key in ("claims", "unreadable", "optima")}
            result = replace(result, **joined)
        return result
