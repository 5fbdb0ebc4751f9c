"""``check_front``: judge each point at the budget that it uses, and score them all against the proven front."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from arap_verify.checking.check import ClaimSource
from arap_verify.checking.fronts.curve import check_curve
from arap_verify.checking.fronts.points import as_point, claim_of
from arap_verify.checking.fronts.surface import check_surface
from arap_verify.checking.pipeline import Settings
from arap_verify.checking.result import CheckResult
from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, Unreadable
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.solvers.tradeoff.proven_front import Front
from arap_verify.solvers.tradeoff.proven_surface import Surface
from arap_verify.solvers.tradeoff.surface import require_no_free_rate, traded_pair


def check_front(
    instance: Instance,
    points: str | Path | Iterable[Design | Claim | Unreadable],
    *,
    over: str | Sequence[str] | None = None,
    proven: Front | None = None,
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    extra_time: float | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[Any, str] | None = None,
) -> CheckResult:
    """Give each point of a front a verdict, and the front its hypervolume ratio and IGD+, in ``result.front``.

    Args:
        instance: of either format. A point may use more of ``over`` than its limit; the other limits hold.
        points: a table or JSON file with each point's total and availability or design; or Designs; or Claims.
        over: the resource that is traded; by default cost, or else the first. Or two, as in ``front``.
        proven: the front to score against. By default it is found, up to the limit or the dearest point that stands.
        exact, gap, time_limit, extra_time, progress, columns, rows: as in ``check_claims``.

    Raises:
        InputError: if the file can't be read, an argument is out of range, or ``proven`` is of another problem.
    """
    pair = traded_pair(instance, over)
    one = pair[0] if pair else cast("str | None", over)
    name = instance.budget_resource(one)
    traded = pair or (name,)
    if proven and (proven.traded != traded or _unlimited(proven.instance, traded) != _unlimited(instance, traded)):
        raise InputError(f"the proven front is of another problem, or is not over {' and '.join(traded)}; leave it out")
    if pair:
        require_no_free_rate(instance)
    settings = Settings.of(instance, exact, gap, time_limit, extra_time, name)
    source = ClaimSource[Design | Claim | Unreadable](points, instance, columns, rows, one)
    given = []
    for number, point in enumerate(source.claims, 1):
        claim = claim_of(instance, point, traded, number) if isinstance(point, Design) else point
        given.append(as_point(claim, instance, traded) if isinstance(claim, Claim) else claim)
    if pair:
        result = check_surface(instance, given, pair, cast("Surface | None", proven), settings, progress)
    else:
        is_resource_guessed = over is None and bool(source.path)
        result = check_curve(instance, given, is_resource_guessed, proven, settings, progress)
    return source.recorded_in(result)


def _unlimited(instance: Instance, traded: Sequence[str]) -> Instance:
    """With limits on those resources that say nothing of its own."""
    for name in traded:
        instance = instance.with_budget(1, name)
    return instance
