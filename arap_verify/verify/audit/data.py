"""The instance's own data: whether any design is feasible, and what in it can never matter."""

from __future__ import annotations

import numpy as np

from arap_verify.designs.feasibility import cheapest_design, infeasibility, is_feasible
from arap_verify.problem.arrays import Ints
from arap_verify.problem.evaluation import evaluate, evaluate_batch, subsystem_terms
from arap_verify.problem.instance import Instance
from arap_verify.proof.system import LIMITS
from arap_verify.verify.audit.result import AuditCheck, listed
from arap_verify.verify.audit.rounding import RELATIVE


def check_data(instance: Instance) -> list[AuditCheck]:
    feasible = _feasible(instance)
    if feasible.outcome == "failed":
        idle = [AuditCheck(f"instance.{name}", "skipped", "no design is feasible") for name in ("limits", "counts")]
    else:
        idle = [_limits(instance), _counts(instance)]
    return [feasible, *idle, _paths(instance)]


def _feasible(instance: Instance) -> AuditCheck:
    name, cheapest = "instance.feasible", cheapest_design(instance)
    least = {key: getattr(evaluate(instance, cheapest), key) for key in LIMITS}
    evidence = {"least": least, "limits": dict(vars(instance.limits))}
    if reason := infeasibility(instance):
        return AuditCheck(name, "failed", "the instance is infeasible", evidence, reason.split("; "))
    if not is_feasible(instance, cheapest):
        return AuditCheck(name, "note", "the cheapest design meets a limit too nearly to tell on which side", evidence)
    uses = ", ".join(f"{key} {least[key]:.4g} of {getattr(instance.limits, key):.6g}" for key in LIMITS)
    return AuditCheck(name, "passed", f"the cheapest design has {uses}", evidence)


def _highest_usable_counts(instance: Instance) -> Ints:
    """A count is unusable if it clearly breaks a limit even with all else at its cheapest."""
    data = instance.arrays
    least = subsystem_terms(instance, data.count_low, data.failure_high, data.repair_low)
    highest = data.count_low
    for _ in range(int((data.count_high - data.count_low).max())):
        more = subsystem_terms(instance, highest + 1, data.failure_high, data.repair_low)
        fits = highest < data.count_high
        for key in LIMITS:
            own = getattr(least, key)
            fits &= own.sum() - own + getattr(more, key) <= getattr(instance.limits, key) * (1 + RELATIVE)
        highest = highest + fits
    return highest


def _limits(instance: Instance) -> AuditCheck:
    """A limit never binds if even the dearest design within Eqs. 13-16 meets it."""
    data = instance.arrays
    dearest = evaluate_batch(instance, data.count_high, data.failure_low, data.repair_high)
    most = {key: float(getattr(dearest, key)) for key in LIMITS}
    idle = [key for key in LIMITS if most[key] <= getattr(instance.limits, key)]
    reach = [f"{key} reaches {most[key]:.4g} against {getattr(instance.limits, key):.6g}" for key in idle or LIMITS]
    return AuditCheck(
        "instance.limits",
        "note" if idle else "passed",
        ("never binding: at the most, " if idle else "each limit can bind: ") + ", ".join(reach),
        {"most": most, "never_binding": idle},
    )


def _counts(instance: Instance) -> AuditCheck:
    highest, allowed = _highest_usable_counts(instance), instance.arrays.count_high
    unusable = {instance.names[i]: [int(highest[i]) + 1, int(allowed[i])] for i in np.flatnonzero(highest < allowed)}
    words = [f"{name} above {low - 1}" for name, (low, _) in unusable.items()]
    return AuditCheck(
        "instance.counts",
        "note" if unusable else "passed",
        f"counts that no feasible design has: {listed(words)}"
        if unusable
        else f"all {int((allowed - instance.arrays.count_low + 1).sum()):,} allowed counts fit within the limits",
        {"unusable": unusable},
    )


def _paths(instance: Instance) -> AuditCheck:
    paths = instance.structure.paths
    used = {i for path in paths for i in path}
    idle = [name for i, name in enumerate(instance.names) if i not in used]
    return AuditCheck(
        "instance.paths",
        "note" if idle else "passed",
        f"on no minimal path, so of no effect on the availability: {listed(idle)}"
        if idle
        else f"every subsystem is on a minimal path (subsystems: {instance.size:,}, paths: {len(paths):,})",
        {"minimal_paths": len(paths), "on_no_path": idle},
    )
