"""Eqs. 9-12 for the bundled model mixed-4, as an author might write them, for ``arap-verify audit --function``.

arap-verify audit mixed-4 --function examples/audit_function.py:correct
arap-verify audit mixed-4 --function examples/audit_function.py:misread
"""

from math import exp, prod

t, T, s1 = 100, 1000, 5
ALPHA, BETA = [2.33e-5, 8.05e-5], 1.5
REPAIRABLE = {2: (0.5, 0.1, -0.8, 0.85), 3: (0.12, 0.12, -0.96, 1.02)}  # a, b, p and q
WEIGHT, VOLUME = [7, 6, 6, 5], [1, 4, 2, 3]


def correct(n, lam, mu):
    up, cost = [], 0
    for i, alpha in enumerate(ALPHA):
        up.append(exp(-lam[i] * t))
        cost += alpha * (T / (lam[i] * t)) ** BETA * (n[i] + exp(n[i] / s1))
    for i, (a, b, p, q) in REPAIRABLE.items():
        up.append((mu[i] + lam[i] * exp(-(lam[i] + mu[i]) * t)) / (lam[i] + mu[i]))
        cost += n[i] * (a * lam[i] ** p + b * mu[i] ** q)
    return {
        "availability": prod(1 - (1 - up[i]) ** n[i] for i in range(4)),
        "cost": cost,
        "weight": sum(WEIGHT[i] * n[i] * exp(n[i] / s1) for i in range(4)),
        "volume": sum(VOLUME[i] * n[i] ** 2 for i in range(4)),
    }


def misread(n, lam, mu):
    """The weight was copied from code for the classic benchmarks."""
    return correct(n, lam, mu) | {"weight": sum(WEIGHT[i] * n[i] * exp(n[i] / 4) for i in range(4))}
