"""Where a claimed least use of a resource stands against the proven least that reaches the target."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import NamedTuple

from arap_verify.checking.amounts import Amounts
from arap_verify.checking.best_rates import RateBounds, RateQuestion
from arap_verify.checking.conditions import Conditions
from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.designs.rate_box import PRINTED
from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.checking.findings import Finding, amount_text, highest_availability_text, percent
from arap_verify.checking.first_pass import ExaminedClaim
from arap_verify.checking.judgement import Gap
from arap_verify.checking.judges.base import Judge, Standing, left_open
from arap_verify.checking.rounding import rational
from arap_verify.checking.statistics import named
from arap_verify.solvers.tradeoff.least_use import LeastUse


class _Reach(NamedTuple):
    """The uses that a claim's digits allow."""

    least: float
    printed: float
    most: float


class LeastUseJudge(Judge):
    """``best`` is the least use found that reaches the target, and none that does is below ``bound``."""

    def __init__(self, conditions: Conditions, optimum: LeastUse, amounts: Amounts, evaluator: OptionEvaluator) -> None:
        super().__init__(conditions, amounts.rounding, optimum.target_gap, evaluator)
        assert conditions.target is not None
        self.optimum, self.amounts, self.over = optimum, amounts, conditions.over
        self.bound = optimum.least_bound or 0.0
        self._bound_text = amount_text(self.bound, ROUND_FLOOR)
        self.best = math.inf if optimum.least is None else optimum.least
        # Any design that reaches the target with this little is proven optimal.
        self.threshold = self.bound / (1 - self.target_gap)
        self.closed = self.best <= self.threshold
        self.most_down = float(1 - rational(conditions.target) + self.rounding.noise)

    def question(self, claim: ExaminedClaim) -> RateQuestion | None:
        design = claim.design
        if design is None or design.options is None or any(found.refutes for found in claim.findings):
            return None
        reach = self._reach(claim)
        if reach is None or reach.least > self.threshold or design.is_fixed:
            return None
        for row in design.feasible_rows():
            if design.unavailabilities[row] <= self.most_down and design.uses[self.over][row] <= self.threshold:
                return None
        instance = self.instance.with_budget(self.threshold, self.over)
        return RateQuestion(instance, design.options, design.rates_allowed(), self.most_down, self.most_down)

    def against_bound(self, claim: ExaminedClaim) -> list[Finding]:
        assumed, findings = self.rests_on(claim), []
        if self.optimum.status in ("unreachable", "infeasible"):
            fact = f"no design is feasible {self.conditions}: {self.optimum.message}"
            if self.optimum.unavailability_bound is not None:
                highest = highest_availability_text(self.optimum.unavailability_bound)
                fact += f", since no availability is above {highest}"
            return [Finding("no-feasible-design", fact, assumed=assumed)]
        bound, words = rational(self.bound), f"{self._bound_text}, the proven least {self.over} {self.conditions}"
        for name, number in claim.amounts.items():
            if (shortfall := self.bound - float(number)) <= 0:
                continue
            it = f"the claimed {self.over} {number}" if name == "claimed" else named(name, number)
            fact = f"{it} is {shortfall:.3g} below {words}"
            if self.amounts.span(self.over, number, summed=name in ("mean", "median")).high < bound:
                findings.append(Finding("beats-bound", fact + self.rounding.however, name, assumed=assumed))
            elif not self.rounding.exact:
                findings.append(Finding("within-rounding", f"{fact}, but within rounding", name, assumed=assumed))
        summary = claim.summary
        if summary is None or not summary.resource or any(found.refutes for found in findings):
            return findings
        if needed := summary.run_needed_beyond(bound * (1 - self.amounts.noise), self.rounding):
            name, most = needed
            fact = f"with {named(name, summary.printed[name])} and the other statistics, some run must use"
            fact += f" at most {amount_text(most, ROUND_CEILING, 6)}, which is below {words}"
            findings.append(Finding("run-beats-bound", fact, name, assumed=assumed))
        return findings

    def beats(self, design: RecomputedDesign) -> tuple[bool, bool]:
        most = math.inf if design.use_span is None else design.use_span[1] / (1 - self.target_gap)
        return most < self.best, most < self.bound

    def standing(self, claim: ExaminedClaim, answer: RateBounds | None) -> Standing:
        if (reach := self._reach(claim)) is None:
            fact = f"it gives no {self.over} to hold against the least for its target; --over names another resource"
            return Standing("undecided", None, [Finding("no-value", fact)])
        reaches = answer is None or answer.upper <= self.most_down
        # A bare figure is optimal only if some design is known to match it, and a design speaks for itself.
        if reach.least <= self.threshold and reaches and (self.closed or claim.design is not None):
            as_optimal = self._gap(reach._replace(printed=min(reach.printed, self.threshold)))
            return self.allowing_optimum(self._relative(reach.most), as_optimal, self._gap(reach))
        ruled_out = answer is not None and answer.lower > self.most_down
        if ruled_out:
            reach = _Reach(*(max(amount, self.threshold) for amount in reach))
        beaten = reach.least > self.best / (1 - self.target_gap)
        if beaten or (self.closed and (answer is None or ruled_out)):
            against = "the least" if self.closed else "that of the best design found, which isn't proven least,"
            fact = f"its {self.over} is {percent(self._relative(reach.printed))} above {against} {self.conditions}"
            return Standing("suboptimal", self._gap(reach), [Finding("gap", f"{fact}, {self.best:.10g}")])
        if self.closed:
            return Standing("undecided", self._gap(reach), [left_open(answer)])
        known = "none was found" if self.best == math.inf else f"the best found uses {self.best:.10g}"
        why = self.optimum.message or "the time limit was reached; raise --time-limit"
        fact = f"no design {self.conditions} has a {self.over} below {self._bound_text}, and {known}: {why}"
        return Standing("undecided", None, [Finding("no-proof", fact)])

    def _reach(self, claim: ExaminedClaim) -> _Reach | None:
        """A design is taken together with its claimed total, and statistics beside it are about other runs."""
        least, printed, most = 0.0, math.nan, math.inf
        name = "claimed" if claim.design else next(iter(claim.amounts), "claimed")
        if (number := claim.amounts.get(name)) is not None:
            span = self.amounts.span(self.over, number, summed=name in ("mean", "median"))
            least, printed, most = float(span.low), float(number), float(span.high)
        if claim.design is not None and claim.design.use_span is not None:
            lowest, highest = claim.design.use_span
            least, printed, most = max(least, lowest), claim.design.uses[self.over][PRINTED], min(most, highest)
        return None if math.isnan(printed) else _Reach(least, min(max(printed, least), most), max(least, most))

    def _relative(self, amount: float) -> float:
        excess = max(amount - self.best, 0.0)
        if not self.best:
            return math.inf if excess else 0.0
        return excess / self.best

    def _gap(self, reach: _Reach) -> Gap | None:
        if self.best == math.inf:
            return None
        widest = None
        if self.closed:
            widest = self._relative(reach.most)
        elif self.bound:
            widest = reach.most / self.bound - 1
        return Gap(self._relative(reach.printed), self._relative(reach.least), widest)
