"""Whether a table holds the points of a front, or rival designs for one budget.

The shares and counts here are choices. The report says when a table is read as a front, and --front or --no-front
overrules them.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from operator import le
from pathlib import Path

from arap_verify.checking.fronts.points import total_of
from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, read_claims
from arap_verify.files.tables.directions import column_flag
from arap_verify.problem.instance import Instance

_SPREAD = Decimal("0.1")  # totals are spread out if the least is this share below the most
_FEW = 3  # points make a front if they are spread out, and two steps in three buy more availability
_MANY = 10  # points do if they are not, and nine steps in ten do
_AT_THE_LIMIT = 0.98  # of it, or more, is what a rival design for that budget uses
_MOST_COMPARED = 200  # points, each of which is held against all the others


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
            if blanks > len(claims) + _MANY:  # so that a long table with no totals isn't read twice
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
    crowded = 2 * sum(_AT_THE_LIMIT * limit <= total <= limit for total in totals) >= len(totals)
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
