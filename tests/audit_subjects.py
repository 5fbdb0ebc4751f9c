"""Eqs. 9-12 written naively, as an author would, with switches that plant each known misreading."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from arap_verify.auditing.result import Audit
from arap_verify.auditing.user_code.function.audit import FunctionAudit
from arap_verify.auditing.user_code.model.audit import ModelAudit
from arap_verify.problem.instance import Limits


def equations(instance, n, lam, mu, planted=(), exp=math.exp, power=pow):
    t, s1 = instance.mission_time, 4 if "interconnect-4" in planted else instance.s1
    steady = "point-for-steady-state" not in planted and (
        instance.availability == "steady-state" or "steady-state-for-point" in planted
    )
    up, cost = {}, 0
    for i, s in enumerate(instance.subsystems):
        rate = 1 / lam[i] if "times-for-rates" in planted else lam[i]
        if s.kind == "repairable":
            mend = 1 / mu[i] if "times-for-rates" in planted else mu[i]
            working = mend / (rate + mend)
            if "printed-exponent" in planted:
                working += rate / (rate + mend) * exp(-t * (1 / rate + 1 / mend))
            elif not steady:
                working += rate / (rate + mend) * exp(-(rate + mend) * t)
            cost += n[i] * (s.a * lam[i] ** s.p + s.b * mu[i] ** s.q)
        else:
            working = exp(-rate * t)
            base = (-1 if "cost-sign" in planted else 1) * instance.operating_time / (lam[i] * t)
            cost += (-1 if "negated" in planted else 1) * s.alpha * power(base, s.beta) * (n[i] + exp(n[i] / s1))
        up[s.name] = 1 - (working if "swapped-components" in planted else 1 - working) ** n[i]
    paths, availability = instance.paths or [instance.names], 0
    for size in range(1, len(paths) + 1):
        for chosen in itertools.combinations(paths, size):
            availability += (-1) ** (size + 1) * math.prod(up[name] for name in sorted(set().union(*chosen)))
    return {
        "availability": 1 - availability if "swapped" in planted else availability,
        "cost": cost,
        "weight": sum(s.weight * n[i] * exp(n[i] / s1) for i, s in enumerate(instance.subsystems)),
        "volume": sum(s.volume * n[i] ** 2 for i, s in enumerate(instance.subsystems)),
    }


def as_function(instance, *planted, power=pow):
    return lambda n, lam, mu: equations(instance, n.tolist(), lam.tolist(), mu.tolist(), planted, power=power)


def as_model(instance, *planted):
    data, every = instance.arrays, range(instance.size)
    m = pyo.ConcreteModel()
    m.n = pyo.Var(every, domain=pyo.Integers, bounds=lambda _, i: tuple(instance.subsystems[i].count))
    m.lam = pyo.Var(every, bounds=lambda _, i: (data.failure_low[i], data.failure_high[i]))
    m.mu = pyo.Var(np.flatnonzero(data.repairable).tolist(), bounds=lambda _, i: instance.subsystems[i].repair_rate[:])
    figures = equations(instance, m.n, m.lam, m.mu, planted, exp=pyo.exp)
    m.availability = pyo.Objective(expr=figures["availability"], sense=pyo.maximize)
    for key, limit in vars(instance.limits).items():
        m.add_component(key, pyo.Constraint(expr=figures[key] <= limit))
    figures = {key: m.component(key) for key in figures}
    return m, {"counts": m.n, "failure_rates": m.lam, "repair_rates": m.mu, **figures}


def audited(instance, function=None, model=None, seed=0, points=200, **stated):
    """Only the checks on the user's formulation, at a tenth of the usual points, are all that most tests need."""
    given = FunctionAudit(instance, function, **stated) if function else ModelAudit(instance, model, **stated)
    return Audit(instance, seed, tuple(given.checks(None, np.random.default_rng(seed), points)))


def failures(result):
    return [check.name.partition(".")[2] for check in result.checks if check.outcome == "failed"]


def said(result):
    return "\n".join(line for check in result.checks for line in (check.summary, *check.details))


def repeated(instance, times):
    """A larger series system of the same subsystems."""
    subsystems = [replace(s, name=f"{s.name}-{k}") for k in range(times) for s in instance.subsystems]
    limits = Limits(*(limit * times for limit in vars(instance.limits).values()))
    return replace(instance, subsystems=subsystems, limits=limits, interconnect_scale=instance.s1, assumed=())
