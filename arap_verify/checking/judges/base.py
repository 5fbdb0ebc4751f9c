"""What the judges of availabilities and of least uses share: from findings and a standing, to a verdict."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from flint import arb

from arap_verify.checking.assumptions import assumed_text, assumptions_of
from arap_verify.checking.best_rates import RateBounds, RateQuestion
from arap_verify.checking.conditions import Conditions
from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.designs.rate_box import BEST
from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.checking.findings import DOUBTS, REFUTATIONS, Finding, Verdict, percent
from arap_verify.checking.first_pass import ExaminedClaim
from arap_verify.checking.judgement import Gap, Judgement
from arap_verify.checking.rounding import Rounding, rational
from arap_verify.proof import precision

PINNED_GAP = 0.01
"""A claim is optimal only if its digits allow no greater gap than this, or than the target gap if that is more.

It is a choice: a looser one would let a paper reach "optimal" by printing fewer digits.
"""
OUT_OF_TIME = Finding(
    "no-proof",
    "the time for extra solves ran out before it was settled whether these digits allow an optimal design; "
    "raise --extra-time",
)
TOO_CLOSE = Finding(
    "no-proof", "the best design that these digits allow is too near the edge of the target gap to tell; change --gap"
)


def left_open(answer: RateBounds | None) -> Finding:
    """Why it isn't known whether a design's digits allow an optimum."""
    return TOO_CLOSE if answer is not None and answer.settled else OUT_OF_TIME


class Standing(NamedTuple):
    """Where a claim that isn't refuted stands against the optimum."""

    verdict: Verdict
    gap: Gap | None
    remarks: list[Finding]


class Judge(ABC):
    """Judges the claims that share one optimum. ``closed`` tells that this is proved to within ``target_gap``."""

    closed: bool

    def __init__(
        self, conditions: Conditions, rounding: Rounding, target_gap: float, evaluator: OptionEvaluator
    ) -> None:
        self.evaluator = evaluator
        self.conditions, self.rounding, self.target_gap = conditions, rounding, target_gap
        self.instance, self.assumptions = conditions.instance, assumptions_of(conditions.instance)
        self._grounds: dict[Conditions, tuple[str, ...]] = {}
        self._remarks: dict[tuple[str, ...], Finding] = {}

    @abstractmethod
    def question(self, claim: ExaminedClaim) -> RateQuestion | None:
        """The search that would tell whether a design's digits allow an optimal one; None if that is already plain."""

    @abstractmethod
    def against_bound(self, claim: ExaminedClaim) -> list[Finding]:
        """What the proven bound refutes."""

    @abstractmethod
    def standing(self, claim: ExaminedClaim, answer: RateBounds | None) -> Standing:
        """Of a claim that isn't refuted, with the answer to its ``question``."""

    @abstractmethod
    def beats(self, design: RecomputedDesign) -> tuple[bool, bool]:
        """Whether all of a design's box is better, by more than the gap, than the best found; and than the bound."""

    def gap_of_refuted(self, claim: ExaminedClaim) -> Gap | None:
        """Of a design that may be feasible, though something claimed for it is false."""
        return None

    def judge(self, claim: ExaminedClaim, answer: RateBounds | None) -> Judgement:
        findings = claim.findings + self.against_bound(claim)
        if claim.design is not None and not any(found.refutes for found in findings):
            findings += self._hairline(claim, claim.design)
        refuted = {found.refutes for found in findings}
        verdict = next((verdict for verdict in REFUTATIONS if verdict in refuted), None)
        if verdict is None:
            verdict, gap, remarks = self.standing(claim, answer)
            if any(found.code in DOUBTS for found in findings):
                remarks = [] if verdict == "optimal" else remarks
                verdict = "undecided"
            findings += remarks
            assumed = self.assumptions.among({*self.rests_on(claim), *(claim.design.assumed if claim.design else ())})
        else:
            # A refutation rests on nothing if one of its findings does.
            grounds = [found.assumed for found in findings if found.refutes == verdict]
            assumed = self.assumptions.among({key for keys in grounds for key in keys}) if all(grounds) else ()
            gap = None if verdict == "infeasible" else self.gap_of_refuted(claim)
        if assumed:
            findings.append(self._remark_on(assumed))
        conditions = claim.conditions
        return Judgement(
            label=claim.label,
            place=claim.place,
            verdict=verdict,
            findings=tuple(findings),
            assumed=assumed,
            budget=conditions.budget,
            claimed=next(iter(claim.values.values()), None),
            design=claim.design,
            gap=gap,
            limits=conditions.others,
            target=None if conditions.target is None else float(conditions.target),
            claimed_use=next(iter(claim.amounts.values()), None),
            over=conditions.over,
        )

    def rests_on(self, claim: ExaminedClaim) -> tuple[str, ...]:
        """The assumed values behind the optimum."""
        if (conditions := claim.conditions) not in self._grounds:
            idle = [*conditions.own, *[conditions.over] * (conditions.target is not None)]
            self._grounds[conditions] = self.assumptions.optimum(idle)
        return self._grounds[conditions]

    def allowing_optimum(self, widest: float, gap_as_optimal: Gap | None, gap_as_printed: Gap | None) -> Standing:
        """The standing of a claim whose digits allow the optimum, and gaps up to ``widest``."""
        if widest * (1 - self.target_gap) <= self.target_gap:
            return Standing("optimal", gap_as_optimal, [])
        if widest <= PINNED_GAP:
            fact = "it is optimal only at the digits printed, which include the optimum and also allow a gap of"
            return Standing("optimal", gap_as_optimal, [Finding("few-digits", f"{fact} {percent(widest)}")])
        fact = (
            f"its digits allow any gap from 0% to {percent(widest)}; to count as optimal it needs digits that keep "
            f"the gap within {PINNED_GAP:.0%}"
        )
        return Standing("undecided", gap_as_printed, [Finding("few-digits", fact)])

    def _hairline(self, claim: ExaminedClaim, design: RecomputedDesign) -> list[Finding]:
        """The allowance for doubles excuses a design that gains nothing by it, and not one that beats the optimum."""
        beats_found, beats_bound = self.beats(design)
        breach = self._strict_breach(design, claim.conditions) if beats_found else None
        if breach is None and not beats_bound:
            return []
        fact = f"{breach or 'it breaks a constraint'}{self.rounding.however}"
        if not (beats_bound or self.closed):
            fact += "; that is only in the last digits, and no optimum was proved to tell whether it gains by it"
            return [Finding("unsettled", fact)]
        fact += "; that is only in the last digits, but it is better than the optimum by it"
        return [Finding("hairline", fact, assumed=self.rests_on(claim))]

    def _strict_breach(self, design: RecomputedDesign, conditions: Conditions) -> str | None:
        """With no allowance at all."""
        with precision():
            if conditions.target is not None and arb(design.unavailabilities[BEST]) > 1 - rational(conditions.target):
                return "it is below the target"
            for name in conditions.binding if design.options and design.box else ():
                use = self.evaluator.use(design.options or (), design.box, name)
                if use.always_above(conditions.exact_limit(name)):
                    return f"its {name} is above the limit"
        return None

    def _remark_on(self, keys: tuple[str, ...]) -> Finding:
        if keys not in self._remarks:
            listed = ", ".join(assumed_text(self.instance, key) for key in keys)
            self._remarks[keys] = Finding("assumed", f"the verdict rests on assumed values: {listed}", assumed=keys)
        return self._remarks[keys]
