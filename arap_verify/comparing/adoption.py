"""No optimum is reported that a run beats: the better design takes its place, in the certificate too."""

from __future__ import annotations

import json
from dataclasses import replace

from arap_verify.designs.feasibility import exact_record, general_record
from arap_verify.errors import SolverError
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance
from arap_verify.proof import check_certificate_text
from arap_verify.solvers.solution import Solution


def adopt(optimum: Solution, design: Design, finder: str) -> Solution:
    """``optimum`` with a better design, which ``finder`` found. The bound holds as before, and the gap narrows."""
    found, bound = evaluate(optimum.instance, design).unavailability, optimum.unavailability_bound
    bound = None if bound is None else min(bound, found)  # a solver's bound may be a last digit above it
    closed = bound is not None and bound >= found * (1 - optimum.target_gap)
    credit = f"the design is that of {finder}"
    return replace(
        optimum,
        design=design,
        unavailability_bound=bound,
        certificate=optimum.certificate and certificate_with(optimum.certificate, optimum.instance, design),
        stopped=None if closed else optimum.stopped,
        message=credit if closed or not optimum.message else f"{optimum.message}; {credit}",
    )


def certificate_with(certificate: str, instance: Instance, design: Design) -> str:
    """The same proof of the bound beside another feasible design, rechecked."""
    document = json.loads(certificate)
    document["design"] = (exact_record if document["version"] == 1 else general_record)(instance, design)
    document["claim"]["unavailability"] = evaluate(instance, design).unavailability
    lines = [f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in document.items()]
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    if not (check := check_certificate_text(text)).valid:
        raise SolverError(f"the checker rejects the certificate with the design {design.to_json()}: {check.reason}")
    return text
