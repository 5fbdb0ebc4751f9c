"""Recheck a front: its points are feasible, and no design beats the last point that uses no more than it (Lemma F2)."""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import Any

from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.arithmetic import Number
from arap_verify.proof.claims import about_instance
from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from arap_verify.proof.outcome import CertificateCheck
from arap_verify.proof.reading import exact, items, non_negative, record, require, truth, whole
from arap_verify.proof.search.certificate import prover_for
from arap_verify.proof.search.prover import Prover, is_switched_on
from arap_verify.proof.tradeoff.front_stages import FrontStages
from arap_verify.proof.tradeoff.front_tables import FrontTables
from arap_verify.proof.tradeoff.points import (
    Point,
    PointReader,
    Step,
    capacities_below,
    rational_above,
    require_stated,
    resource_of,
)
from arap_verify.proof.version_1.system import System

# In a complete front, an irrational U, and a use that is not a short decimal, are told from others only this finely.
TIED_UNAVAILABILITY, TIED_USE = 1e-24, 1e-9
_KEYS = ("format", "version", "claim", "instance", "points", "proofs")


def check_front(document: dict[str, Any], effort: Effort) -> CertificateCheck:
    record(document, "the certificate", _KEYS, ("space", "tables"))
    claim = record(document["claim"], "claim", ("status", "over", "complete", "gap", "use_gap"))
    model = Model(document["instance"], effort, is_switched_on(document.get("space"), "fine"))
    resource = resource_of(model, claim["over"])
    gap, use_gap = read_gaps(claim)
    points, edges = _read_points(model, resource, items(document["points"], "points", 1), use_gap)
    if claim["complete"]:
        require(not model.has_free_rate, "a front with free rates is never complete")
        require(edges[0] is not None, "a complete front must start at the cheapest design")
        for point, edge in zip(points, edges, strict=True):
            is_short = isinstance(point.use, fmpq) and (point.use * model.scales[resource]).q == 1
            require(
                not is_short or edge == point.use, "a complete front leaves room below a use that is a short decimal"
            )

    # Below each point's edge, the point before it must be the best. The last point must be the best up to the limit.
    bounds = [None, *(bound_of_point(model, down, gap, claim["complete"]) for _, down in points)]
    steps = [
        Step(capacities_below(model, resource, edge), edge, bound)
        for edge, bound in zip(edges, bounds, strict=False)
        if edge is not None
    ]
    steps.append(Step(model.capacities, model.limits[resource], bounds[-1]))
    leaves, floors = _prove(document, model, resource, steps)
    return replace(
        about_instance(document["instance"]),
        claim="front",
        over=claim["over"],
        points=len(points),
        complete=claim["complete"],
        gap=printed_above(claim["gap"]),
        use_gap=printed_above(claim["use_gap"]),
        start=float(points[0].use) if edges[0] is None else None,
        leaves=leaves,
        floors=floors,
    )


def bound_of_point(model: Model, unavailability: Number, gap: fmpq, is_complete: bool) -> fmpq:
    """The U that no design which a point stands for may beat. In a complete front a rational U gets no gap."""
    is_exact = is_complete and isinstance(unavailability, fmpq)
    return min(unavailability if is_exact else rational_above((1 - gap) * unavailability), model.never_up_from)


def read_gaps(claim: dict[str, Any]) -> tuple[fmpq, fmpq]:
    """Those on U and on a use. In a complete front they may do no more than allow for ties."""
    is_complete = truth(claim["complete"], "complete")
    gap, use_gap = (non_negative(claim[key], key) for key in ("gap", "use_gap"))
    require(gap <= 1 and use_gap <= 1, "a gap is above 1")
    is_tight = gap <= exact(TIED_UNAVAILABILITY, "a gap") and use_gap <= exact(TIED_USE, "a gap")
    require(is_tight or not is_complete, "its gaps are too wide for a complete front")
    return gap, use_gap


def printed_above(number: Decimal | int) -> float:
    """A double that prints as no less than ``number``."""
    double = float(number)
    return double if Decimal(repr(double)) >= number else math.nextafter(double, math.inf)


def _read_points(
    model: Model, resource: int, listed: list[Any], use_gap: fmpq
) -> tuple[list[Point], list[fmpq | None]]:
    """Each point, and its edge: the amount below which the point before it is to be the best."""
    reader, limit = PointReader(model, resource), model.limits[resource]
    points: list[Point] = []
    edges: list[fmpq | None] = []
    for k, value in enumerate(listed):
        place = f"points[{k}]"
        data = record(value, place, ("use", "unavailability", "edge", "design"))
        points.append(point := reader.read(data["design"]))
        require(point.use <= limit, f"{place} is not shown to be within the limit")
        require_stated(point.use, data["use"], f"the use of {place}")
        require_stated(point.unavailability, data["unavailability"], f"the unavailability of {place}")
        edge = None if k == 0 and data["edge"] is None else exact(data["edge"], f"the edge of {place}")
        is_near = edge is None or (point.use * (1 - use_gap) <= edge and edge <= point.use)
        require(is_near, f"the edge of {place} is not shown to be at its use, or within use_gap below it")
        edges.append(edge)
    for k, (before, after) in enumerate(pairwise(points), 1):
        is_trade = before.use < after.use and before.unavailability > after.unavailability
        require(is_trade, f"points[{k}] is not shown to use more than the point before it, and to be more available")
    return points, edges


def _prove(document: dict[str, Any], model: Model, resource: int, steps: list[Step]) -> tuple[int, int]:
    """Each of the proofs takes the next few steps. Returns the number of leaves, and of floors."""
    prover = prover_for(model, document["space"], document["version"]) if "space" in document else None
    stages = FrontStages(prover.space, resource, steps) if isinstance(prover, Prover) else None
    tables = None
    if "tables" in document:
        tables = FrontTables(System(document["instance"], model.effort), model, resource, document["tables"])
    done = leaves = 0
    for k, value in enumerate(items(document["proofs"], "proofs", 1)):
        place = f"proofs[{k}]"
        kind, count, *details = items(value, place, 3, 5)
        start = done
        done += whole(count, f"the number of steps of {place}", 1, 10**9)
        own = steps[start:done]
        require(done <= len(steps), "there are proofs of more steps than the points make")
        if kind == "tree" and prover and len(details) == len(own) == 1:
            prover.prove(details[0], own[0].capacities, own[0].bound)
        elif kind == "stages" and stages and len(details) == 3:
            leaves += stages.prove(own, place, *details)
        elif kind == "tables" and tables and len(details) == 2:
            leaves += tables.prove(own, place, *details)
        else:
            raise InputError(
                f'{place} must be a "tree" of one step or "stages", with a space; or "tables", with tables'
            )
    require(done == len(steps), "a step of the front has no proof")
    floors = tables.floors if tables else 0
    return (leaves + prover.leaves, floors + prover.pieces) if prover else (leaves, floors)
