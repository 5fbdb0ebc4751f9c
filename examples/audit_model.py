"""A Pyomo model in reliabilities, for any series of non-repairable subsystems, for ``arap-verify audit --model``.

arap-verify audit series --model examples/audit_model.py:build
"""

import pyomo.environ as pyo


def build(instance):
    data, limits = dict(enumerate(instance.subsystems)), instance.limits
    m = pyo.ConcreteModel()
    m.n = pyo.Var(data, domain=pyo.Integers, bounds={i: tuple(s.count) for i, s in data.items()})
    m.r = pyo.Var(data, bounds={i: tuple(s.reliability) for i, s in data.items()})
    wiring = {i: pyo.exp(m.n[i] / instance.s1) for i in data}
    each = {i: s.alpha * (-instance.operating_time / pyo.log(m.r[i])) ** s.beta for i, s in data.items()}
    m.goal = pyo.Objective(expr=pyo.prod(1 - (1 - m.r[i]) ** m.n[i] for i in data), sense=pyo.maximize)
    m.g1 = pyo.Constraint(expr=sum(each[i] * (m.n[i] + wiring[i]) for i in data) <= limits.cost)
    m.g2 = pyo.Constraint(expr=sum(s.weight * m.n[i] * wiring[i] for i, s in data.items()) <= limits.weight)
    m.g3 = pyo.Constraint(expr=sum(s.volume * m.n[i] ** 2 for i, s in data.items()) <= limits.volume)
    return m, {
        "counts": m.n,
        "reliabilities": m.r,
        "availability": m.goal,
        "cost": m.g1,
        "weight": m.g2,
        "volume": m.g3,
    }
