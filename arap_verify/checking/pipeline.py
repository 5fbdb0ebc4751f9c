"""One judging of all claims against one instance: the first pass, a solve for each set of limits, and the verdicts."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from arap_verify import caps
from arap_verify.checking.best_rates import RateSolver
from arap_verify.checking.conditions import Conditions
from arap_verify.checking.doubts import held_back
from arap_verify.checking.findings import REFUTATIONS, VERDICTS, Finding
from arap_verify.checking.first_pass import ClaimExaminer, ExaminedClaim
from arap_verify.checking.judgement import Judgement
from arap_verify.checking.judges.availability import AvailabilityJudge
from arap_verify.checking.judges.base import Judge
from arap_verify.checking.judges.least_use import LeastUseJudge
from arap_verify.checking.rounding import Rounding
from arap_verify.errors import InputError, shown
from arap_verify.files.claims import Claim, Unreadable
from arap_verify.problem.instance import Instance
from arap_verify.solvers import api
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.least_use import LeastUse
from arap_verify.solvers.tradeoff.target import least_use

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of ``check_claims``, with their defaults filled in. ``known_optimum`` may spare a solve."""

    exact: bool
    gap: float
    time_limit: float | None
    extra_time: float
    over: str | None
    target: Decimal | None
    known_optimum: Callable[[Instance], Solution | None] = lambda instance: None


class Judging:
    """``judged`` has each claim's judgement, with the judge that gave it. ``rates`` has the extra time that is left."""

    def __init__(
        self, instance: Instance, claims: Iterable[Claim | Unreadable], settings: Settings, progress: Progress | None
    ) -> None:
        self.settings, self.progress = settings, progress
        self.rounding = Rounding.of(instance.size, settings.exact)
        self.examiner = ClaimExaminer(instance, self.rounding, settings.over, settings.target)
        self.evaluator = self.examiner.designs.evaluator
        self.rates = RateSolver(self.evaluator, settings.gap, settings.extra_time, progress)
        self.unreadable: list[Unreadable] = []
        self.optima: list[Solution] = []
        self.least_uses: list[LeastUse] = []
        self.judges: dict[tuple[object, ...], Judge] = {}
        readings = self._examine(claims)
        examined = [claim for own in readings for claim in own]
        self._solve([claim.conditions for claim in examined])
        self._hold_against_totals(examined)
        judges = [self.judges[claim.conditions.key] for claim in examined]
        questions = {at: asked for at, claim in enumerate(examined) if (asked := judges[at].question(claim))}
        found = self.rates.decide(list(questions.values()), "best rates within each design's digits")
        answers = dict(zip(questions, found, strict=True))
        judged = (
            (held_back(judges[at].judge(claim, answers.get(at)), claim), judges[at])
            for at, claim in enumerate(examined)
        )
        self.judged = [max((next(judged) for _ in own), key=_mildness) for own in readings]

    def _examine(self, claims: Iterable[Claim | Unreadable]) -> list[list[ExaminedClaim]]:
        """The readings of each claim that can be read."""
        examined = []
        for claim in claims:
            if not isinstance(claim, Claim | Unreadable):
                raise InputError(f"{shown(claim)} is not a claim; pass a file's path, or Claim objects")
            readings = [claim] if isinstance(claim, Unreadable) else self.examiner.readings(claim)
            if isinstance(readings[0], Unreadable):
                self.unreadable.append(readings[0])
            else:
                examined.append([own for own in readings if isinstance(own, ExaminedClaim)])
        return examined

    def _solve(self, wanted: Sequence[Conditions]) -> None:
        """Solves that differ only in the budget share their work."""
        distinct = {own.key: own for own in reversed(wanted)}
        caps.require_within(len(distinct), caps.BUDGETS, "budgets")
        gap, time_limit = self.settings.gap, self.settings.time_limit
        sweeps: dict[tuple[float, ...], list[Conditions]] = {}
        for key in sorted(key for key, own in distinct.items() if own.target is None):
            own = distinct[key]
            if known := self.settings.known_optimum(own.instance):
                self.optima.append(known)
                self.judges[key] = AvailabilityJudge(own, known, self.rounding, self.evaluator)
                continue
            others = tuple(limit for name, limit in own.instance.limits.items() if name != own.over)
            sweeps.setdefault(others, []).append(own)

        def report(stage: str, done: int, _: int) -> None:
            if self.progress:
                self.progress(stage, len(self.judges) + done, len(distinct))

        for group in sweeps.values():
            budgets, first = [own.budget for own in group], group[0]
            optima = api.sweep(
                first.instance, budgets, over=first.over, progress=report, gap=gap, time_limit=time_limit
            )
            self.optima += optima
            for own, optimum in zip(group, optima, strict=True):
                self.judges[own.key] = AvailabilityJudge(own, optimum, self.rounding, self.evaluator)
        for own in sorted((own for own in distinct.values() if own.target is not None), key=lambda own: own.key):
            found = least_use(own.instance, own.target_to_solve, over=own.over, gap=gap, time_limit=time_limit)
            if found.stopped == "interrupt":
                raise KeyboardInterrupt
            report("optima", 1, 1)
            self.least_uses.append(found)
            self.judges[own.key] = LeastUseJudge(own, found, self.examiner.amounts, self.evaluator)

    def _hold_against_totals(self, examined: Sequence[ExaminedClaim]) -> None:
        """A value with no design must be within the bound at the totals that are printed beside it, too."""
        judges: dict[tuple[object, ...], AvailabilityJudge] = {}
        for claim in examined:
            if (within := claim.within) is None or not self._needs_solve(claim, within):
                continue
            if within.key not in judges and self.rates.seconds > 0:
                started = time.monotonic()
                seconds = min(self.rates.seconds, self.settings.time_limit or api.DEFAULT_TIME_LIMIT)
                (optimum,) = api.sweep(
                    within.instance, [within.instance.budget()], gap=self.settings.gap, time_limit=seconds
                )
                self.rates.seconds -= time.monotonic() - started
                self.optima.append(optimum)
                judges[within.key] = AvailabilityJudge(within, optimum, self.rounding, self.evaluator)
            leading = dict([next(iter(claim.values.items()))])
            judge, alone = judges.get(within.key), replace(claim, conditions=within, values=leading, summary=None)
            if judge is not None and (faults := [found for found in judge.against_bound(alone) if found.refutes]):
                claim.findings.extend(faults)
            elif judge is None or not (judge.closed or judge.best <= float(1 - next(iter(leading.values())).value)):
                fact = "the time for extra solves ran out before the value was held against its printed totals"
                claim.findings.append(Finding("unsettled", f"{fact}; raise --extra-time"))

    def _needs_solve(self, claim: ExaminedClaim, within: Conditions) -> bool:
        """Not if the claim is refuted already, or the optimum that it is judged by keeps to its totals."""
        judge = self.judges[claim.conditions.key]
        if any(found.refutes for found in (*claim.findings, *judge.against_bound(claim))):
            return False
        best = judge.optimum.evaluation if isinstance(judge, AvailabilityJudge) else None
        return best is None or any(best.use[name] > limit for name, limit in within.limits.items())


def _mildness(judged: tuple[Judgement, Judge]) -> int:
    """All readings that stand rank alike, so that the likeliest of them is kept."""
    return min(VERDICTS.index(judged[0].verdict), len(REFUTATIONS))
