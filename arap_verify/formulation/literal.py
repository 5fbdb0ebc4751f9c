"""Eqs. 9-16 as the paper writes them, one named component for each."""

from __future__ import annotations

import pyomo.environ as pyo
from pyomo.environ import exp

from arap_verify import caps
from arap_verify.formulation.diagram import system_down
from arap_verify.problem.instance import Instance
from arap_verify.problem.subsystem import NonRepairable, Repairable

_MOST_TERMS = 200  # a choice: small structures stay one expression, as a paper writes them, and large ones can be built


def add_literal(model: pyo.ConcreteModel, instance: Instance) -> None:
    t, operating_time, s1, limits = instance.mission_time, instance.operating_time, instance.s1, instance.limits
    every = {s.name: s for s in instance.paper_subsystems}
    non_repairable = {i: s for i, s in every.items() if isinstance(s, NonRepairable)}
    repairable = {i: s for i, s in every.items() if isinstance(s, Repairable)}

    # Eqs. 13-16 come first, since they say what the variables are. Global solvers need the ranges as bounds too.
    counts = {i: tuple(s.count) for i, s in every.items()}
    failure_rates = {i: tuple(s.failure_rates(t)) for i, s in every.items()}
    repair_rates = {i: tuple(s.repair_rate) for i, s in repairable.items()}
    model.eq14_whole_counts = pyo.RangeSet(1, caps.COUNT)
    model.count = n = pyo.Var(model.subsystems, domain=model.eq14_whole_counts, bounds=counts)
    model.failure_rate = lam = pyo.Var(model.subsystems, bounds=failure_rates)
    model.repair_rate = mu = pyo.Var(model.repairable, bounds=repair_rates)
    model.eq13_count_range = pyo.Constraint(
        model.subsystems, rule={i: (low, n[i], high) for i, (low, high) in counts.items()}
    )
    model.eq15_failure_rate_range = pyo.Constraint(
        model.subsystems, rule={i: (low, lam[i], high) for i, (low, high) in failure_rates.items()}
    )
    model.eq16_repair_rate_range = pyo.Constraint(
        model.repairable, rule={i: (low, mu[i], high) for i, (low, high) in repair_rates.items()}
    )

    # Eq. 9, where u is the chance that one component is down.
    u = {i: 1 - exp(-lam[i] * t) for i in non_repairable}
    for i in repairable:
        u[i] = lam[i] / (lam[i] + mu[i])
        if instance.availability == "point":
            u[i] *= 1 - exp(-(lam[i] + mu[i]) * t)
    if instance.structure.is_series:
        availability = pyo.prod(1 - u[i] ** n[i] for i in every)
    else:
        down = [u[i] ** n[i] for i in every]
        availability = 1 - system_down(model, instance.structure, down, most_terms=_MOST_TERMS)
    model.eq9_availability = pyo.Objective(expr=availability, sense=pyo.maximize)
    model.unavailability = pyo.Expression(expr=1 - availability)

    # Eq. 10, the paper's second objective, held under the budget.
    model.cost = pyo.Expression(
        expr=sum(
            s.alpha * (operating_time / (lam[i] * t)) ** s.beta * (n[i] + exp(n[i] / s1))
            for i, s in non_repairable.items()
        )
        + sum(n[i] * (s.a * lam[i] ** s.p + s.b * mu[i] ** s.q) for i, s in repairable.items())
    )
    model.eq10_cost = pyo.Constraint(expr=model.cost <= limits.cost)

    model.weight = pyo.Expression(expr=sum(s.weight * n[i] * exp(n[i] / s1) for i, s in every.items()))
    model.eq11_weight = pyo.Constraint(expr=model.weight <= limits.weight)

    model.volume = pyo.Expression(expr=sum(s.volume * n[i] ** 2 for i, s in every.items()))
    model.eq12_volume = pyo.Constraint(expr=model.volume <= limits.volume)
