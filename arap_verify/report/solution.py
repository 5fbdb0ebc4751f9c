"""One solve, as terminal text."""

from __future__ import annotations

import math
from decimal import ROUND_FLOOR, Context, Decimal

from arap_verify.errors import in_full
from arap_verify.escape import plain
from arap_verify.problem.schema import value_of
from arap_verify.report.terminal import table
from arap_verify.solvers.solution import Solution

_EVIDENCE = {"certificate": "certificate, rechecked in ball arithmetic", "solver": "the solver's word", "none": "none"}


def solution_text(solution: Solution) -> str:
    instance, evaluation, design = solution.instance, solution.evaluation, solution.design
    lines = [f"{plain(instance.name)} at budget {in_full(instance.limits.cost)}: {solution.status}"]
    facts = {}
    if evaluation is not None:
        nines = min(17, max(0, math.floor(-math.log10(evaluation.unavailability or 1e-17))))
        facts["availability"] = f"{1 - Decimal(evaluation.unavailability):.{nines + 9}f}"
        facts["unavailability"] = f"{evaluation.unavailability:.9e}"
    if solution.unavailability_bound is not None:
        bound = Context(prec=10, rounding=ROUND_FLOOR).plus(Decimal(repr(solution.unavailability_bound)))
        facts["lower bound"] = f"{float(bound):.9e}" + ("" if solution.gap is None else f"  (gap {solution.gap:.2g})")
    facts["evidence"] = _EVIDENCE[solution.evidence]
    facts["solver"] = f"{solution.solver}, {solution.seconds:.2f} s"
    if solution.stopped:
        facts["stopped by"] = solution.stopped
    if solution.message:
        facts["reason" if solution.infeasible else "note"] = solution.message
    if evaluation is not None:
        for key in ("cost", "weight", "volume"):
            facts[key] = f"{getattr(evaluation, key):.10g} of {in_full(getattr(instance.limits, key))}"
    if instance.assumed:
        facts["assumed"] = ", ".join(f"{key} = {value_of(instance, key)}" for key in instance.assumed)
    lines += [f"  {key:<15} {plain(value)}" for key, value in facts.items()]
    if design is not None:
        rows = []
        for name, n, failure, repair in zip(instance.names, *vars(design).values(), strict=True):
            reliability = f"{math.exp(-failure * instance.mission_time):.8f}" if repair is None else None
            rows.append((name, n, f"{failure:.8g}", reliability, None if repair is None else f"{repair:.8g}"))
        lines += ["", table(("subsystem", "count", "failure rate", "reliability", "repair rate"), rows, "<>")]
    return "\n".join(lines)
