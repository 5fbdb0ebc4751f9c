"""A front's points as claims: each is an availability, a total of the resource that is traded, and perhaps a design."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from operator import le
from pathlib import Path

from arap_verify.checking.judgement import Judgement
from arap_verify.checking.rounding import Rounding
from arap_verify.designs.feasibility import exact_evaluation
from arap_verify.errors import InputError, shown
from arap_verify.files.claims import Claim, Printed, PrintedDesign, Unreadable, read_claims
from arap_verify.files.claims.claim import ResourceFigure
from arap_verify.files.tables.directions import column_flag
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance
from arap_verify.proof import Rejected

_FEW, _MANY, _SPREAD = 3, 10, Decimal("0.1")
_MOST_COMPARED = 200  # points, each of which is held against all the others


def total_of(claim: Claim, over: str) -> Printed | None:
    return next((figure.value for figure in claim.totals if figure.resources == (over,)), None)


def total_span(total: Printed, rounding: Rounding) -> tuple[float, float]:
    """The least and the most that it may have been."""
    span = rounding.span(total)
    high = float(span.high) * (1 - 1e-13 if span.open_high else 1 + float(rounding.noise))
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


def require_point(point: object) -> None:
    if not isinstance(point, Claim | Unreadable):
        raise InputError(f"{shown(point)} is not a point; pass a file's path, or Design or Claim objects")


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


def front_resource(
    source: str, instance: Instance, columns: Mapping[str, str], over: str | None, rows: Mapping[str, str] | None = None
) -> str | tuple[str, str] | None:
    """What a file's claims look like a front over: one resource, two, or none, as for a pipe that can't be reread."""
    if Path(source).exists() and not Path(source).is_file():
        return None
    name, claims = instance.budget_resource(over), list[Claim]()
    blanks = 0
    for claim in read_claims(source, instance, columns=columns, over=over, rows=rows):
        if not isinstance(claim, Claim):
            continue
        totalled = {own for figure in claim.totals for own in figure.resources}
        if over is None and not claims and len(totalled) == 1:
            name = totalled.pop()
        has_own_limits = len(claim.limits) + (claim.budget is not None) > len(claim.titled_limits)
        if has_own_limits or claim.target or claim.slacks or claim.best or claim.mean:
            return None
        if total_of(claim, name) is None:
            blanks += 1
            if blanks > len(claims) + _MANY:
                return None
        elif claim.place.startswith("points["):  # our own JSON, which has a total for each resource of its front
            first, *second = _totals(claim)
            return (first, second[0]) if second and over is None else name
        else:
            claims.append(claim)
    if blanks >= len(claims):
        return None
    if over is None and (pair := _two_resources(claims, instance, name, source)):
        return pair
    points = [(_totals(claim)[name], claim.claimed.value if claim.claimed else None) for claim in claims]
    # Rivals crowd the limit. Read as a front, one of them that is over it would pass.
    limit, totals = instance.budget(name), [total for total, _ in points]
    crowded = 2 * sum(0.98 * limit <= total <= limit for total in totals) >= len(totals)
    return name if _is_trade_off(points) and not (crowded and max(totals) > limit) else None


def _totals(claim: Claim) -> dict[str, Decimal]:
    return {figure.resources[0]: figure.value.value for figure in claim.totals}


def _two_resources(claims: Sequence[Claim], instance: Instance, over: str, source: str) -> tuple[str, str] | None:
    """For numbered points of which some are beaten over one resource, and none over all that they print.

    Raises InputError if that takes more than two, or if a rate is free.
    """
    resources = list(_totals(claims[0]))
    are_numbered = len({re.sub("[0-9]+|^[A-Z]$", "", claim.label) for claim in claims}) == 1
    if len(resources) < 2 or len(claims) < _FEW or not are_numbered:
        return None
    points = [
        [-claim.claimed.value, *(_totals(claim)[name] for name in resources)]
        for claim in claims[:_MOST_COMPARED]
        if claim.claimed and _totals(claim).keys() == set(resources)
    ]
    traded = [[point[0], point[1 + resources.index(over)]] for point in points]
    uses = [use for _, use in traded]
    is_spread = bool(uses) and min(uses) <= max(uses) * (1 - _SPREAD)
    # Rounding may leave a few points of a true front beaten.
    allowed = 2 * _count_beaten(points)
    if not is_spread or _count_beaten(traded) <= allowed:
        return None
    for k, name in enumerate(resources if instance.is_discrete else (), 1):
        if _count_beaten([[*own, point[k]] for own, point in zip(traded, points, strict=True)]) <= allowed:
            return over, name
    flags = " ".join(column_flag(own.heading, f"{own.resources[0]} limit") for own in claims[0].totals)
    raise InputError(
        f"{source}: these points trade availability against {' and '.join(resources)}, and a front has one resource, "
        f"or two if no rate is free; add {flags} to judge each point at its own totals, or --no-front if they are "
        "rival designs"
    )


def _count_beaten(points: Sequence[Sequence[Decimal]]) -> int:
    return sum(any(other != point and all(map(le, other, point)) for other in points) for point in points)


def _is_trade_off(points: Sequence[tuple[Decimal, Decimal | None]]) -> bool:
    """Rival designs for one budget use nearly the same, in no order. Along a front, more buys more availability."""
    totals = {total for total, _ in points}
    values = [value for _, value in sorted((total, value) for total, value in points if value is not None)]
    rises = sum(after >= before for before, after in pairwise(values))
    if len(totals) >= _FEW and min(totals) <= max(totals) * (1 - _SPREAD):
        return 3 * rises >= 2 * (len(values) - 1)
    return len(totals) >= _MANY and len(values) >= _MANY and 10 * rises >= 9 * (len(values) - 1)


def claim_of(instance: Instance, design: Design, traded: Sequence[str], number: int) -> Claim:
    """A design from a program, with every number in full."""
    options, figures = design.options(instance), evaluate(instance, design)
    with suppress(Rejected, InputError):  # a design that isn't allowed is refuted whatever its figures are
        figures = exact_evaluation(instance, design)

    def whole(n: int) -> Printed:
        return Printed(str(n), Decimal(n), Decimal(0))

    def rates(values: Sequence[float | None]) -> tuple[Printed | None, ...]:
        return tuple(None if rate is None else Printed.exact(rate) for rate in values)

    printed = PrintedDesign(
        tuple(map(whole, design.counts)),
        rates(design.failure_rates),
        (None,) * instance.size,
        rates(design.repair_rates),
        None if instance.format == 1 else tuple(tuple(map(whole, option.components)) for option in options),
        None if instance.format == 1 else tuple(whole(option.spares) for option in options),
    )
    uses = {name: Decimal(repr(figures.use[name])) for name in traded}
    totals = tuple(
        ResourceFigure(name, (name,), Printed(str(use), use, Decimal(1).scaleb(use.adjusted() - 11)))
        for name, use in uses.items()
    )
    claimed = Printed.computed(figures.availability)
    return Claim(label=f"point {number}", place=f"design {number}", claimed=claimed, design=printed, totals=totals)
