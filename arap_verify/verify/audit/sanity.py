"""What any availability model must do, whatever its formulas."""

from __future__ import annotations

import copy
import math

import numpy as np

from arap_verify.problem.arrays import Bools
from arap_verify.problem.evaluation import component_down, evaluate_batch, subsystem_terms
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.points import Points
from arap_verify.verify.audit.result import AuditCheck, listed, verdict
from arap_verify.verify.audit.rounding import RELATIVE, UNDERFLOW, worst_relative

# Each variable, and whether raising it raises (+1) or lowers (−1) the chance of being down, and the cost.
_DIRECTIONS = (("counts", "n", -1, 1), ("failure_rates", "λ", 1, -1), ("repair_rates", "μ", -1, 1))


def check_sanity(instance: Instance, points: Points, rng: np.random.Generator) -> list[AuditCheck]:
    return [
        _range(instance, points),
        _time_limits(instance, points),
        _monotone(instance, points, rng),
        _costs(instance, points),
    ]


def _range(instance: Instance, points: Points) -> AuditCheck:
    system = evaluate_batch(instance, *points).unavailability
    parts = (component_down(instance, *points[1:]), subsystem_terms(instance, *points).down)
    chances = np.concatenate([system, *(values.ravel() for values in parts)])
    outside = int((~((chances >= 0) & (chances <= 1))).sum())
    return AuditCheck(
        "sanity.range",
        verdict(not outside),
        f"{outside:,} of {chances.size:,} probabilities outside [0, 1]; "
        f"U runs from {system.min():.3g} to {system.max():.3g}",
        {"values": chances.size, "outside": outside, "unavailability": [float(system.min()), float(system.max())]},
    )


def _time_limits(instance: Instance, points: Points) -> AuditCheck:
    """All is up at t = 0, unless in the steady state. In the long run, u is the share of a cycle spent in repair."""
    with np.errstate(divide="ignore"):
        long_run = 1 / (1 + (1 / points.failure_rates) / (1 / points.repair_rates))
    steady = instance.arrays.repairable & (instance.availability == "steady-state")
    worst = {}
    for key, time, expected in (("start", 0.0, long_run * steady), ("long_run", math.inf, long_run)):
        then = copy.copy(instance)  # no valid instance has these times; the copy keeps the arrays already made
        object.__setattr__(then, "mission_time", time)
        system = instance.structure.unavailability(expected**points.counts)
        worst[key] = max(
            worst_relative(component_down(then, *points[1:]), expected),
            worst_relative(evaluate_batch(then, *points).unavailability, system) / points.counts.max(),
        )
    return AuditCheck(
        "sanity.time-limits",
        verdict(max(worst.values()) <= RELATIVE),
        f"{points.number:,} points; worst relative difference {worst['start']:.1e} at t = 0, "
        f"and {worst['long_run']:.1e} as t → ∞",
        {"points": points.number, "worst_relative_difference": worst, "tolerance": RELATIVE},
    )


def _monotone(instance: Instance, points: Points, rng: np.random.Generator) -> AuditCheck:
    """A step may leave the range, so that pinned values are tested too."""
    terms, system = subsystem_terms(instance, *points), evaluate_batch(instance, *points).unavailability
    details, steps, wrong = [], 0, 0
    for key, symbol, down_sign, cost_sign in _DIRECTIONS:
        values = getattr(points, key)
        raised = values + 1 if key == "counts" else values * (1 + 10 ** rng.uniform(-3, 0, values.shape))
        moved = points._replace(**{key: raised})
        after = subsystem_terms(instance, *moved)
        for what, sign, old, new in (
            ("a subsystem's chance of being down", down_sign, terms.down, after.down),
            ("a subsystem's cost", cost_sign, terms.cost, after.cost),
            ("the unavailability", down_sign, system, evaluate_batch(instance, *moved).unavailability),
        ):
            against = int((~(sign * (new - old) >= -RELATIVE * np.abs(old) - UNDERFLOW)).sum())
            steps, wrong = steps + old.size, wrong + against
            if against:
                details.append(f"{what} {'falls' if sign > 0 else 'rises'} with {symbol} in {against:,} steps")
    return AuditCheck(
        "sanity.monotone",
        verdict(not wrong),
        f"{wrong:,} of {steps:,} steps in n, λ and μ move the unavailability or the cost the wrong way",
        {"steps": steps, "wrong": wrong},
        details,
    )


def _costs(instance: Instance, points: Points) -> AuditCheck:
    costs = subsystem_terms(instance, *points).cost
    free: Bools = (instance.arrays.a == 0) & (instance.arrays.b == 0)
    sound = np.isfinite(costs) & np.isreal(costs) & np.where(free, costs == 0, costs.real > 0)
    least, most, bad = float(costs.real.min()), float(costs.real.max()), int((~sound).sum())
    details = [
        f"{what}: {listed([instance.names[i] for i in np.flatnonzero(which)])}"
        for what, which in (("at fault", ~sound.all(axis=0)), ("free of cost, as their data say", free))
        if which.any()
    ]
    return AuditCheck(
        "sanity.costs",
        verdict(not bad),
        f"{bad:,} of {costs.size:,} subsystem costs not real and positive; they run from {least:.3g} to {most:.3g}",
        {"values": costs.size, "unsound": bad, "range": [least, most]},
        details,
    )
