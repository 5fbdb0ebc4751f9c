"""The instance's own data: whether any design is feasible, and what in it can never matter."""

from __future__ import annotations

import numpy as np

from arap_verify.auditing.result import AuditCheck
from arap_verify.auditing.use_bounds import UseBounds
from arap_verify.designs.feasibility import cheapest_design, infeasibility, is_feasible
from arap_verify.errors import InputError, listed
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.flow import Flow
from arap_verify.problem.instance import Instance
from arap_verify.solvers.solution import Solution


def check_data(instance: Instance, certified: object = None) -> list[AuditCheck]:
    """``certified`` is the decomposition's Solution, if it gave one."""
    bounds = UseBounds(instance)
    feasible = _feasible(bounds, certified if isinstance(certified, Solution) else None)
    if feasible.outcome == "failed":
        idle = [AuditCheck(f"instance.{name}", "skipped", "no design is feasible") for name in ("limits", "counts")]
    else:
        idle = [_limits(bounds), _counts(bounds)]
    return [feasible, *idle, _demand(instance.flow) if instance.flow else _paths(instance)]


def _feasible(bounds: UseBounds, certified: Solution | None) -> AuditCheck:
    """With a catalogue, no design need be the cheapest in every resource at once, and then only a search can tell."""
    name, instance = "instance.feasible", bounds.instance
    least = dict(zip(instance.limits, bounds.least.sum(axis=0).tolist(), strict=True))
    evidence = {"least": least, "limits": dict(instance.limits)}
    if reason := infeasibility(instance):
        return AuditCheck(name, "failed", "the instance is infeasible", evidence, reason.split("; "))
    designs = {"the cheapest design": cheapest_design(instance), "the solver's design": certified and certified.design}
    for whose, design in designs.items():
        if design and is_feasible(instance, design):
            use = evaluate(instance, design).use
            uses = ", ".join(f"{key} {use[key]:.4g} of {limit:.6g}" for key, limit in instance.limits.items())
            return AuditCheck(name, "passed", f"{whose} has {uses}", evidence)
    if certified and certified.infeasible:
        reason = "each limit can be met alone, and the certificate shows that they can't all be met together"
        return AuditCheck(name, "failed", "the instance is infeasible", evidence, [reason])
    return AuditCheck(name, "note", "no design was shown to be feasible, nor the instance to be infeasible", evidence)


def _limits(bounds: UseBounds) -> AuditCheck:
    """A limit never binds if even the design that uses the most of it meets it."""
    limits = bounds.instance.limits
    most = dict(zip(limits, bounds.most.sum(axis=0).tolist(), strict=True))
    idle = [key for key in limits if most[key] <= limits[key]]
    reached = dict(zip(limits, bounds.reached.sum(axis=0).tolist(), strict=True))
    unknown = [key for key in limits if reached[key] <= limits[key] < most[key]]
    known = idle or [key for key in limits if key not in unknown]
    reach = [f"{key} reaches {(most if idle else reached)[key]:.4g} against {limits[key]:.6g}" for key in known]
    reach += [f"{key} may or may not pass its limit within a range of rates" for key in unknown]
    heading = "" if unknown else "each limit can bind: "
    if idle:
        heading = "never binding: at the most, "
    evidence = {"most": most, "never_binding": idle}
    return AuditCheck("instance.limits", "note" if idle or unknown else "passed", heading + ", ".join(reach), evidence)


def _counts(bounds: UseBounds) -> AuditCheck:
    unusable, allowed = {}, 0
    for i, model in enumerate(bounds.instance.models):
        low, high = model.count
        highest = low + int(np.flatnonzero(bounds.may_fit(i)).max(initial=0))
        allowed += high - low + 1
        if highest < high:
            unusable[model.name] = [highest + 1, high]
    words = [f"{name} above {low - 1}" for name, (low, _) in unusable.items()]
    return AuditCheck(
        "instance.counts",
        "note" if unusable else "passed",
        f"counts that no feasible design has: {listed(words)}"
        if unusable
        else f"none of the {allowed:,} allowed counts breaks a limit by itself",
        {"unusable": unusable},
    )


def _demand(flow: Flow) -> AuditCheck:
    """Whether each level can be met at all, with the most and the largest parts, and all of them up."""
    most, levels = flow.most(), [float(level * flow.demand.unit) for level in flow.demand.levels]
    beyond = [level for level in levels if level > most]
    return AuditCheck(
        "instance.demand",
        "note" if beyond else "passed",
        f"no design delivers more than {most:g}, so these levels are never met: "
        + listed([f"{level:g}" for level in beyond])
        if beyond
        else "the allowed counts can deliver every level of the demand",
        {"never_met": beyond},
    )


def _paths(instance: Instance) -> AuditCheck:
    used = {node.subsystem for node in instance.structure.nodes}
    idle = [name for i, name in enumerate(instance.names) if i not in used]
    try:
        paths: int | None = len(instance.structure.paths)
    except InputError:  # a block diagram may have too many to list
        paths = None
    counted = f"subsystems: {instance.size:,}" + (f", paths: {paths:,}" if paths else "")
    return AuditCheck(
        "instance.paths",
        "note" if idle else "passed",
        f"on no minimal path, so of no effect on the availability: {listed(idle)}"
        if idle
        else f"every subsystem is on a minimal path ({counted})",
        {"minimal_paths": paths, "on_no_path": idle},
    )
