"""Recheck that a design reaches a target and that nothing cheaper does, or that nothing does at all."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from typing import Any

from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.claims import about_instance, gap_above, printed_below
from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from arap_verify.proof.outcome import CertificateCheck
from arap_verify.proof.reading import exact, non_negative, record, require
from arap_verify.proof.search.certificate import prover_for
from arap_verify.proof.search.prover import is_switched_on
from arap_verify.proof.tradeoff.points import PointReader, capacities_below, require_stated, resource_of
from arap_verify.proof.tradeoff.variants import Table, with_free_resource, with_limit
from arap_verify.proof.version_1.certificate import PROOF_KEYS, prove_bound
from arap_verify.proof.version_1.power_laws import PowerLawSystem
from arap_verify.proof.version_1.system import System

_KEYS = ("format", "version", "claim", "instance", "proof")
_JUST_ABOVE = 1 + fmpq(1, 2**90)  # any factor above 1 is sound; balls of 128 bits can still tell this one from 1


def check_least(document: dict[str, Any], effort: Effort) -> CertificateCheck:
    record(document, "the certificate", (*_KEYS, "design", "working_limit"))
    claim = record(document["claim"], "claim", ("status", "over", "target", "least", "least_bound"))
    model, resource, allowed, about = _read(document, effort)
    point = PointReader(model, resource).read(document["design"])
    require(point.unavailability <= allowed, "the design is not shown to reach the target")
    require_stated(point.use, claim["least"], "the least use")
    least_bound = non_negative(claim["least_bound"], "least_bound")
    require(least_bound <= point.use, "the bound is not shown to be below the certificate's own design")
    require(least_bound <= exact(document["working_limit"], "working_limit"), "the bound is beyond the working limit")
    limited = with_limit(document["instance"], claim["over"], document["working_limit"])
    # U equal to 1 − A reaches the target, so the bound must be above it.
    leaves, floors = _prove(limited, document, allowed * _JUST_ABOVE, effort, (resource, least_bound))
    gap = 0.0 if least_bound == point.use else gap_above(least_bound, point.use)
    return replace(
        about,
        claim="least",
        unavailability=float(point.unavailability),
        least=float(point.use),
        least_bound=printed_below(Decimal(claim["least_bound"])),
        gap=gap,
        leaves=leaves,
        floors=floors,
    )


def check_unreachable(document: dict[str, Any], effort: Effort) -> CertificateCheck:
    """With no design, the claim is that the other limits can't be met."""
    record(document, "the certificate", _KEYS, ("design",))
    figures = ("unavailability", "unavailability_bound") if "design" in document else ()
    claim = record(document["claim"], "claim", ("status", "over", "target", *figures))
    model, resource, allowed, about = _read(document, effort)
    bound = None
    if "design" in document:
        best = PointReader(model, resource).read(document["design"]).unavailability
        require_stated(best, claim["unavailability"], "the unavailability")
        require(best > allowed, "its own design is not shown to miss the target")
        # The stated bound may be a little low, where no short decimal lies between the target and the best design.
        stated = exact(claim["unavailability_bound"], "unavailability_bound")
        bound = max(stated, allowed * _JUST_ABOVE)
        require(bound <= best and bound < 1, "the bound is not shown to be below the certificate's own design")
        about = replace(
            about,
            unavailability=float(best),
            unavailability_bound=printed_below(Decimal(claim["unavailability_bound"])),
            gap=gap_above(stated, best),
        )
    leaves, floors = _prove(with_free_resource(document["instance"], claim["over"]), document, bound, effort)
    return replace(about, claim="unreachable", leaves=leaves, floors=floors)


def _read(document: dict[str, Any], effort: Effort) -> tuple[Model, int, fmpq, CertificateCheck]:
    """The model, the resource whose limit is set aside, the most U that reaches the target, and what to report."""
    model, claim = Model(document["instance"], effort), document["claim"]
    resource, target = resource_of(model, claim["over"]), exact(claim["target"], "target")
    if not 0 < target < 1:
        raise InputError("the target must be above 0 and below 1")
    about = about_instance(document["instance"], set_aside=claim["over"])
    return model, resource, 1 - target, replace(about, over=claim["over"], target=str(claim["target"]))


def _prove(
    instance: Table, document: Table, bound: fmpq | None, effort: Effort, below: tuple[int, fmpq] | None = None
) -> tuple[int, int]:
    """Show that no feasible design has U below ``bound``; with ``below``, none that uses less of that resource."""
    value = document["proof"]
    if isinstance(value, dict) and "tables" in value:  # it covers all designs within the limit, which is more
        system = System(instance, effort) if instance["format"] == 1 else PowerLawSystem(Model(instance, effort))
        return prove_bound(system, record(value, "proof", PROOF_KEYS), bound)
    proof = record(value, "proof", ("space", "tree"))
    model = Model(instance, effort, is_switched_on(proof["space"], "fine"))
    prover = prover_for(model, proof["space"], document["version"])
    prover.prove(proof["tree"], model.capacities if below is None else capacities_below(model, *below), bound)
    return prover.leaves, prover.pieces
