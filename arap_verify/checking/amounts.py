"""Printed amounts of a resource where there is no design to recompute them from."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context, Decimal
from functools import cached_property

from flint import fmpq

from arap_verify.checking.conditions import Conditions
from arap_verify.checking.findings import Finding, limit_code
from arap_verify.checking.rounding import FORMULA_NOISE, Interval, Rounding
from arap_verify.files.claims import Claim, Printed
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof import Model, precision

_MOST_STEPS = 10**9  # in one unit of a resource; finer steps than that tell nothing about a printed total


class Amounts:
    """Where every total is a whole number of some step, as with whole prices, a printed 82 is 82 and not 82.9."""

    def __init__(self, instance: Instance, rounding: Rounding) -> None:
        self.instance, self.rounding, self.noise = instance, rounding, rounding.noise * FORMULA_NOISE

    def span(self, name: str, number: Printed, *, summed: bool = False) -> Interval:
        """The totals of a resource that may have been printed as this number. A ``summed`` one is of several runs."""
        span = self.rounding.span(number)
        noisy = span.widened(max(abs(span.low), abs(span.high)) * self.noise)
        if summed or (step := self._steps[name]) is None:
            return noisy
        usable = span if step == 1 else noisy  # doubles add whole numbers exactly
        low, high = (usable.low / step).ceil() * step, (usable.high / step).floor() * step
        if usable.open_high and high == usable.high:
            high -= step
        return Interval(low, high) if low <= high else noisy

    def examine(self, claim: Claim, conditions: Conditions) -> tuple[dict[str, Decimal], list[Finding]]:
        """The most of each resource that the claim says it uses, where that is below the limit, and any faults."""
        most, findings = dict[str, Decimal](), []
        for heading, name, number, span in self._claimed_uses(claim, conditions):
            binding, limit = name in conditions.binding, conditions.exact_limit(name)
            if span.high < 0:
                findings.append(Finding("negative", f"{heading} = {number} needs a {name} below 0", heading))
            elif binding and span.low > limit:
                fact = (
                    f"{heading} = {number} is above the limit {conditions.limits[name]:.10g}{self.rounding.however}; "
                    f'if it is the limit that was set, add --column "{heading}={name} limit", or --front for a front'
                )
                key = f"limits.{name}"
                assumed = (key,) if key in self.instance.assumed and name not in conditions.own else ()
                findings.append(Finding(limit_code(name), fact, name, slack=float(limit - span.low), assumed=assumed))
            elif span.high < limit or not binding:
                most[name] = min(most.get(name, Decimal("Infinity")), _decimal_above(span.high))
        for figure in (*claim.totals, *claim.slacks):
            if len(figure.resources) > 1:
                fact = f"{figure.heading} = {figure.value} was not recomputed, since the claim has no design"
                findings.append(Finding("not-recomputed", fact, figure.heading))
        return most, findings

    def _claimed_uses(self, claim: Claim, conditions: Conditions) -> Iterator[tuple[str, str, Printed, Interval]]:
        for total in claim.totals:
            if len(total.resources) == 1:
                yield total.heading, total.resources[0], total.value, self.span(total.resources[0], total.value)
        for slack in claim.slacks:
            if len(slack.resources) == 1:  # its sign may be either way round
                limit = conditions.exact_limit(slack.resources[0])
                left = self.rounding.span(slack.value._replace(value=abs(slack.value.value)))
                used = Interval(limit - left.high, limit - left.low).widened(limit * self.rounding.noise)
                yield slack.heading, slack.resources[0], slack.value, used

    @cached_property
    def _steps(self) -> dict[str, fmpq | None]:
        """For each resource, a number of which every design uses a whole multiple; None if none was found."""
        with precision():
            model = Model(instance_to_dict(self.instance))
            divisors: list[int | None] = [1] * len(model.resources)
            for subsystem in model.subsystems:
                low, high = subsystem.rules.counts
                for j in range(len(subsystem.types)):
                    for n in range(1 if subsystem.rules.mixing else max(low, 1), high + 1):
                        divisors = list(map(_common_divisor, divisors, subsystem.uses(j, n)))
                        if not any(divisors):
                            return dict.fromkeys(model.resources)
        return {name: fmpq(1, own) if own else None for name, own in zip(model.resources, divisors, strict=True)}


def _common_divisor(divisor: int | None, use: object) -> int | None:
    if divisor is None or not isinstance(use, fmpq):
        return None
    return joint if (joint := math.lcm(divisor, int(use.q))) <= _MOST_STEPS else None


def _decimal_above(amount: fmpq) -> Decimal:
    return Context(prec=15, rounding=ROUND_CEILING).divide(Decimal(int(amount.p)), Decimal(int(amount.q)))
