"""Recheck a front over two resources: its points are feasible, and cover every design that is unbeaten (Lemma F6)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.arithmetic import Number
from arap_verify.proof.claims import about_instance
from arap_verify.proof.dominance import undominated
from arap_verify.proof.effort import Effort
from arap_verify.proof.flow.prover import chain_of
from arap_verify.proof.model import Model
from arap_verify.proof.outcome import CertificateCheck
from arap_verify.proof.reading import items, record, require
from arap_verify.proof.search.space import merger_of
from arap_verify.proof.tradeoff.front import bound_of_point, printed_above, read_gaps
from arap_verify.proof.tradeoff.points import PointReader, rational_above, require_stated, resource_of, whole_above
from arap_verify.proof.tradeoff.unbeaten import unbeaten_designs

Figures = tuple[Number, Number, Number]  # U, and the use of each of the two resources


def check_surface(document: dict[str, Any], effort: Effort) -> CertificateCheck:
    record(document, "the certificate", ("format", "version", "claim", "instance", "points", "space"))
    claim = record(document["claim"], "claim", ("status", "over", "complete", "gap", "use_gap"))
    model = Model(document["instance"], effort)
    first, second = (resource_of(model, name) for name in items(claim["over"], "over", 2, 2))
    if first == second:
        raise InputError("the claim is over the same resource twice")
    gap, use_gap = read_gaps(claim)
    require(not model.has_free_rate, "a front over two resources has a free rate")
    points = _read_points(model, first, second, items(document["points"], "points", 1))
    require(len(unbeaten_points(points, effort)) == len(points), "a point is not shown to be unbeaten by the others")

    # In a complete front, a use that is a whole number of units gets no gap.
    def reach_of(use: Number, scale: fmpq) -> int:
        is_exact = claim["complete"] and isinstance(use, fmpq) and (use * scale).q == 1
        return whole_above(use * scale * (1 if is_exact else 1 - use_gap))

    entries = []
    for down, one, other in points:
        bound = bound_of_point(model, down, gap, claim["complete"])
        entries.append((bound, (reach_of(one, model.scales[first]), reach_of(other, model.scales[second])), "point"))
    if model.demand:
        designs = chain_of(model, document["space"]).unbeaten_designs()
    else:
        designs = unbeaten_designs(merger_of(model, record(document["space"], "space", ("order", "merges"))))
    entries += [(down, (use[first], use[second]), "design") for down, use, _ in designs]
    # Of equal entries the first is kept, so a design is left only if no point matches or beats it.
    require(all(kind == "point" for *_, kind in undominated(entries, effort)), "a design may beat the front")
    return replace(
        about_instance(document["instance"]),
        claim="front",
        over=",".join(claim["over"]),
        resources=claim["over"],
        points=len(points),
        complete=claim["complete"],
        gap=printed_above(claim["gap"]),
        use_gap=printed_above(claim["use_gap"]),
        leaves=len(designs),
    )


def _read_points(model: Model, first: int, second: int, listed: list[Any]) -> list[Figures]:
    reader, points = PointReader(model, first), []
    for k, value in enumerate(listed):
        place = f"points[{k}]"
        data = record(value, place, ("use", "unavailability", "design"))
        totals, down = reader.figures(data["design"])
        require(totals[first] <= model.limits[first], f"{place} is not shown to be within the limit")
        for resource, stated in zip((first, second), items(data["use"], f"the use of {place}", 2, 2), strict=True):
            require_stated(totals[resource], stated, f"a use of {place}")
        require_stated(down, data["unavailability"], f"the unavailability of {place}")
        points.append((down, totals[first], totals[second]))
    return points


def unbeaten_points(points: Sequence[Figures], effort: Effort) -> list[int]:
    """The places of points, each of which is certainly better than each other of them in some figure."""
    effort.spend(30 * len(points))
    ranked = zip(*map(_ranks, zip(*points, strict=True)), strict=True)
    return [k for *_, k in undominated([(down, uses, k) for k, (down, *uses) in enumerate(ranked)], effort)]


def _ranks(values: Sequence[Number]) -> list[int]:
    """A value has a lower rank than another only if it is certainly less. Balls that overlap share a rank."""
    ends = sorted((-rational_above(-value), rational_above(value), k) for k, value in enumerate(values))
    ranks, rank, highest = [0] * len(values), 0, ends[0][1]
    for low, high, k in ends:
        if low > highest:
            rank += 1
        ranks[k], highest = rank, max(highest, high)
    return ranks
