"""A front's points as claims: each is an availability, a total of the resource that is traded, and perhaps a design."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from arap_verify.checking.judgement import Judgement
from arap_verify.checking.rounding import Rounding
from arap_verify.designs.feasibility import exact_evaluation
from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, Printed, PrintedDesign, Unreadable
from arap_verify.files.claims.claim import ResourceFigure
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance
from arap_verify.proof import Rejected

_OPEN_END = 1e-13  # a total stays this far, relatively, under an end that its digits exclude: many ulps, and no gap
_DIGITS_OF_A_TOTAL = 12  # that are claimed for a program's design: fewer than a sum in doubles keeps


def total_of(claim: Claim, over: str) -> Printed | None:
    return next((figure.value for figure in claim.totals if figure.resources == (over,)), None)


def total_span(total: Printed, rounding: Rounding) -> tuple[float, float]:
    """The least and the most that it may have been."""
    span = rounding.span(total)
    high = float(span.high) * (1 - _OPEN_END if span.open_high else 1 + float(rounding.noise))
    return max(float(span.low), 0.0), high


def with_limit(claim: Claim, instance: Instance, name: str, limit: float | None) -> Claim:
    """With that as its own limit on one resource, or with none."""
    printed = None if limit is None else Printed.exact(limit)
    if name == instance.budget_resource():
        return replace(claim, budget=printed)
    others = tuple(figure for figure in claim.limits if figure.resources != (name,))
    return replace(claim, limits=others if printed is None else (*others, ResourceFigure(name, (name,), printed)))


def is_standing(judgement: Judgement) -> bool:
    return judgement.verdict in ("optimal", "suboptimal")


def required_total(claim: Claim, name: str, advice: str = "") -> Printed:
    """Raises InputError if the point has none, or a negative one."""
    if (total := total_of(claim, name)) is None:
        raise InputError(f"a point of this front needs its {name}; add a column of that name{advice}")
    if total.value < 0:
        raise InputError(f"its {name} is {total}; it must be 0 or more")
    return total


def scored_unavailability(judgement: Judgement, bound: float) -> float:
    """The design's, or else the claimed one. Rounding may print a point beyond the bound, which earns it nothing."""
    unavailability = judgement.unavailability
    if unavailability is None:
        assert judgement.claimed is not None
        unavailability = float(1 - judgement.claimed.value)
    return max(unavailability, min(bound, math.nextafter(1, 0)))


def as_point(claim: Claim, instance: Instance, traded: Sequence[str]) -> Claim | Unreadable:
    """A title's limit on a traded resource is where the front ends. Its other limits must be the instance's."""
    limits = {figure.resources[0]: figure.value for figure in claim.limits} | {instance.budget_resource(): claim.budget}
    if flags := [f"--set {name}={limits[name]}" for name in claim.titled_limits if name not in traded]:
        message = f"a title gives this front other limits than the instance has; add {' '.join(flags)}"
        return Unreadable(label=claim.label, place=claim.place, message=message)
    for name in traded:
        if name in claim.titled_limits and total_of(claim, name) is not None:
            claim = with_limit(claim, instance, name, None)
    return claim


def claim_of(instance: Instance, design: Design, traded: Sequence[str], number: int) -> Claim:
    """A design from a program, with every number in full."""
    options, figures = design.options(instance), evaluate(instance, design)
    with suppress(Rejected, InputError):  # a design that isn't allowed is refuted whatever its figures are
        figures = exact_evaluation(instance, design)

    def whole(n: int) -> Printed:
        return Printed(str(n), Decimal(n), Decimal(0))

    def rates(values: Sequence[float | None]) -> tuple[Printed | None, ...]:
        return tuple(None if rate is None else Printed.exact(rate) for rate in values)

    def total(name: str) -> ResourceFigure:
        use = Decimal(repr(figures.use[name]))
        last_digit = Decimal(1).scaleb(use.adjusted() + 1 - _DIGITS_OF_A_TOTAL)
        return ResourceFigure(name, (name,), Printed(str(use), use, last_digit))

    printed = PrintedDesign(
        tuple(map(whole, design.counts)),
        rates(design.failure_rates),
        (None,) * instance.size,
        rates(design.repair_rates),
        tuple(tuple(map(whole, option.components)) for option in options),
        tuple(whole(option.spares) for option in options),
    )
    totals = tuple(map(total, traded))
    claimed = Printed.computed(figures.availability)
    return Claim(label=f"point {number}", place=f"design {number}", claimed=claimed, design=printed, totals=totals)
