"""A front's points as claims: each is an availability, a total of the resource that is traded, and perhaps a design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from arap_verify.designs.feasibility import exact_evaluation
from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, Printed, PrintedDesign, read_claims
from arap_verify.files.claims.claim import ResourceFigure
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance
from arap_verify.proof.reading import Rejected

_FEW, _MANY, _SPREAD = 3, 10, Decimal("0.1")


def total_of(claim: Claim, over: str) -> Printed | None:
    return next((figure.value for figure in claim.totals if figure.resources == (over,)), None)


def front_resource(source: str, instance: Instance, columns: Mapping[str, str], over: str | None) -> str | None:
    """The resource over which a file's claims look like a front, if any. A pipe can't be read twice, so has none."""
    if Path(source).exists() and not Path(source).is_file():
        return None
    name, points = instance.budget_resource(over), list[tuple[Decimal, Decimal | None]]()
    for claim in read_claims(source, instance, columns=columns, over=over):
        if isinstance(claim, Claim):
            totalled = {own for figure in claim.totals for own in figure.resources}
            if over is None and not points and len(totalled) == 1:
                name = totalled.pop()
            has_own_problem = claim.budget or claim.limits or claim.target or claim.slacks or claim.best or claim.mean
            if has_own_problem or (total := total_of(claim, name)) is None:
                return None
            if claim.place.startswith("points["):  # our own JSON
                return name
            points.append((total.value, claim.claimed.value if claim.claimed else None))
    # Rivals crowd the limit. Read as a front, one of them that is over it would pass.
    limit, totals = instance.budget(name), [total for total, _ in points]
    crowded = 2 * sum(0.98 * limit <= total <= limit for total in totals) >= len(totals)
    return name if _is_trade_off(points) and not (crowded and max(totals) > limit) else None


def _is_trade_off(points: Sequence[tuple[Decimal, Decimal | None]]) -> bool:
    """Rival designs for one budget use nearly the same, in no order. Along a front, more buys more availability."""
    totals = {total for total, _ in points}
    values = [value for _, value in sorted((total, value) for total, value in points if value is not None)]
    rises = sum(after >= before for before, after in pairwise(values))
    if len(totals) >= _FEW and min(totals) <= max(totals) * (1 - _SPREAD):
        return 3 * rises >= 2 * (len(values) - 1)
    return len(totals) >= _MANY and len(values) >= _MANY and 10 * rises >= 9 * (len(values) - 1)


def claim_of(instance: Instance, design: Design, over: str, number: int) -> Claim:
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
    use = Decimal(repr(figures.use[over]))
    total = ResourceFigure(over, (over,), Printed(str(use), use, Decimal(1).scaleb(use.adjusted() - 11)))
    claimed = Printed.computed(figures.availability)
    return Claim(label=f"point {number}", place=f"design {number}", claimed=claimed, design=printed, totals=(total,))
