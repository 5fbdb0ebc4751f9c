"""``check_front``: judge each point at the budget that it uses, and score them all against the proven front."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from arap_verify import caps
from arap_verify.checking import CheckResult, Judgement, check_claims
from arap_verify.checking.fronts.points import claim_of, total_of
from arap_verify.checking.fronts.scores import ScoredPoint, score_points
from arap_verify.checking.rounding import Rounding
from arap_verify.errors import InputError, in_full, shown
from arap_verify.files.claims import Claim, Printed, Skipped, Unreadable, read_claims
from arap_verify.files.claims.claim import ResourceFigure
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.solvers.tradeoff.front import front
from arap_verify.solvers.tradeoff.proven_front import Front
from arap_verify.solvers.tradeoff.target import least_use

_IN_FULL = 1e-9  # a total whose digits leave less room than this, relatively, was not rounded by hand


def check_front(
    instance: Instance,
    points: str | Path | Iterable[Design | Claim | Unreadable],
    *,
    over: str | None = None,
    proven: Front | None = None,
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    extra_time: float | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    columns: Mapping[str, str] | None = None,
) -> CheckResult:
    """Give each point of a front a verdict, and the front its hypervolume ratio and IGD+, in ``result.front``.

    Args:
        instance: of either format. A point may use more of ``over`` than its limit; the other limits hold.
        points: a table or JSON file with each point's total and availability or design; or Designs; or Claims.
        over: the resource that is traded; by default cost, or else the first.
        proven: the front to score against. By default it is found, up to the limit or the dearest point that stands.
        exact, gap, time_limit, extra_time, progress, columns: as in ``check_claims``.

    Raises:
        InputError: if the file can't be read, an argument is out of range, or ``proven`` is of another problem.
    """
    name = instance.budget_resource(over)
    if proven and (proven.over != name or proven.instance.with_budget(1, name) != instance.with_budget(1, name)):
        raise InputError(f"the proven front is of another problem, or is not over {name}; leave it out")
    source, notes, skipped = "", list[str](), list[Skipped]()
    if isinstance(points, str | os.PathLike):
        source = os.fspath(points)
        points = read_claims(points, instance, note=notes.append, skipped=skipped.append, columns=columns, over=over)
    given = [claim_of(instance, p, name, k) if isinstance(p, Design) else p for k, p in enumerate(points, 1)]
    options = {"exact": exact, "gap": gap, "time_limit": time_limit, "extra_time": extra_time, "progress": progress}
    judge = _PointJudge(instance, name, exact, partial(check_claims, instance, over=name, **options))  # type: ignore[arg-type]
    result, judged = judge.at_their_totals(given)

    standing = [(claim, own) for claim, own in judged if _stands(own)]
    uses, limit = [judge.use_of(*pair) for pair in standing], instance.budget(name)
    if beyond := sum(use > limit * (1 + 1e-12) for use in uses):
        notes.append(f"{beyond:,} of the points use more {name} than its limit, {in_full(limit)}, which is set aside")
    widest = instance.with_budget(max([limit, *uses]) if beyond else limit, name)
    proven = proven or front(widest, over=name, time_limit=time_limit, progress=progress)
    if proven.stopped == "interrupt":
        raise KeyboardInterrupt

    better, more = judge.within_their_digits(standing, proven)
    scored = [_scored(use, own, proven) for use, (_, own) in zip(uses, standing, strict=True)]
    return replace(
        result,
        source=source,
        claims=tuple(better.get(id(own), own) for _, own in judged),
        optima=(*result.optima, *more.optima),
        notes=(f"these claims are read as a front, so each is judged at the {name} that it uses", *notes),
        skipped=tuple(skipped),
        front=score_points(proven, scored, len(judged) - len(standing)),
    )


def _stands(judgement: Judgement) -> bool:
    return judgement.verdict in ("optimal", "suboptimal")


def _scored(use: float, judgement: Judgement, proven: Front) -> ScoredPoint:
    """Rounding may print a point a little beyond what is possible, which earns it nothing."""
    down = judgement.unavailability
    if down is None:
        assert judgement.claimed is not None
        down = float(1 - judgement.claimed.value)
    return ScoredPoint(use, max(down, min(proven.bound_at(judgement.budget), 1 - 1e-16)))


class _PointJudge:
    def __init__(
        self, instance: Instance, over: str, exact: bool, check: Callable[[list[Claim | Unreadable]], CheckResult]
    ) -> None:
        self.instance, self.over, self.check = instance, over, check
        self.rounding = Rounding.of(instance.size, exact)
        self._at_total: set[int] = set()  # the claims that gave no budget of their own

    def at_their_totals(self, given: Sequence[Claim | Unreadable]) -> tuple[CheckResult, list[tuple[Claim, Judgement]]]:
        """Each point at its total as printed. One that fails there is judged at the most that this may have been."""
        claims = [self._placed(claim) for claim in given]
        result = self._in_batches(claims)
        unread = {(row.label, row.place) for row in result.unreadable}
        read = [claim for claim in claims if isinstance(claim, Claim) and (claim.label, claim.place) not in unread]
        if len(read) != len(result.claims):
            raise InputError("two points have the same label and place; give each its own")
        judged = list(zip(read, result.claims, strict=True))
        tops = {k: self._span(claim)[1] for k, (claim, own) in enumerate(judged) if not _stands(own)}
        again = [k for k, top in tops.items() if top > judged[k][1].budget and id(read[k]) in self._at_total]
        second = self._in_batches([self._at(read[k], tops[k]) for k in again])
        for k, own in zip(again, second.claims, strict=True):
            judged[k] = read[k], own
        return replace(result, optima=result.optima + second.optima), judged

    def within_their_digits(
        self, standing: Sequence[tuple[Claim, Judgement]], proven: Front
    ) -> tuple[dict[int, Judgement], CheckResult]:
        """A point that falls short may be optimal at a lower budget that its digits allow."""
        again = []
        for claim, own in standing:
            low, high = self._span(claim)
            if own.verdict != "suboptimal" or high - low <= _IN_FULL * high:
                continue
            least_down = self.rounding.downs(own.claimed)[0] if own.claimed else own.unavailability or 0
            rival = proven.best_within(low)
            if (rival is None or least_down <= rival.unavailability) and (
                budget := self._needed(claim, own)
            ) < own.budget:
                again.append((own, self._at(claim, max(budget, low))))
        result = self._in_batches([claim for _, claim in again])
        pairs = zip(again, result.claims, strict=True)
        return {id(first): second for (first, _), second in pairs if second.verdict == "optimal"}, result

    def use_of(self, claim: Claim, judgement: Judgement) -> float:
        """Recomputed from the design, as far as the printed total allows; or else as printed."""
        total, (low, high) = total_of(claim, self.over), self._span(claim)
        recomputed = judgement.design.use[self.over] if judgement.design else None
        if recomputed is None:
            return high if total is None else float(total)
        return min(max(recomputed, low), high)

    def _needed(self, claim: Claim, judgement: Judgement) -> float:
        """What the point's design uses or, with none, the least that reaches an availability within its digits."""
        if judgement.design is not None:
            return self.use_of(claim, judgement) * (1 + 1e-12)
        assert judgement.claimed is not None
        low, high = self.rounding.downs(judgement.claimed)
        for down in (float(1 - judgement.claimed.value), high - (high - low) / 100):
            found = least_use(self.instance, 1 - down, over=self.over) if 0 < 1 - down < 1 else None
            if found and found.stopped == "interrupt":
                raise KeyboardInterrupt
            if found and found.least is not None and found.least < judgement.budget:
                return found.least * (1 + 1e-12)
        return math.inf

    def _placed(self, claim: Claim | Unreadable) -> Claim | Unreadable:
        if not isinstance(claim, Claim | Unreadable):
            raise InputError(f"{shown(claim)} is not a point; pass a file's path, or Design or Claim objects")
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
        span = self.rounding.span(total)
        high = float(span.high) * (1 - 1e-13 if span.open_high else 1 + float(self.rounding.noise))
        return max(float(span.low), 0.0), high

    def _at(self, claim: Claim, budget: float) -> Claim:
        if self.over == self.instance.budget_resource():
            return replace(claim, budget=Printed.exact(budget))
        return replace(claim, limits=(ResourceFigure(self.over, (self.over,), Printed.exact(budget)),))

    def _own_budget(self, claim: Claim) -> Printed | None:
        if self.over == self.instance.budget_resource():
            return claim.budget
        return next((figure.value for figure in claim.limits if figure.resources == (self.over,)), None)

    def _in_batches(self, claims: list[Claim | Unreadable]) -> CheckResult:
        """Each point has a budget of its own, and one check takes only so many."""
        result = self.check(claims[: caps.BUDGETS])
        for start in range(caps.BUDGETS, len(claims), caps.BUDGETS):
            more = self.check(claims[start : start + caps.BUDGETS])
            joined = {key: getattr(result, key) + getattr(more, key) for key in ("claims", "unreadable", "optima")}
            result = replace(result, **joined)
        return result
