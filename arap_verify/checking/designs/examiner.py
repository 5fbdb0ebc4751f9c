"""All that can be said of a printed design without the optimum: whether it is feasible, and has its claimed value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR

import numpy as np
from flint import arb, fmpq

from arap_verify.checking.assumptions import assumptions_of
from arap_verify.checking.conditions import Conditions
from arap_verify.checking.designs.enclosures import UseOverBox
from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.designs.options import OptionExaminer
from arap_verify.checking.designs.ranges import COUNT, DesignNumbers, RangeExaminer
from arap_verify.checking.designs.rate_box import BEST, PRINTED, WORST, RateBox, rate_box
from arap_verify.checking.designs.recomputed import Constraint, RecomputedDesign
from arap_verify.checking.findings import (
    Finding,
    amount_text,
    availability_text,
    cited,
    equation_of,
    finite,
    highest_availability_text,
    limit_code,
)
from arap_verify.checking.rounding import FORMULA_NOISE, ULPS, Rounding, rational
from arap_verify.errors import in_full
from arap_verify.files.claims import Printed, PrintedDesign
from arap_verify.problem.formula import linear_formula
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.proof import Number, Undefined

# The most of a total that the last bits of r excuse. It is their worth in 1 − r at six nines, the top of the ranges in
# the classic benchmarks. A formula that magnifies them further would excuse any breach.
_MOST_FROM_R = 1e-9


class DesignExaminer:
    """Use it inside ``precision()``."""

    def __init__(self, instance: Instance, rounding: Rounding) -> None:
        self.instance, self.rounding, self.assumptions = instance, rounding, assumptions_of(instance)
        self.options = OptionExaminer(instance, self.assumptions)
        self.ranges = RangeExaminer(instance, rounding, self.assumptions)
        self.evaluator = OptionEvaluator(instance)
        self.equations = {name: equation_of(instance, name) for name in instance.resources}
        self.allowances = {name: self._allowance(name) for name in instance.limits}
        # A use that is this far below its limit is within the allowance, whatever its last bit is.
        self._plain_rooms = {name: float(1 + own) - ULPS for name, own in self.allowances.items()}
        # In format 1 a weight or volume is in proportion to each subsystem's own, so an assumed one can be taken as 0.
        self._assumed_terms = {
            name: [(key, i) for i, own in enumerate(instance.names) if (key := f"{own}.{name}") in instance.assumed]
            for name in (("weight", "volume") if instance.has_paper_arrays else ())
        }

    def examine(
        self, printed: PrintedDesign, claimed: Printed | None, conditions: Conditions
    ) -> tuple[RecomputedDesign, list[Finding]]:
        """Raises InputError if the design has the wrong shape for the instance."""
        design, findings = self._recompute(printed, conditions)
        for limit in design.limits:
            if not design.uses[limit.name][PRINTED] <= limit.limit * self._plain_rooms[limit.name]:
                findings += self._limit(design, limit, conditions, any(found.refutes for found in findings))
        evaluated = self._evaluated(design.numbers, design.options)
        if evaluated and design.box is not None and design.unavailability is not None:
            is_enclosed = not findings or all(choice.is_enclosed for choice in self.evaluator.choices(evaluated))
            if is_enclosed and claimed is not None:
                findings += self._value(design, claimed)
            if is_enclosed and conditions.target is not None:
                findings += self._target(design, conditions)
        elif not any(found.refutes for found in findings):
            findings.append(Finding("unsettled", "the design's availability could not be computed"))
        return design, findings

    def use_over_box(self, design: RecomputedDesign, name: str) -> UseOverBox:
        """Raises Undefined if the use has no value, as at a count that is not allowed."""
        if (evaluated := self._evaluated(design.numbers, design.options)) is None:
            raise Undefined
        return self.evaluator.use(evaluated, design.box, name)

    def use_rests_on(self, design: RecomputedDesign, name: str) -> tuple[str, ...]:
        clipped = np.zeros(self.instance.size, bool) if design.box is None else design.box.clipped[WORST]
        return self.assumptions.use(name, design.options or (), design.numbers.as_reliability, clipped)

    def _allowance(self, name: str) -> fmpq:
        """How far, relatively, a use may be above a limit that a program working in doubles saw it meet.

        A sum of the catalogue's own decimals has none: it meets a limit or doesn't, exactly.
        """
        if all(model.formulas[name] == linear_formula(name) for model in self.instance.models):
            return fmpq(0)
        return self.rounding.noise * (1 if self.instance.has_paper_arrays else FORMULA_NOISE)

    def _evaluated(self, numbers: DesignNumbers, options: Sequence[Option] | None) -> Sequence[Option] | None:
        """The options, or in format 1 the counts that stand in for them, such as 2.4."""
        if options is None and self.instance.has_paper_arrays and (numbers.values[COUNT] >= 0).all():
            return [Option((count,)) for count in numbers.values[COUNT].tolist()]
        return options

    def _recompute(self, printed: PrintedDesign, conditions: Conditions) -> tuple[RecomputedDesign, list[Finding]]:
        chosen, kinds, faults = zip(*self.options.examine(printed), strict=True)
        options = None if None in chosen else chosen
        numbers, findings = self.ranges.examine(printed, kinds)
        as_printed_in_ranges = not findings
        in_ranges = not any(found.code in ("failure-rate", "repair-rate") for found in findings)
        negative = options is None and (numbers.values[COUNT] < 0).any()
        box = None if negative else rate_box(numbers, self.instance.mission_time, in_ranges)
        downs, uses = self.evaluator.figures(self._evaluated(numbers, options), box)
        limits = tuple(
            Constraint(name, self.equations[name], finite(uses[name][PRINTED]), conditions.limits[name])
            for name in conditions.binding
        )
        findings = [found for own in faults for found in own] + findings
        assumed: tuple[str, ...] = ()
        fits: tuple[bool, ...] = (False,) * 3
        use_span = None
        if box is not None:
            assumed = self.assumptions.availability(options or (), numbers.as_reliability, box.clipped[PRINTED])
        if box is not None and options is not None and not any(found.refutes for found in findings):
            fits = self._fits(options, box, uses, conditions)
            if conditions.target is not None:
                use = self.evaluator.use(options, box, conditions.over)
                use_span = use.least(), use.most()
        figures = (downs, uses, assumed, options, as_printed_in_ranges, fits, use_span)
        return RecomputedDesign(numbers, limits, box, *figures), findings

    def _fits(
        self, options: Sequence[Option], box: RateBox, uses: dict[str, tuple[float, ...]], conditions: Conditions
    ) -> tuple[bool, ...]:
        """At each row of the box. A use that no rate affects is the same at all, and ``_limit`` decides it."""
        name = self.instance.rate_resource
        varies = any(choice.term for choice in self.evaluator.choices(options))
        if name is None or name not in conditions.binding or not varies:
            return (True,) * 3
        limit = conditions.limits[name]
        most = limit * self._plain_rooms[name]
        if any(most < use <= limit * (1 + 2 * _MOST_FROM_R) for use in uses[name]):
            most += float(self.excused_by_r(options, box, name, limit))
        return tuple(use <= most for use in uses[name])

    def excused_by_r(self, options: Sequence[Option] | None, box: RateBox | None, name: str, amount: float) -> fmpq:
        """How far from ``amount`` the last bits of r may have taken an author's total."""
        return min(self.evaluator.error_from_r(options, box, name), rational(amount * _MOST_FROM_R))

    def _limit(
        self, design: RecomputedDesign, limit: Constraint, conditions: Conditions, is_refuted: bool
    ) -> list[Finding]:
        """For a use that is not plainly within its limit. One with no value needs no word if the design is refuted."""
        name, amounts = limit.name, design.uses[limit.name]
        if is_refuted and math.isnan(amounts[PRINTED]):
            return []
        slack, what = limit.limit - amounts[PRINTED], "budget" if name == "cost" else "limit"
        fact = f"the {name} {amounts[PRINTED]:.10g} is above the {what} {in_full(limit.limit)}"
        fact += cited(limit.equation, slack)
        if math.isnan(amounts[PRINTED]):
            fact = f"the {name} can't be computed closely, and may be above the {what} {in_full(limit.limit)}"
        keys = list(self.use_rests_on(design, name))
        if name not in conditions.own:
            keys.append(f"limits.{name}")

        def finding(code: str, message: str) -> list[Finding]:
            return [Finding(code, message, name, limit.equation, finite(slack), self.assumptions.among(keys))]

        varies = amounts[WORST] != amounts[BEST] and not self.rounding.exact
        fitting = [amount for amount in amounts if amount <= limit.limit * self._plain_rooms[name]]
        try:
            above, least = (False, 0.0) if fitting else self._is_always_above(design, limit, conditions)
        except Undefined:
            return [] if is_refuted else [Finding("unsettled", fact, name, limit.equation)]
        if above is None:
            return finding("unsettled", f"{fact}, and whether other rates within its digits fit is unsettled")
        if above:
            if needless := self._needless_assumptions(design, name, conditions):
                known = amounts[PRINTED] - float(sum(needless.values()))
                fact += f"; it is {known:.10g} even with the assumed {', '.join(needless)} at 0"
                keys = [key for key in keys if key not in needless]
            if varies:
                fact += f"; it is at least {amount_text(least, ROUND_FLOOR)}{self.rounding.however}"
            return finding(limit_code(name), fact)
        if not (varies and design.numbers.units.any() and slack < 0):  # over by no more than the error of doubles
            return []
        allowed = f": the digits allow {min(fitting):.10g}" if fitting and min(fitting) <= limit.limit else ""
        return finding("within-rounding", f"{fact}, but within rounding{allowed}")

    def _is_always_above(
        self, design: RecomputedDesign, limit: Constraint, conditions: Conditions
    ) -> tuple[bool | None, float]:
        """Whether the whole box is over the limit and its allowances; and if so, a lower bound on the use."""
        name, at_worst = limit.name, design.uses[limit.name][WORST] * (1 - ULPS)
        is_far_over = at_worst > limit.limit * (self._plain_rooms[name] + 2 * _MOST_FROM_R)
        if is_far_over and design.options and self.evaluator.is_least_at_worst(design.options, name):
            return True, at_worst
        use, most = self.use_over_box(design, name), conditions.exact_limit(name) * (1 + self.allowances[name])
        above = use.always_above(most + self.excused_by_r(design.options, design.box, name, limit.limit))
        return above, use.least() if above else 0.0

    def _needless_assumptions(self, design: RecomputedDesign, name: str, conditions: Conditions) -> dict[str, Number]:
        """The terms of the use that come from assumed values, by key, if the limit is broken even without them."""
        choices = self.evaluator.choices(self._evaluated(design.numbers, design.options) or ())
        k = self.instance.resources.index(name)
        terms = {key: choices[i].fixed_uses[k] for key, i in self._assumed_terms.get(name, ())}
        most = conditions.exact_limit(name) * (1 + self.allowances[name])
        return terms if terms and self.use_over_box(design, name).always_above(most + sum(terms.values())) else {}

    def _value(self, design: RecomputedDesign, claimed: Printed) -> list[Finding]:
        low, high = self.rounding.downs(claimed)
        worst, printed, best = design.unavailabilities
        if low <= printed <= high:
            return []
        fact = f"the design gives the availability {availability_text(printed)}, not the claimed {claimed}"
        fact += f" (a difference of {float(claimed.value - 1) + printed:+.3g})"
        rounded = not design.is_fixed and design.numbers.units.any()
        if best > high or worst < low:
            corner, span = BEST if best > high else WORST, self.rounding.computed(claimed).complement()
            if arb(best) > span.high or arb(worst) < span.low:
                if rounded:
                    lowest, highest = availability_text(worst, rounding=ROUND_FLOOR), highest_availability_text(best)
                    fact += f"; its digits allow {lowest} to {highest}"
                return [Finding("wrong-value", fact, "claimed", assumed=self._value_rests_on(design, corner))]
        if not rounded:
            return []
        return [Finding("within-rounding", f"{fact}, but within rounding", "claimed", assumed=design.assumed)]

    def _target(self, design: RecomputedDesign, conditions: Conditions) -> list[Finding]:
        assert conditions.target is not None
        most, (_, printed, best) = 1 - rational(conditions.target) + self.rounding.noise, design.unavailabilities
        if arb(printed) <= most:
            return []
        slack = float(1 - conditions.target) - printed
        fact = f"the design gives the availability {availability_text(printed)}, below the target {conditions.target}"
        about = ("target", None, slack, self._value_rests_on(design, BEST))
        if not arb(best) > most:
            return [Finding("within-rounding", f"{fact}, but within rounding", *about)]
        return [Finding("target", fact + (self.rounding.however if design.numbers.units.any() else ""), *about)]

    def _value_rests_on(self, design: RecomputedDesign, corner: int) -> tuple[str, ...]:
        assert design.box is not None
        clipped = design.box.clipped[corner]
        return self.assumptions.availability(design.options or (), design.numbers.as_reliability, clipped)
