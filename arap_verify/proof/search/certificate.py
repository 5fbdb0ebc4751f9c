"""Recheck a certificate of version 2 or 3."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from arap_verify.proof.claims import check_claim
from arap_verify.proof.effort import Effort
from arap_verify.proof.flow.prover import FlowProver
from arap_verify.proof.model import Model
from arap_verify.proof.outcome import CertificateCheck
from arap_verify.proof.reading import record
from arap_verify.proof.search.prover import Prover, is_switched_on

_KEYS = ("format", "version", "claim", "instance", "space", "tree")


def check_version_2(document: dict[str, Any], effort: Effort) -> CertificateCheck:
    record(document, "the certificate", _KEYS, ("design",))
    model = Model(document["instance"], effort, is_switched_on(document["space"], "fine"))

    def prove(bound: fmpq | None) -> tuple[int, int]:
        prover = prover_for(model, document["space"], document["version"])
        prover.prove(document["tree"], model.capacities, bound)
        return prover.leaves, prover.pieces

    return check_claim(document, lambda design: model.unavailability(model.feasible_design(design)), prove)


def prover_for(model: Model, space: object, version: int) -> Prover | FlowProver:
    return Prover(model, space, version) if model.demand is None else FlowProver(model, space)
