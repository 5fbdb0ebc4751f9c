"""What fronts over one resource and over two share: their points are judged in rounds, at limits that change.

A printed total stands for a range, and a point's verdict depends on where in that range its limit is put.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from arap_verify import caps
from arap_verify.checking.fronts.points import with_limit
from arap_verify.checking.fronts.scores import SAME_USE, FrontScores
from arap_verify.checking.judgement import Judgement
from arap_verify.checking.pipeline import Progress, Settings, judge_claims
from arap_verify.checking.result import CheckResult
from arap_verify.checking.rounding import Rounding
from arap_verify.errors import InputError, in_full, shown
from arap_verify.files.claims import Claim, Unreadable
from arap_verify.problem.instance import Instance
from arap_verify.solvers.solution import Solution

Limits = Mapping[str, float]
Judged = tuple[Claim, Judgement]


class Rounds:
    """It keeps what the result needs of every round. ``traded`` names the resources that the front is over."""

    def __init__(
        self, instance: Instance, traded: Sequence[str], settings: Settings, progress: Progress | None
    ) -> None:
        self.instance, self.traded, self.settings, self.progress = instance, traded, settings, progress
        self.rounding = Rounding.of(instance.size, settings.exact)
        totals = " and ".join(traded)
        self._notes = [f"these claims are read as a front, so each is judged at the {totals} that it uses"]
        self._unreadable: list[Unreadable] = []
        self._optima: list[Solution] = []

    def first_round(self, given: Iterable[Claim | Unreadable], limits_of: Callable[[Claim], Limits]) -> list[Judged]:
        """The points that can be read. ``limits_of`` raises InputError for a claim that is no point of this front."""
        placed = []
        for point in given:
            if isinstance(point, Unreadable):
                self._unreadable.append(point)
            elif not isinstance(point, Claim):
                raise InputError(f"{shown(point)} is not a point; pass a file's path, or Design or Claim objects")
            else:
                try:
                    placed.append((point, limits_of(point)))
                except InputError as error:
                    self._unreadable.append(Unreadable(label=point.label, place=point.place, message=str(error)))
        judgements = self.judge(placed)
        unread = {(row.label, row.place) for row in self._unreadable}
        read = [claim for claim, _ in placed if (claim.label, claim.place) not in unread]
        if len(read) != len(judgements):
            raise InputError("two points have the same label and place; give each its own")
        return list(zip(read, judgements, strict=True))

    def kindest(self, judged: Sequence[Judged], other_limits: Mapping[int, Iterator[Limits]]) -> list[Judged]:
        """Judge points, known by their places in ``judged``, at each of their other limits until they are optimal."""
        kept, waiting = list(judged), dict(other_limits)
        while turn := {k: limits for k, rest in waiting.items() if (limits := next(rest, None))}:
            again = self.judge([(kept[k][0], limits) for k, limits in turn.items()])
            for k, judgement in zip(turn, again, strict=True):
                claim, before = kept[k]
                kept[k] = claim, max(before, judgement, key=_kindness)
            waiting = {k: waiting[k] for k in turn if kept[k][1].verdict != "optimal"}
        return kept

    def judge(self, placed: Sequence[tuple[Claim, Limits]]) -> list[Judgement]:
        """Each point has limits of its own, and one run of the pipeline takes only so many."""
        claims = []
        for claim, limits in placed:
            for name, limit in limits.items():
                claim = with_limit(claim, self.instance, name, limit)
            claims.append(claim)
        judgements: list[Judgement] = []
        for start in range(0, len(claims), caps.BUDGETS):
            batch = judge_claims(self.instance, claims[start : start + caps.BUDGETS], self.settings, self.progress)
            judgements += batch.claims
            self._unreadable += batch.unreadable
            self._optima += batch.optima
        return judgements

    def widened_to(self, uses: Sequence[Sequence[float]]) -> Instance:
        """The instance with room for these points' uses of the traded resources. Each limit that gives way is noted."""
        widest = self.instance
        for k, name in enumerate(self.traded):
            limit = self.instance.budget(name)
            if beyond := [point[k] for point in uses if point[k] > limit * (1 + SAME_USE)]:
                widest = widest.with_budget(max(beyond), name)
                fact = f"{len(beyond):,} of the points use more {name} than its limit, {in_full(limit)}"
                self._notes.append(f"{fact}, which is set aside")
        return widest

    def result(self, judged: Sequence[Judged], scores: FrontScores) -> CheckResult:
        return CheckResult(
            instance=self.instance,
            source="",
            exact=self.settings.exact,
            target_gap=self.settings.gap,
            claims=tuple(judgement for _, judgement in judged),
            unreadable=tuple(self._unreadable),
            optima=tuple(self._optima),
            notes=tuple(self._notes),
            front=scores,
            over=self.settings.over,
        )


def _kindness(judgement: Judgement) -> int:
    """A point that may be optimal is undecided, and not suboptimal. Of refutations, that of the first round stays."""
    return ("suboptimal", "undecided", "optimal").index(judgement.verdict) if not judgement.refuted else -1
