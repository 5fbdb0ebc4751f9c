"""The bounds, integrality, limits and sense of a user's Pyomo model, against Eqs. 9-16."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables

from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.own.mapping import Mapped
from arap_verify.verify.audit.points import ends
from arap_verify.verify.audit.result import AuditCheck, listed
from arap_verify.verify.audit.rounding import EPSILON, RELATIVE

_MOST_SHOWN = 8


def check_domains(instance: Instance, mapped: Mapped, limits: Mapping[str, float]) -> AuditCheck:
    """A bound that cuts off allowed designs is a fault. A looser one may be made up for by a constraint: a note."""
    low, high = ends(instance)
    t, faults, loose = instance.mission_time, list[str](), list[str]()
    ranges = {
        "counts": (low[0], high[0]),
        "failure_rates": (low[1], high[1]),
        "repair_rates": (low[2], high[2]),
        "reliabilities": (np.exp(-high[1] * t), np.exp(-low[1] * t)),
    }
    constrained = _in_other_constraints(mapped)
    for role, variables in mapped.variables.items():
        for i, variable in variables.items():
            least, most = (float(end[i]) for end in ranges[role])
            lb, ub = (variable.value,) * 2 if variable.fixed else variable.bounds
            lb, ub = -math.inf if lb is None else lb, math.inf if ub is None else ub
            # A rate's bound may have been worked out from a reliability, which fixes λt only to one rounding.
            slack = [RELATIVE * end + (4 * EPSILON / t if role == "failure_rates" else 0) for end in (least, most)]
            words = f"{variable.name} lies in [{lb:.10g}, {ub:.10g}], and ours in [{least:.10g}, {most:.10g}]"
            excusable = loose if id(variable) in constrained else faults
            if lb > least + slack[0] or ub < most - slack[1]:
                faults.append(words)
            elif lb < least - slack[0] or ub > most + slack[1]:
                excusable.append(words)
            if role == "counts" and least < most and not variable.is_integer():
                excusable.append(f"{variable.name} is not an integer (Eq. 14)")
    for figure, theirs in limits.items():
        if not math.isclose(theirs, ours := getattr(instance.limits, figure), rel_tol=RELATIVE):
            faults.append(f"the {figure} limit is {theirs:.15g}, and ours is {ours:.15g}")
    for figure, entry in mapped.figures.items():
        is_objective = getattr(entry, "ctype", None) is pyo.Objective
        if is_objective and (entry.sense == pyo.maximize) != (figure == "availability"):
            faults.append(f"the objective {'minimises' if figure == 'availability' else 'maximises'} the {figure}")
    number = sum(map(len, mapped.variables.values()))
    return AuditCheck(
        "model.domains",
        "failed" if faults else "note" if loose else "passed",
        f"{number:,} variables and {len(limits)} limits compared; differences: {len(faults) + len(loose):,}",
        {"variables": number, "limits": dict(limits), "faults": faults, "loose": loose},
        faults[:_MOST_SHOWN] + ([f"right only if other constraints see to it: {listed(loose, 3)}"] if loose else []),
    )


def _in_other_constraints(mapped: Mapped) -> set[int]:
    """The ids of the variables in constraints that the mapping doesn't name."""
    named = set(map(id, mapped.figures.values()))
    others = (c for c in mapped.model.component_data_objects(pyo.Constraint, active=True) if id(c) not in named)
    return {id(variable) for constraint in others for variable in identify_variables(constraint.expr)}
