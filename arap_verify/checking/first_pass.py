"""The first pass over a claim: all that needs no optimum, kept in far less memory than the claim itself."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from arap_verify.checking.amounts import Amounts
from arap_verify.checking.conditions import Conditions
from arap_verify.checking.designs.examiner import DesignExaminer
from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.checking.designs.totals import examine_totals
from arap_verify.checking.findings import Finding
from arap_verify.checking.improvements import examine_improvement
from arap_verify.checking.rounding import Rounding, rational
from arap_verify.checking.statistics import STATISTICS, Summary, examine_statistics, named
from arap_verify.errors import InputError, shown
from arap_verify.files.claims import Claim, Doubt, Printed, Unreadable
from arap_verify.problem.instance import Instance
from arap_verify.proof import precision

_LARGEST, _SMALLEST = 100, -400  # decimal exponents; exact arithmetic on 1e999999 would never end
_FIGURES = ("budget", "claimed", "target", "runs", *STATISTICS, "sd")


@dataclass(frozen=True, slots=True)
class ExaminedClaim:
    """A claim after the first pass.

    Attributes:
        values: The availabilities that were printed, the one that the verdict is about first.
        amounts: With a target, the same for the resource that is to be least; the design's total is named "claimed".
        summary: The statistics of runs, if there are any and no fault was found in them.
        within: For a value with no design, tighter limits that its printed totals say that it was reached within.
        doubts: What its file leaves open.
    """

    label: str
    place: str
    conditions: Conditions
    values: dict[str, Printed]
    amounts: dict[str, Printed]
    design: RecomputedDesign | None
    findings: list[Finding]
    summary: Summary | None
    within: Conditions | None
    doubts: tuple[Doubt, ...] = ()


class ClaimExaminer:
    """``over`` names the resource of the budget, and ``target`` is that of claims which give none."""

    def __init__(
        self, instance: Instance, rounding: Rounding, over: str | None = None, target: Decimal | None = None
    ) -> None:
        self.instance, self.rounding, self.over, self.target = instance, rounding, over, target
        self.designs, self.amounts = DesignExaminer(instance, rounding), Amounts(instance, rounding)
        self._conditions = lru_cache(maxsize=None)(self._conditions_of)  # one object for the many claims that share it

    def readings(self, claim: Claim) -> Sequence[ExaminedClaim | Unreadable]:
        """The claim under each reading of the units that are in doubt, the likeliest first."""
        first = self(claim)
        if isinstance(first, Unreadable) or not claim.alternatives:
            return [first]
        examined = [first]
        for reading, changes in zip(claim.readings()[1:], claim.alternatives, strict=True):
            if isinstance(other := self(reading), ExaminedClaim):
                taken = ", ".join(f"{named(name, number)} as {number.value:f}" for name, number in changes)
                other.findings.append(Finding("unit", f"a unit is in doubt, and the kindest reading takes {taken}"))
                examined.append(other)
        return examined

    def __call__(self, claim: Claim) -> ExaminedClaim | Unreadable:
        """Take the claim in the units that it has."""
        with precision():
            return self._examined(claim)

    def _examined(self, claim: Claim) -> ExaminedClaim | Unreadable:
        design, within, findings = None, None, list[Finding]()
        try:
            self._validate(claim)
            conditions = self._conditions_for(claim)
            if claim.design is not None:
                design, findings = self.designs.examine(claim.design, claim.claimed, conditions)
        except InputError as error:
            return Unreadable(label=claim.label, place=claim.place, message=str(error))
        summary = Summary.of(claim)
        statistics = {name: number for name, number in summary.printed.items() if name != "sd"}
        values = _leading_first(claim.claimed, {} if summary.resource else statistics, more_is_better=True)
        amounts = {}
        if conditions.target is not None:
            total = next((own.value for own in claim.totals if own.resources == (conditions.over,)), None)
            amounts = _leading_first(total, statistics if summary.resource else {}, more_is_better=False)
        if design is not None:
            findings += examine_totals(claim, design, conditions, self.designs)
        elif claim.totals or claim.slacks:
            most, findings = self.amounts.examine(claim, conditions)
            # Totals are those of the claimed or best run, and say nothing of the others.
            if most and ("claimed" in values or "best" in values):
                within = self._conditions(conditions.over, tuple({**conditions.own, **most}.items()), None)
        if design is None and claim.claimed is not None and conditions.target is not None:
            findings += self._short_of_target(claim.claimed, conditions.target)
        statistical = examine_statistics(claim, self.rounding)
        findings += statistical
        for improvement in claim.improvements:
            findings += examine_improvement(improvement, self.rounding)
        sound = summary if summary.printed and not any(found.refutes for found in statistical) else None
        return ExaminedClaim(
            claim.label, claim.place, conditions, values, amounts, design, findings, sound, within, claim.doubts
        )

    def _conditions_for(self, claim: Claim) -> Conditions:
        own = {} if claim.budget is None else {self.instance.budget_resource(): claim.budget.value}
        for limit in claim.limits:
            own[limit.resources[0]] = limit.value.value
        target = self.target if claim.target is None else claim.target.value
        over = self.instance.budget_resource((target is not None and claim.statistics_of) or self.over)
        return self._conditions(over, tuple(own.items()), target)

    def _conditions_of(self, over: str, own: tuple[tuple[str, Decimal], ...], target: Decimal | None) -> Conditions:
        return Conditions(self.instance, over, dict(own), target)

    def _short_of_target(self, claimed: Printed, target: Decimal) -> list[Finding]:
        if not self.rounding.computed(claimed).high < rational(target):
            return []
        fact = f"the claimed value {claimed} is below the target {target}{self.rounding.however}"
        return [Finding("target", fact, "target", slack=float(claimed.value - target))]

    def _validate(self, claim: Claim) -> None:
        """The reader keeps to all this but the sizes; a caller in Python may not."""
        for text, value, unit in _numbers(claim):
            if not value.is_finite() or value.adjusted() >= _LARGEST or not _SMALLEST <= unit.adjusted() < _LARGEST:
                raise InputError(f"{shown(text)} can't be judged; write a number below 1e100, to at most 400 decimals")
        if claim.runs is not None and (claim.runs.value < 1 or claim.runs.value != int(claim.runs.value)):
            raise InputError(f"runs is {shown(claim.runs.text)}; write a whole number from 1 up")
        for figure in (*claim.limits, *claim.totals, *claim.slacks):
            for name in figure.resources or [""]:
                self.instance.budget_resource(name)
        self.instance.budget_resource(claim.statistics_of)


def _leading_first(claimed: Printed | None, statistics: dict[str, Printed], more_is_better: bool) -> dict[str, Printed]:
    """The claimed figure leads, or else the best, or else the statistic that is nearest to being a best."""
    if claimed is not None:
        return {"claimed": claimed, **statistics}
    if "best" in statistics:
        return statistics
    return dict(sorted(statistics.items(), key=lambda entry: entry[1].value, reverse=more_is_better))


def _numbers(claim: Claim) -> Iterator[Printed]:
    numbers = [getattr(claim, name) for name in _FIGURES]
    numbers += (figure.value for figure in (*claim.limits, *claim.totals, *claim.slacks))
    for improvement in claim.improvements:
        numbers += improvement.readings
        numbers += (number for compared in improvement.comparisons for number in (compared.new, compared.old))
    if design := claim.design:
        numbers += (*design.counts, *design.failure_rates, *design.reliabilities, *design.repair_rates)
        for row in (*(design.components or ()), design.spares or ()):
            numbers += row
    return filter(None, numbers)
