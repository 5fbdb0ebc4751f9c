"""All that can be said of a printed design without the optimum: whether it is feasible, and has its claimed value."""

from __future__ import annotations

import math

from arap_verify.checking.assumptions import assumptions_of
from arap_verify.checking.conditions import Conditions
from arap_verify.checking.designs.evaluator import Evaluator
from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.designs.options import OptionExaminer
from arap_verify.checking.designs.paper_evaluator import PaperEvaluator
from arap_verify.checking.designs.ranges import COUNT, RangeExaminer
from arap_verify.checking.designs.rate_box import BEST, PRINTED, WORST, rate_box
from arap_verify.checking.designs.recomputed import Constraint, RecomputedDesign
from arap_verify.checking.findings import PAPER_EQUATIONS, Finding, availability_text, cited, finite, limit_code
from arap_verify.checking.rounding import Rounding, rational
from arap_verify.errors import in_full
from arap_verify.files.claims import Printed, PrintedDesign
from arap_verify.problem.instance import Instance
from arap_verify.proof.arithmetic import Undefined
from arap_verify.proof.system import precision


class DesignExaminer:
    """Doubles pick out what looks wrong, and balls decide whether it is."""

    def __init__(self, instance: Instance, rounding: Rounding) -> None:
        self.instance, self.rounding, self.assumptions = instance, rounding, assumptions_of(instance)
        self.options = OptionExaminer(instance, self.assumptions)
        self.ranges = RangeExaminer(instance, rounding, self.assumptions)
        self.evaluator: Evaluator = (PaperEvaluator if instance.format == 1 else OptionEvaluator)(instance, rounding)
        self.equations = PAPER_EQUATIONS if instance.format == 1 else {}
        self.allowances = {name: self.evaluator.allowance(name) for name in instance.limits}
        # A tie can look like a pass in doubles, so where nothing is allowed for them, near misses are decided too.
        self.rooms = {name: float(1 + (own or -rounding.noise)) for name, own in self.allowances.items()}

    def examine(
        self, printed: PrintedDesign, claimed: Printed | None, conditions: Conditions
    ) -> tuple[RecomputedDesign, list[Finding]]:
        """Raises InputError if the design has the wrong shape for the instance."""
        design, findings = self._recompute(printed, conditions)
        for limit in design.limits:
            if not design.uses[limit.name][PRINTED] <= limit.limit * self.rooms[limit.name]:
                findings += self._limit(design, limit, conditions, any(found.refutes for found in findings))
        if design.unavailability is not None and design.box is not None:
            findings += [] if claimed is None else self._value(design, claimed)
            findings += [] if conditions.target is None else self._target(design, conditions)
        return design, findings

    def use_rests_on(self, design: RecomputedDesign, name: str) -> tuple[str, ...]:
        clipped = design.numbers.as_reliability & False if design.box is None else design.box.clipped[WORST]
        return self.assumptions.use(name, design.options or (), design.numbers.as_reliability, clipped)

    def _recompute(self, printed: PrintedDesign, conditions: Conditions) -> tuple[RecomputedDesign, list[Finding]]:
        chosen, kinds, faults = zip(*self.options.examine(printed), strict=True)
        options = None if None in chosen else chosen
        numbers, findings = self.ranges.examine(printed, kinds)
        as_printed_in_ranges = not findings
        in_ranges = not any(found.code in ("failure-rate", "repair-rate") for found in findings)
        negative = options is None and (numbers.values[COUNT] < 0).any()
        box = None if negative else rate_box(numbers, self.instance.mission_time, in_ranges)
        downs, uses = self.evaluator.in_doubles(numbers, options, box)
        limits = tuple(
            Constraint(name, self.equations.get(name), finite(uses[name][PRINTED]), conditions.limits[name])
            for name in conditions.binding
        )
        assumed: tuple[str, ...] = ()
        if box is not None:
            assumed = self.assumptions.availability(options or (), numbers.as_reliability, box.clipped[PRINTED])
        design = RecomputedDesign(numbers, limits, box, downs, uses, assumed, options, as_printed_in_ranges)
        return design, [found for own in faults for found in own] + findings

    def _limit(self, design: RecomputedDesign, limit: Constraint, conditions: Conditions, lost: bool) -> list[Finding]:
        """``lost`` tells that the design is refuted already, so that a use with no value needs no word."""
        name, amounts = limit.name, design.uses[limit.name]
        if lost and math.isnan(amounts[PRINTED]):
            return []
        slack, what = limit.limit - amounts[PRINTED], "budget" if name == "cost" else "limit"
        fact = f"the {name} {amounts[PRINTED]:.10g} is above the {what} {in_full(limit.limit)}"
        fact += cited(limit.equation, slack)
        keys = [*self.use_rests_on(design, name), *[f"limits.{name}"] * (name not in conditions.own)]
        most, least = conditions.exact_limit(name) * (1 + self.allowances[name]), min(amounts)
        varies = amounts[WORST] != amounts[BEST] and not self.rounding.exact
        above: bool | None = False
        if not least <= limit.limit * self.rooms[name]:
            with precision():
                try:
                    use = self.evaluator.use(design, name)
                    above, least = use.always_above(most), use.least
                except Undefined:  # at a count that is not allowed
                    return []
                if above and (doubtful := self.evaluator.assumed_terms(design, name)):
                    known = float(amounts[PRINTED]) - float(sum(doubtful.values()))
                    if use.always_above(most + sum(doubtful.values())):
                        fact += f"; it is {known:.10g} even with the assumed {', '.join(doubtful)} at 0"
                        keys = [key for key in keys if key not in doubtful]
        about = (name, limit.equation, finite(slack), self.assumptions.among(keys))
        if above is None:
            return [Finding("unsettled", f"{fact}, and whether other rates within its digits fit is unsettled", *about)]
        if above:
            fact += f"; it is at least {least:.10g}{self.rounding.however}" if varies else ""
            return [Finding(limit_code(name), fact, *about)]
        if not (varies and design.numbers.units.any() and slack < 0):  # over by no more than the error of doubles
            return []
        allowed = f": the digits allow {min(amounts):.10g}" if min(amounts) <= limit.limit else ""
        return [Finding("within-rounding", f"{fact}, but within rounding{allowed}", *about)]

    def _value(self, design: RecomputedDesign, claimed: Printed) -> list[Finding]:
        low, high = self.rounding.downs(claimed)
        worst, printed, best = design.unavailabilities
        if low <= printed <= high:
            return []
        fact = f"the design gives the availability {availability_text(printed)}, not the claimed {claimed}"
        fact += f" (a difference of {float(claimed.value - 1) + printed:+.3g})"
        rounded = worst != best and design.numbers.units.any()
        if best > high or worst < low:
            corner, span = BEST if best > high else WORST, self.rounding.computed(claimed).complement()
            with precision():
                if (nearest := self.evaluator.unavailability(design, corner)) is None:
                    return []
                if nearest > span.high if best > high else nearest < span.low:
                    if rounded:
                        fact += f"; its digits allow {availability_text(worst)} to {availability_text(best)}"
                    return [Finding("wrong-value", fact, "claimed", assumed=self._value_rests_on(design, corner))]
        if not rounded:
            return []
        return [Finding("within-rounding", f"{fact}, but within rounding", "claimed", assumed=design.assumed)]

    def _target(self, design: RecomputedDesign, conditions: Conditions) -> list[Finding]:
        assert conditions.target is not None
        most, (_, printed, best) = 1 - rational(conditions.target) + self.rounding.noise, design.unavailabilities
        if printed <= float(most):
            return []
        slack = float(1 - conditions.target) - printed
        fact = f"the design gives the availability {availability_text(printed)}, below the target {conditions.target}"
        about = ("target", None, slack, self._value_rests_on(design, BEST))
        if best <= float(most):
            return [Finding("within-rounding", f"{fact}, but within rounding", *about)]
        with precision():
            nearest = self.evaluator.unavailability(design, BEST)
            if nearest is None or not nearest > most:
                return []
        return [Finding("target", fact + (self.rounding.however if design.numbers.units.any() else ""), *about)]

    def _value_rests_on(self, design: RecomputedDesign, corner: int) -> tuple[str, ...]:
        assert design.box is not None
        clipped = design.box.clipped[corner]
        return self.assumptions.availability(design.options or (), design.numbers.as_reliability, clipped)
