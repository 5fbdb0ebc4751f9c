"""The model is written in NumPy, in Pyomo and in the checker's ball arithmetic. Each must give what the balls give."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb

from arap_verify.auditing.figures import Figures
from arap_verify.auditing.our_pyomo import view_of
from arap_verify.auditing.points import Points, space_of
from arap_verify.auditing.result import AuditCheck, verdict
from arap_verify.auditing.tolerances import (
    careful_tolerance,
    excess,
    worst_relative,
)
from arap_verify.designs.feasibility import exact_model, exact_system, general_record
from arap_verify.errors import InputError, listed
from arap_verify.problem.arrays import Floats
from arap_verify.problem.batches import evaluate_designs
from arap_verify.problem.instance import Instance
from arap_verify.proof import Choice, precision


def check_agreement(instance: Instance, points: Points) -> list[AuditCheck]:
    """Arrays here have a row for U and one for each resource, and a column for each point."""
    exact = _in_balls(instance, points)
    careful, ours = careful_tolerance(points, exact), Figures(instance, points).values
    views = {"numpy": np.array([ours[figure] for figure in ("unavailability", *instance.limits)])}
    if instance.has_paper_arrays:  # which has a NumPy fast path and a checker of its own, beside the general ones
        general = evaluate_designs(instance, *points)
        views |= {
            "options": np.vstack([general.unavailability, general.use.T]),
            "paper-balls": _paper_balls(instance, points),
        }
    checks = [_compared(name, instance, points, found, exact, careful) for name, found in views.items()]
    return checks + [_pyomo(instance, formulation, points, exact) for formulation in ("literal", "conditioned")]


def _pyomo(instance: Instance, formulation: str, points: Points, exact: Floats) -> AuditCheck:
    try:
        view = view_of(instance, formulation, points, exact)
    except InputError as error:
        return AuditCheck(f"agreement.{formulation}", "skipped", str(error))
    tried = np.arange(view.found.shape[1])
    return _compared(
        formulation,
        instance,
        points.take(tried),
        view.found,
        exact[:, tried],
        view.tolerance,
        view.is_absolute,
        view.range_faults,
    )


def _in_balls(instance: Instance, points: Points) -> Floats:
    """With 128 bits, a ball's midpoint is the exact value to all the digits of a double."""
    model, columns = exact_model(instance), []
    with precision():
        for row in range(points.number):
            design = model.read_design(general_record(instance, points.design(instance, row)))
            columns.append([float(arb(value)) for value in (model.unavailability(design), *model.totals(design))])
    return np.array(columns).T


def _paper_balls(instance: Instance, points: Points) -> Floats:
    system, columns = exact_system(instance), []
    with precision():
        for row in zip(points.counts.tolist(), *points.rates.tolist(), strict=True):
            design = [Choice(n, arb(failure), arb(repair)) for n, failure, repair in zip(*row, strict=True)]
            columns.append([float(arb(value)) for value in (system.unavailability(design), *system.totals(design))])
    return np.array(columns).T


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
    ratios, corners = excess(found, exact, tolerance), space_of(instance).corner_count(points)
    figures = ("unavailability", *instance.limits)
    worst = {figure: worst_relative(found[k], exact[k]) for k, figure in enumerate(figures)}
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
    details = [f"wrong range or domain: {listed(range_faults)}"] if range_faults else []
    for k in np.flatnonzero((ratios > 1).any(axis=1)):
        row = int(ratios[k].argmax())
        evidence["counterexamples"][figures[k]] = points.design(instance, row).to_json()
        details.append(
            f"the {figures[k]} differs at {(ratios[k] > 1).sum():,} points; "
            f"at the worst it is {found[k, row]:.15g}, and should be {exact[k, row]:.15g}"
        )
    summary = (
        f"{points.number:,} points, {corners:,} of them corners; worst difference {on_u} on U, "
        f"{max(worst[key] for key in instance.limits):.1e} relative on the resources"
    )
    return AuditCheck(f"agreement.{name}", verdict(not details), summary, evidence, details)
