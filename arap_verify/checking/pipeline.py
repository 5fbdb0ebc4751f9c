"""From claims to verdicts: the first pass, a solve for each set of limits, any further solves, and the judges."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice

from arap_verify import caps
from arap_verify.checking.best_rates import RateSolver
from arap_verify.checking.conditions import Conditions
from arap_verify.checking.doubts import held_back
from arap_verify.checking.findings import REFUTATIONS, VERDICTS, Finding
from arap_verify.checking.first_pass import ClaimExaminer, ExaminedClaim
from arap_verify.checking.gap_split import with_splits
from arap_verify.checking.judgement import Judgement
from arap_verify.checking.judges.availability import AvailabilityJudge
from arap_verify.checking.judges.base import Judge
from arap_verify.checking.judges.least_use import LeastUseJudge
from arap_verify.checking.result import CheckResult
from arap_verify.checking.rounding import Rounding
from arap_verify.errors import InputError, shown
from arap_verify.files.claims import Claim, Unreadable
from arap_verify.problem import values
from arap_verify.problem.instance import Instance
from arap_verify.solvers import api
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.least_use import LeastUse
from arap_verify.solvers.tradeoff.target import least_use

Progress = Callable[[str, int, int], None]
DEFAULT_EXTRA_TIME = 10.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of ``check_claims``, with their defaults filled in. ``known_optimum`` may spare a solve."""

    exact: bool
    gap: float
    time_limit: float | None
    extra_time: float
    over: str
    target: Decimal | None
    known_optimum: Callable[[Instance], Solution | None] = lambda instance: None

    @classmethod
    def of(
        cls,
        instance: Instance,
        exact: bool,
        gap: float | None,
        time_limit: float | None,
        extra_time: float | None,
        over: str | None,
        target: float | None = None,
    ) -> Settings:
        """Raises InputError for an argument that is out of range."""
        if extra_time is not None and not 0 <= extra_time < math.inf:
            raise InputError(f"the extra time is {extra_time}; it must be a number of seconds, 0 or more")
        if target is not None and not 0 < values.number("the target", target) < 1:
            raise InputError(f"the target is {target}; it is an availability, so it must be above 0 and below 1")
        api.require_valid(gap, time_limit)
        return cls(
            exact=exact,
            gap=gap or api.DEFAULT_GAP,
            time_limit=time_limit,
            extra_time=DEFAULT_EXTRA_TIME if extra_time is None else extra_time,
            over=instance.budget_resource(over),
            target=None if target is None else Decimal(repr(float(target))),
        )


def judge_claims(
    instance: Instance, claims: Iterable[Claim | Unreadable], settings: Settings, progress: Progress | None
) -> CheckResult:
    """The verdicts, with each gap split into its parts. It knows of no file."""
    pipeline = Pipeline(instance, settings, progress)
    judgements = with_splits(pipeline.run(claims), pipeline.rates)
    return CheckResult(
        instance=instance,
        source="",
        exact=settings.exact,
        target_gap=settings.gap,
        claims=tuple(judgements),
        unreadable=tuple(pipeline.unreadable),
        optima=tuple(pipeline.optima),
        least_uses=tuple(pipeline.least_uses),
        over=settings.over,
    )


class Pipeline:
    """It runs once, and keeps its solves and the claims that it couldn't read. ``rates`` has the extra time left."""

    def __init__(self, instance: Instance, settings: Settings, progress: Progress | None) -> None:
        self.settings, self.progress = settings, progress
        self.rounding = Rounding.of(instance.size, settings.exact)
        self.examiner = ClaimExaminer(instance, self.rounding, settings.over, settings.target)
        self.evaluator = self.examiner.designs.evaluator
        self.rates = RateSolver(self.evaluator, settings.gap, settings.extra_time, progress)
        self.unreadable: list[Unreadable] = []
        self.optima: list[Solution] = []
        self.least_uses: list[LeastUse] = []
        self.judges: dict[tuple[object, ...], Judge] = {}

    def run(self, claims: Iterable[Claim | Unreadable]) -> list[tuple[Judgement, Judge]]:
        """The judgement of each claim that can be read, with the judge that gave it."""
        readings_by_claim = self._examine(claims)
        readings = [reading for of_one_claim in readings_by_claim for reading in of_one_claim]
        self._solve([reading.conditions for reading in readings])
        self._hold_against_totals(readings)
        judged = self._judge(readings)
        kindest = []
        for of_one_claim in readings_by_claim:
            kindest.append(max(islice(judged, len(of_one_claim)), key=_mildness))
        return kindest

    def _judge(self, readings: Sequence[ExaminedClaim]) -> Iterator[tuple[Judgement, Judge]]:
        """The questions about rates are put together, since many rows ask the same one."""
        judges = [self.judges[reading.conditions.key] for reading in readings]
        questions = {at: asked for at, reading in enumerate(readings) if (asked := judges[at].question(reading))}
        found = self.rates.decide(list(questions.values()), "best rates within each design's digits")
        answers = dict(zip(questions, found, strict=True))
        for at, (reading, judge) in enumerate(zip(readings, judges, strict=True)):
            yield held_back(judge.judge(reading, answers.get(at)), reading), judge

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
                judges[within.key] = self._judge_in_extra_time(within)
            name, value = next(iter(claim.values.items()))
            if (judge := judges.get(within.key)) is not None:
                alone = replace(claim, conditions=within, values={name: value}, summary=None)
                faults = [found for found in judge.against_bound(alone) if found.refutes]
                claim.findings.extend(faults)
                is_reached = judge.best <= float(1 - value.value)
                if faults or is_reached or judge.closed:
                    continue
            fact = "the time for extra solves ran out before the value was held against its printed totals"
            claim.findings.append(Finding("unsettled", f"{fact}; raise --extra-time"))

    def _judge_in_extra_time(self, conditions: Conditions) -> AvailabilityJudge:
        started, instance = time.monotonic(), conditions.instance
        seconds = min(self.rates.seconds, self.settings.time_limit or api.DEFAULT_TIME_LIMIT)
        (optimum,) = api.sweep(instance, [instance.budget()], gap=self.settings.gap, time_limit=seconds)
        self.rates.seconds -= time.monotonic() - started
        self.optima.append(optimum)
        return AvailabilityJudge(conditions, optimum, self.rounding, self.evaluator)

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
