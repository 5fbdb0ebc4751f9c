"""Eqs. 9-12 are written in NumPy and twice in Pyomo. Each must give what ball arithmetic gives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from flint import arb

from arap_verify.designs.feasibility import exact_system
from arap_verify.formulation.model import build_model, origin_of, set_design, unavailability_of
from arap_verify.problem.arrays import Floats
from arap_verify.problem.evaluation import component_down, evaluate_batch
from arap_verify.problem.instance import Instance
from arap_verify.proof.system import LIMITS, Choice, precision
from arap_verify.verify.audit.points import EXTREMES, Points, corner_count
from arap_verify.verify.audit.result import AuditCheck, listed, verdict
from arap_verify.verify.audit.rounding import (
    EPSILON,
    RELATIVE,
    careful_tolerance,
    excess,
    naive_tolerance,
    worst_relative,
)

_FIGURES = ("unavailability", *LIMITS)


def check_agreement(instance: Instance, points: Points) -> list[AuditCheck]:
    """Arrays here have a row for each of the four figures, and a column for each point."""
    exact = _in_balls(instance, points)
    careful = careful_tolerance(points, exact)
    checks = [_compared("numpy", instance, points, np.array(evaluate_batch(instance, *points)[:4]), exact, careful)]
    for formulation in ("literal", "conditioned"):
        model, tolerance = build_model(instance, formulation), careful.copy()
        absolute = formulation == "literal" or origin_of(model).logarithmic
        if absolute:  # the model forms 1 − uⁿ
            tolerance[0] = naive_tolerance(instance, points, "unavailability", exact[0])
        else:  # it forms 1 − exp(−λt) at the worst, which leaves u itself one rounding out
            tolerance[0] += 4 * EPSILON * exact[0] * (points.counts / component_down(instance, *points[1:])).sum(axis=1)
        found = np.array([_in_pyomo(model, instance, points, row) for row in range(points.number)]).T
        faults = _range_faults(model, instance, points)
        checks.append(_compared(formulation, instance, points, found, exact, tolerance, absolute, faults))
    return checks


def _in_balls(instance: Instance, points: Points) -> Floats:
    """With 128 bits, a ball's midpoint is the exact value to all the digits of a double."""
    system, columns = exact_system(instance), []
    with precision():
        for row in zip(*(values.tolist() for values in points), strict=True):
            design = [Choice(n, arb(failure), arb(repair)) for n, failure, repair in zip(*row, strict=True)]
            columns.append([float(arb(value)) for value in (system.unavailability(design), *system.totals(design))])
    return np.array(columns).T


def _in_pyomo(model: Any, instance: Instance, points: Points, row: int) -> list[float]:
    """From the objective and the constraints, which are what a solver sees. A wrong limit shows as a wrong total."""
    set_design(model, points.design(instance, row))
    totals = []
    for key, constraint in zip(LIMITS, (model.eq10_cost, model.eq11_weight, model.eq12_volume), strict=True):
        totals.append(
            pyo.value(constraint.body) * (getattr(instance.limits, key) / constraint.ub if constraint.ub else 1)
        )
    return [unavailability_of(model), *totals]


def _range_faults(model: Any, instance: Instance, points: Points) -> list[str]:
    """Eqs. 13-16: over the extreme corners, each variable must run from one of its bounds to the other."""
    variables = [v for v in model.component_data_objects(pyo.Var) if v.parent_component() is not model.part_down]
    values = []
    for row in range(min(EXTREMES, points.number)):
        set_design(model, points.design(instance, row))
        values.append([variable.value for variable in variables])
    reached = np.array([np.min(values, axis=0), np.max(values, axis=0)]).T
    bounds = np.array([variable.bounds for variable in variables], dtype=float)
    fits = np.isclose(bounds, reached, rtol=RELATIVE, atol=4 * EPSILON).all(axis=1)
    return [variables[k].name for k in np.flatnonzero(~fits)] + [
        count.name for count in model.count.values() if not count.is_integer()
    ]


def _compared(
    name: str,
    instance: Instance,
    points: Points,
    found: Floats,
    exact: Floats,
    tolerance: Floats,
    absolute: bool = False,
    range_faults: Sequence[str] = (),
) -> AuditCheck:
    ratios, corners = excess(found, exact, tolerance), corner_count(instance, points)
    worst = {figure: worst_relative(found[k], exact[k]) for k, figure in enumerate(_FIGURES)}
    difference = float(excess(found[0], exact[0], 1).max())
    on_u = f"{difference:.1e} absolute" if absolute else f"{worst['unavailability']:.1e} relative"
    evidence: dict[str, Any] = {
        "points": points.number,
        "corners": corners,
        "worst_relative_difference": worst,
        "worst_unavailability_difference": difference,
        "worst_share_of_tolerance": float(ratios.max()),
        "counterexamples": {},
        "wrong_domains": list(range_faults),
    }
    details = [f"wrong range or domain (Eqs. 13-16): {listed(range_faults)}"] if range_faults else []
    for k in np.flatnonzero((ratios > 1).any(axis=1)):
        row = int(ratios[k].argmax())
        evidence["counterexamples"][_FIGURES[k]] = points.design(instance, row).to_json()
        details.append(
            f"the {_FIGURES[k]} differs at {(ratios[k] > 1).sum():,} points; "
            f"at the worst it is {found[k, row]:.15g}, and should be {exact[k, row]:.15g}"
        )
    summary = (
        f"{points.number:,} points, {corners:,} of them corners; worst difference {on_u} on U, "
        f"{max(worst[key] for key in LIMITS):.1e} relative on Eqs. 10-12"
    )
    return AuditCheck(f"agreement.{name}", verdict(not details), summary, evidence, details)
