"""Where a claimed availability stands against the optimum within its limits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import ROUND_FLOOR

import numpy as np

from arap_verify.checking.best_rates import RateBounds, RateQuestion
from arap_verify.checking.conditions import Conditions
from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.designs.rate_box import BEST, PRINTED, WORST
from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.checking.findings import Finding, availability_text, highest_availability_text
from arap_verify.checking.first_pass import ExaminedClaim
from arap_verify.checking.judgement import Gap
from arap_verify.checking.judges.base import Judge, Standing, left_open
from arap_verify.checking.rounding import Rounding, rational
from arap_verify.checking.statistics import named
from arap_verify.solvers.solution import Solution


@dataclass(frozen=True, slots=True)
class _Reach:
    """The unavailabilities that a claim's digits allow. ``attained`` is the least that is known to be feasible."""

    least: float
    printed: float
    most: float
    attained: float
    settled: bool = True


class AvailabilityJudge(Judge):
    """``best`` is the unavailability of the best design found, and none is below ``bound``."""

    def __init__(
        self, conditions: Conditions, optimum: Solution, rounding: Rounding, evaluator: OptionEvaluator
    ) -> None:
        super().__init__(conditions, rounding, optimum.target_gap, evaluator)
        self.optimum, self.certified = optimum, optimum.evidence == "certificate"
        self.bound = (optimum.unavailability_bound or 0.0) if self.certified else 0.0
        self.best = math.inf if optimum.design is None else evaluator.unavailability_above(optimum.design)
        # Any feasible design this good is proven optimal.
        self.threshold = self.bound / (1 - optimum.target_gap) if self.bound else -math.inf
        self.closed = self.best <= self.threshold
        self.options = None if optimum.design is None else tuple(optimum.design.options(self.instance))
        self.rates = None if optimum.design is None else np.array(optimum.design.to_arrays()[1:])
        self.exact_bound = rational(self.bound)
        self._bound_in_words = f"{highest_availability_text(self.bound)}, the proven bound {conditions}"

    def question(self, claim: ExaminedClaim) -> RateQuestion | None:
        design = claim.design
        if design is None or design.options is None or any(found.refutes for found in claim.findings):
            return None
        claimed = claim.values.get("claimed")
        if max(design.unavailabilities[BEST], self.rounding.downs(claimed)[0] if claimed else 0) > self.threshold:
            return None
        reach = self._reach(claim, None)
        if reach is None or not reach.least <= self.threshold < reach.attained:
            return None
        return RateQuestion(self.instance, design.options, design.rates_allowed(), min(self.best, 1), self.threshold)

    def against_bound(self, claim: ExaminedClaim) -> list[Finding]:
        assumed, findings = self.rests_on(claim), []
        if self.certified and self.optimum.infeasible:
            fact = f"no design is feasible {self.conditions}: {self.optimum.message}"
            return [Finding("no-feasible-design", fact, assumed=assumed)]
        for name, number in claim.values.items():
            if (excess := float(number.value - 1) + self.bound) <= 0:
                continue
            fact = f"{named(name, number)} is {excess:.3g} above {self._bound_in_words}"
            most = 1 - self.rounding.computed(number).low
            if most < 0:
                fact = f"{named(name, number)} is above 1, the most that an availability can be"
                findings.append(Finding("beats-bound", fact, name))
            elif most < self.exact_bound:
                findings.append(Finding("beats-bound", fact + self.rounding.however, name, assumed=assumed))
            elif self.rounding.literal.computed(number).complement().high < self.exact_bound:
                findings.append(Finding("within-rounding", f"{fact}, but within rounding", name, assumed=assumed))
        summary = claim.summary
        if summary is None or summary.resource or not self.bound or any(found.refutes for found in findings):
            return findings
        if needed := summary.run_needed_beyond(1 - self.exact_bound + self.rounding.noise, self.rounding):
            name, least = needed
            fact = (
                f"with {named(name, summary.printed[name])} and the other statistics, some run must be at least "
                f"{availability_text(1 - least, 4, ROUND_FLOOR)}, which is above {self._bound_in_words}"
            )
            findings.append(Finding("run-beats-bound", fact, name, assumed=assumed))
        return findings

    def beats(self, design: RecomputedDesign) -> tuple[bool, bool]:
        most = design.unavailabilities[WORST] / (1 - self.target_gap)
        return most < self.best, most < self.bound

    def standing(self, claim: ExaminedClaim, answer: RateBounds | None) -> Standing:
        if (reach := self._reach(claim, answer)) is None:
            fact = "it gives no availability to hold against the optimum"
            if claim.design is None:
                fact += "; if it claims the least cost for an availability, give that with --target"
            return Standing("undecided", None, [Finding("no-value", fact)])
        if reach.attained <= self.threshold:
            if reach.most < self.best * (1 - 1e-12):  # by more than the error of doubles
                fact = f"it is {self.best - reach.most:.3g} above the best design found, and not above the proven bound"
                remark = Finding("above-best-found", f"{fact}; a smaller --gap may tell whether it can be reached")
                return Standing("optimal", self._gap(reach, optimal=True), [remark])
            return self.allowing_optimum(self.relative(reach.most), self._gap(reach, optimal=True), self._gap(reach))
        beaten_by_the_gap = reach.least > self.best / (1 - self.target_gap)
        cannot_be_optimal = reach.least > self.threshold or (reach.settled and reach.least > self.best)
        if beaten_by_the_gap or (self.closed and cannot_be_optimal):
            # Many authors compute their value from the rounded design, so this is no refutation.
            fact = "the design has its claimed value only over the budget, though within rounding of it"
            noisy = float(1 + self.rounding.noise)
            remarks = [Finding("within-rounding", fact, "claimed")] if reach.least > reach.most * noisy else []
            return Standing("suboptimal", self._gap(reach), remarks)
        if self.closed:
            return Standing("undecided", self._gap(reach), [left_open(answer)])
        known = "none was found" if self.best == math.inf else f"the best found has {availability_text(self.best)}"
        why = self.optimum.message or "the time limit was reached; raise --time-limit"
        fact = f"no design {self.conditions} has an availability above {highest_availability_text(self.bound)}"
        return Standing("undecided", None, [Finding("no-proof", f"{fact}, and {known}: {why}")])

    def gap_of_refuted(self, claim: ExaminedClaim) -> Gap | None:
        feasible = claim.design is not None and claim.design.fits[PRINTED]
        return self._gap(self._design_reach(claim.design, None)) if feasible else None

    def relative(self, unavailability: float) -> float:
        return max(unavailability - self.best, 0.0) / self.best if self.best else 0.0

    def _design_reach(self, design: RecomputedDesign | None, answer: RateBounds | None) -> _Reach | None:
        if design is None or design.box is None or design.unavailability is None:
            return None
        down = design.unavailabilities
        attained = min((down[row] for row in design.feasible_rows()), default=math.inf)
        if down[BEST] <= self.best < attained and self.rates is not None and design.options == self.options:
            allowed = design.rates_allowed()
            in_the_box = (allowed[::2] <= self.rates) & (self.rates <= allowed[1::2])
            if in_the_box[design.numbers.ranges.free].all():  # the optimum itself is among the designs that it allows
                attained = self.best
        answer = answer or RateBounds(down[BEST], attained, False)
        least, attained = max(down[BEST], answer.lower), min(attained, answer.upper)
        return _Reach(least, down[PRINTED], down[WORST], attained, answer.settled)

    def _reach(self, claim: ExaminedClaim, answer: RateBounds | None) -> _Reach | None:
        """A design is taken together with its claimed value, and statistics beside it are about other runs."""
        design = self._design_reach(claim.design, answer)
        number = claim.values.get("claimed") if claim.design else next(iter(claim.values.values()), None)
        if number is None:
            return design
        least, most = self.rounding.downs(number)
        if design is None:
            return _Reach(least, float(1 - number.value), most, max(least, self.best))
        printed = min(max(design.printed, least), most)
        return _Reach(
            max(design.least, least), printed, min(design.most, most), max(design.attained, least), design.settled
        )

    def _gap(self, reach: _Reach | None, *, optimal: bool = False) -> Gap | None:
        if reach is None or not 0 < self.best < math.inf:
            return None
        judged = max(min(reach.printed, reach.attained if optimal else reach.most), reach.least)
        most = max(judged, reach.most)
        widest = None
        if self.bound:
            widest = self.relative(most) if self.closed else most / self.bound - 1
        return Gap(self.relative(judged), self.relative(reach.least), widest)
