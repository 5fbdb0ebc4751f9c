"""The whole trade-off between one resource and availability, with its proof."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from functools import partial
from itertools import groupby
from typing import Any

from flint import fmpq

from arap_verify.errors import InputError, in_full
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof import TIED_UNAVAILABILITY, TIED_USE, exact
from arap_verify.solvers.api import DEFAULT_TIME_LIMIT, require_valid
from arap_verify.solvers.branch_and_bound.writer import document_text
from arap_verify.solvers.clock import what_stops
from arap_verify.solvers.cross_check.recheck import objection_to
from arap_verify.solvers.driver import in_exact_arithmetic
from arap_verify.solvers.first_use import compile_search
from arap_verify.solvers.protocol import Stopped
from arap_verify.solvers.tradeoff.front_search import WIDEST_GAP, FrontSearch
from arap_verify.solvers.tradeoff.proven_front import Front, FrontPoint
from arap_verify.solvers.tradeoff.surface import explain_empty, surface, traded_pair

DEFAULT_FRONT_GAP = 0.01
_STAGE = "the front, in hundredths of its range"


def front(
    instance: Instance,
    *,
    over: str | Sequence[str] | None = None,
    start: float = 0.0,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Front:
    """The best designs from the cheapest up to one limit. After Ctrl-C the part that is done comes back.

    Args:
        instance: of either format. Its limit on ``over`` is where the front ends, and its other limits hold.
        over: the resource; by default cost, or else the first. With two, as in "cost,weight" or a pair of names, the
            result is a ``Surface``. No rate may then be free, and a front that is cut short claims nothing.
        start: the least budget of interest. The first point is then the last one that uses no more.
        gap: relative, on the unavailability. The default is 0.01, or the complete front if no rate is to be chosen.
        time_limit: in seconds, checking included. The default is 60. The gap is widened if that is too short.
        progress: called as ``progress(stage, done, total)``.

    Raises:
        InputError: for an unknown resource, a bad option, or an instance with more options than the search can list.
    """
    require_valid(gap, time_limit)
    if pair := traded_pair(instance, over):
        if start:
            raise InputError(f"a front over two resources can't start at {start}; it runs from the least of both")
        return surface(instance, pair, min(gap or 0.0, WIDEST_GAP), time_limit or DEFAULT_TIME_LIMIT, progress)
    assert over is None or isinstance(over, str)
    if instance.flow is None:  # the search of a system with a demand has no compiled loop
        compile_search()
    name, started, seconds = instance.budget_resource(over), time.monotonic(), time_limit or DEFAULT_TIME_LIMIT
    limit = instance.budget(name)
    if not 0 <= start <= limit:
        raise InputError(f"the front is to start at {start}; that must be from 0 to the {name} limit, {in_full(limit)}")
    default_gap = 0.0 if instance.is_discrete else DEFAULT_FRONT_GAP
    wanted = min(gap or default_gap, WIDEST_GAP)

    def report(amount: float) -> None:
        if progress and limit > start:
            progress(_STAGE, min(int(100 * (limit - amount) / (limit - start)), 99), 100)

    def attempt(effort: int, fine: bool = False) -> tuple[FrontSearch, Front]:
        search = FrontSearch(instance, name, wanted, seconds - (time.monotonic() - started), effort, fine)
        stopped = what_stops(lambda: search.run(start, report))
        return search, _result(search, start, stopped or ("time limit" if search.was_hurried else None))

    with in_exact_arithmetic(instance):
        search, found = attempt(effort=0)
        # The checker may refute a floor where repair is slow. The floors are then looked for more widely.
        if search.tables and not found.certificate and not found.stopped and "floor" in found.message:
            search, found = attempt(effort=1)
        if search.needs_fine_units and not found.stopped:
            _, again = attempt(search.effort, fine=True)
            found = replace(found, stopped=again.stopped) if again.stopped else again
    if progress:
        progress(_STAGE, 100, 100)
    return replace(found, seconds=time.monotonic() - started)


def _result(search: FrontSearch, start: float, stopped: Stopped) -> Front:
    instance, steps = search.instance, search.steps[::-1]
    points = tuple(FrontPoint(instance, s.design, float(s.point.use), float(s.point.unavailability)) for s in steps)
    target_gap = search.gap or TIED_UNAVAILABILITY
    result = partial(Front, instance=instance, over=search.over, target_gap=target_gap, seconds=0.0, points=points)
    if not steps:
        return explain_empty(result(stopped=stopped), search.clock)

    edges = [search.nothing_cheaper[0] if search.nothing_cheaper else None, *(step.until for step in steps[:-1])]
    use_gaps = [1 - exact(e, "an edge") / s.point.use for e, s in zip(edges, steps, strict=True) if e and s.point.use]
    use_gap = _rounded_up(max(map(float, use_gaps), default=0))
    widest = _rounded_up(max(step.gap for step in steps))
    claims = [(False, max(widest, target_gap))]  # whether it is complete, and its gap; the strongest goes first
    if not search.gap and widest <= TIED_UNAVAILABILITY and edges[0] is not None and use_gap <= TIED_USE:
        is_rational = all(isinstance(step.point.unavailability, fmpq) for step in steps)
        claims.insert(0, (True, 0.0 if is_rational else TIED_UNAVAILABILITY))
    for complete, gap in claims:
        claim = {"status": "front", "over": search.over, "complete": complete, "gap": gap, "use_gap": use_gap}
        text = _certificate(search, claim, edges)
        try:
            objection = objection_to(instance, text)
        except InputError as refusal:  # past a limit on size or work
            objection = str(refusal)
        except KeyboardInterrupt:
            return result(stopped="interrupt", message="the proof was not checked, so no bound is claimed")
        if not objection:
            covered = edges[0] is not None or points[0].amount <= start
            begins = None if edges[0] is not None else points[0].amount
            cause = "" if covered or stopped else "nothing could be shown of the designs below the first point"
            proved = partial(result, complete=complete, gap=gap, use_gap=use_gap, start=begins, covers_range=covered)
            return proved(certificate=text, stopped=None if complete else stopped, message=cause)
    return result(stopped=stopped, message=f"no bound is claimed, since the checker rejected the proof: {objection}")


def _certificate(search: FrontSearch, claim: dict[str, Any], edges: list[float | None]) -> str:
    steps = search.steps[::-1]
    points = [
        {"use": float(s.point.use), "unavailability": float(s.point.unavailability), "edge": edge, "design": s.record}
        for s, edge in zip(steps, edges, strict=True)
    ]
    of_each_step = [search.nothing_cheaper[1]] if search.nothing_cheaper else []
    of_each_step += [step.proof for step in steps]
    proofs: list[list[Any]] = [[proof.kind, len(list(run)), *proof.details] for proof, run in groupby(of_each_step)]
    parts = {"claim": claim, "points": points, "instance": instance_to_dict(search.instance), "proofs": proofs}
    if any(proof[0] != "tables" for proof in proofs):
        searched = [proof for proof in proofs if proof[0] == "tree"]
        parts["space"], trees = search.pooled.space_and_trees([proof[2] for proof in searched])
        for proof, tree in zip(searched, trees, strict=True):
            proof[2] = tree
    if search.tables and (priced := [proof for proof in proofs if proof[0] == "tables"]):
        records = search.tables.tables.records()
        numbers = {price: j for j, price in enumerate(records)}
        parts["tables"] = list(records.values())
        for proof in priced:
            proof[2] = [numbers[price] for price in proof[2]]
    return document_text(parts)


def _rounded_up(gap: float) -> float:
    """To two digits, and so that it is above what was rounded to a double."""
    return float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(math.nextafter(gap, 2))) if gap > 0 else 0.0
